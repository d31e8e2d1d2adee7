"""Measurements of speed and memory. Run them through `make benchmark`."""
