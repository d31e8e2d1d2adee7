"""The exact search and its ensemble, as `docs/exact-search.md` describes them. Private."""
