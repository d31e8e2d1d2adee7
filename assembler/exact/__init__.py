"""The exact search and its ensemble, as `docs/search.md` describes them. Private."""
