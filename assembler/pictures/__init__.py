"""Drawings of structures and ensembles. Only these modules import matplotlib."""
