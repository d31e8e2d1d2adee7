"""Finds RNA structures, with pseudoknots of any topology. `energy` says what they cost."""

from assembler.api import boltzmann, compatibility_graph, predict
from assembler.folding.results import Ensemble, Fold, Prediction, WeightedStructure
from assembler.formats.reactivities import read_reactivities
from assembler.formats.reading import read
from assembler.formats.record import Record
from assembler.formats.writing import write
from assembler.pictures.drawing import draw
from assembler.reports.page import notebook_html as _notebook_html
from assembler.studies.binding import Binding, bind
from assembler.studies.binding_sites import Site, sites
from assembler.studies.comparison import Comparison, Scores, compare
from assembler.studies.designing import Design, design
from assembler.studies.mutagenesis import Mutant, mutants
from assembler.studies.scanning import Hit, scan
from assembler.studies.screens import Outcome, predict_many
from energy import display as _display

_display.renderers.append(_notebook_html)

__all__ = [
    "Binding",
    "Comparison",
    "Design",
    "Ensemble",
    "Fold",
    "Hit",
    "Mutant",
    "Outcome",
    "Prediction",
    "Record",
    "Scores",
    "Site",
    "WeightedStructure",
    "bind",
    "boltzmann",
    "compare",
    "compatibility_graph",
    "design",
    "draw",
    "mutants",
    "predict",
    "predict_many",
    "read",
    "read_reactivities",
    "scan",
    "sites",
    "write",
]
