"""Turns homologs, probing and other programs' results into an energy for each pair. Private."""
