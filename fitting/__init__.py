"""Fits a model to known structures; `docs/accuracy.md` describes the method."""
