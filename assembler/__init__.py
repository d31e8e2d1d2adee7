"""Finds RNA structures, with pseudoknots of any topology. `energy` says what they cost."""

import typing as _typing
from importlib import import_module as _import_module

if _typing.TYPE_CHECKING:
    from assembler.api import boltzmann, compatibility_graph, predict
    from assembler.folding.results import Ensemble, Fold, Prediction, WeightedStructure
    from assembler.formats.reactivities import read_reactivities
    from assembler.formats.reading import read
    from assembler.formats.record import Record
    from assembler.formats.writing import write
    from assembler.pictures.drawing import draw
    from assembler.studies.binding import Binding, bind
    from assembler.studies.binding_sites import Site, sites
    from assembler.studies.comparison import Comparison, Scores, compare
    from assembler.studies.designing import Design, design
    from assembler.studies.mutagenesis import Mutant, mutants
    from assembler.studies.scanning import Hit, scan
    from assembler.studies.screens import Outcome, predict_many

# A name is imported at its first use, so that `genusfold --help` needs no numpy.
_HOMES = {
    "api": ("boltzmann", "compatibility_graph", "predict"),
    "folding.results": ("Ensemble", "Fold", "Prediction", "WeightedStructure"),
    "formats.reactivities": ("read_reactivities",),
    "formats.reading": ("read",),
    "formats.record": ("Record",),
    "formats.writing": ("write",),
    "pictures.drawing": ("draw",),
    "studies.binding": ("Binding", "bind"),
    "studies.binding_sites": ("Site", "sites"),
    "studies.comparison": ("Comparison", "Scores", "compare"),
    "studies.designing": ("Design", "design"),
    "studies.mutagenesis": ("Mutant", "mutants"),
    "studies.scanning": ("Hit", "scan"),
    "studies.screens": ("Outcome", "predict_many"),
}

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


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not _typing.TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                found = globals()[name] = getattr(_import_module(f"{__name__}.{home}"), name)
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
