"""How often a structure is charged each term that can be fitted.

The energy is linear in these terms, so the evaluator itself can count them. Its tables are filled
with long integers: the lowest 32 bits hold the energy that is not fitted, and each further 32 bits
count one term.
"""

from functools import cache
from typing import Any

import numpy as np

from energy import Model, Structure
from energy.thermo.corrections import correction_entries
from energy.thermo.evaluation import Scorer
from energy.thermo.model import KNOT_FIELDS
from energy.thermo.tables import Floats, Tables, strand_for, tables_for

TERMS = (*KNOT_FIELDS, *correction_entries())
_BITS = 32
_REACH_SCALE = 10_000  # the reach formula divides by this


def count_terms(sequence: str, structures: list[Structure], base: Model) -> tuple[Floats, Floats]:
    """Return each structure's energy without the `TERMS`, and its count of each."""
    strand = strand_for(sequence, base, None)
    strand = strand._replace(
        probing=strand.probing.astype(object), special=strand.special.astype(object)
    )
    packed = b""
    for structure in structures:
        total = sum(
            charge for _, _, charge in Scorer(_counting_tables(base), strand, structure).charges()
        )
        packed += (int(total) + (1 << _BITS - 1)).to_bytes((len(TERMS) + 1) * _BITS // 8, "little")
    fields = np.frombuffer(packed, "<u4").reshape(len(structures), -1).astype(float)
    fields[:, 1 + TERMS.index("knot_reach")] /= _REACH_SCALE
    return (fields[:, 0] - (1 << _BITS - 1)) / 100, fields[:, 1:]


def values_of(model: Model) -> Floats:
    corrections = dict(model.corrections)
    return np.array(
        [
            getattr(model, name) if name in KNOT_FIELDS else corrections.get(name, 0)
            for name in TERMS
        ]
    )


def model_with(base: Model, values: Floats) -> Model:
    terms = {name: round(float(value), 2) + 0.0 for name, value in zip(TERMS, values, strict=True)}
    knot_terms = {name: terms.pop(name) for name in KNOT_FIELDS}
    return base.replace(
        **knot_terms, corrections={name: value for name, value in terms.items() if value}
    )


@cache
def _counting_tables(base: Model) -> Tables:
    plain = tables_for(model_with(base, np.zeros(len(TERMS))))
    tables: dict[str, Any] = {
        name: np.array(table).astype(object) for name, table in plain._asdict().items()
    }
    for place, name in enumerate(TERMS, 1):
        unit = (_REACH_SCALE if name == "knot_reach" else 1) << _BITS * place
        for table, index in correction_entries().get(name, [(name, (...,))]):
            tables[table][index] += unit
    return Tables(**{name: table if table.ndim else table.item() for name, table in tables.items()})
