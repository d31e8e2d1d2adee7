"""Folds that really differ from the best one, and the share of the ensemble that each holds."""
