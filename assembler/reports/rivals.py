"""What sets each rival fold apart from the best one."""

from collections.abc import Iterator

from assembler.folding.numbering import Numbering
from assembler.folding.results import Fold
from energy import Structure
from energy.structures import diagram

_MOST_NAMED = 4


def differences(folds: list[Fold], offset: int) -> Iterator[str]:
    """A sentence for each fold but the first."""
    for number, fold in enumerate(folds[1:], 2):
        best, numbering = folds[0].structure, Numbering(offset, fold.structure.cut)
        lacking = [str(k + 1) for k in _lacking(best, fold.structure)]
        helices = diagram.helices(fold.structure.pairs, fold.structure.cut)
        own = [
            f"{numbering.span(helix[0][0], helix[-1][0])} with "
            f"{numbering.span(helix[-1][1], helix[0][1])}"
            for helix in (helices[k] for k in _lacking(fold.structure, best))
        ]
        parts = [
            f"lacks {'helix' if len(lacking) == 1 else 'helices'} {_listed(lacking, 12)}"
        ] * bool(lacking)
        parts += [f"pairs {_listed(own, _MOST_NAMED)}"] * bool(own)
        yield f"Fold {number} {'. It '.join(parts) or 'has the same helices, with other ends'}."


def _lacking(structure: Structure, other: Structure) -> list[int]:
    """The helices of which the other has less than half."""
    held = set(other.pairs)
    return [
        k
        for k, helix in enumerate(diagram.helices(structure.pairs, structure.cut))
        if 2 * len(held.intersection(helix)) < len(helix)
    ]


def _listed(words: list[str], most: int) -> str:
    words = words if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
