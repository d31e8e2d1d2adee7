"""Boltzmann weights over the structures that the exact search keeps. Private."""
