"""What every method shares: the checked problem, compilation and results. Private."""
