"""The energy model and its evaluation. Private: import from `energy`."""
