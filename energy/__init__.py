"""What an RNA structure is and what it costs. `assembler` finds structures."""

from energy import topology
from energy.errors import InputError
from energy.structures.classification import Knot, Topology, classify
from energy.structures.structure import Structure, remove_knots
from energy.thermo.evaluation import Evaluation, Term, evaluate
from energy.thermo.model import Model

__all__ = [
    "Evaluation",
    "InputError",
    "Knot",
    "Model",
    "Structure",
    "Term",
    "Topology",
    "classify",
    "evaluate",
    "remove_knots",
    "topology",
]
