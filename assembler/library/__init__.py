"""A Stockholm file of families: its index, and the search of it. Private."""
