"""Finds RNA structures, with pseudoknots of any topology. `energy` says what they cost."""

from assembler.folding.api import boltzmann, compatibility_graph, predict
from assembler.folding.results import Ensemble, Prediction, WeightedStructure

__all__ = [
    "Ensemble",
    "Prediction",
    "WeightedStructure",
    "boltzmann",
    "compatibility_graph",
    "predict",
]
