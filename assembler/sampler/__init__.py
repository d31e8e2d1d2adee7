"""Replica exchange Monte Carlo, as `docs/monte-carlo.md` describes it. Private."""
