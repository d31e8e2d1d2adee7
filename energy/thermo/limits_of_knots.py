"""What must be said of a knot under conditions that its terms were not fitted for."""

from collections.abc import Iterable

from energy.errors import OnceARun, warn
from energy.structures import diagram
from energy.structures.structure import Structure
from energy.thermo.model import Model

_FITTED_AT, _NEAR = 37, 10  # °C


def warn_of_knots(model: Model, structures: Iterable[Structure]) -> None:
    for message in limits_of_knots(model, structures):
        warn(OnceARun(message))


def limits_of_knots(model: Model, structures: Iterable[Structure]) -> list[str]:
    messages = []
    if abs(model.temperature - _FITTED_AT) > _NEAR:
        messages.append(
            f"the knot terms were fitted to structures at {_FITTED_AT} °C, and knots melt far too "
            f"late; do not trust a knot's stability at {model.temperature:g} °C"
        )
    if model.parameters == "DNA":
        messages.append("the knot terms are those of RNA; none are known for DNA")
    return messages if messages and any(diagram.knots(one.pairs) for one in structures) else []
