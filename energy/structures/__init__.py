"""Structures, their notation and their knots. Private: import from `energy`."""
