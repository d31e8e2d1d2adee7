"""Measurements of speed and accuracy, and the fit of the models. Run them through `make`."""
