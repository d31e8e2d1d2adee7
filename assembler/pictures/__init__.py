"""Drawings of structures and ensembles. matplotlib is imported only once one is drawn."""
