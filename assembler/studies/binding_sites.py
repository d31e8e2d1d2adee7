"""The sites at which a small RNA binds a long target, each charged for opening both strands."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from assembler.formats.record import Record, sequence_of
from assembler.targets.opening import LONGEST_SITE, WINDOW, opening_energies
from energy import InputError, Model, Structure
from energy.errors import check_integer
from energy.sequence import clean_strands, one_strand, warn_if_ambiguous
from energy.structures.diagram import Pair
from energy.thermo.evaluation import score_structure
from energy.thermo.model import ModelLike, as_model, takes_a_model
from energy.thermo.tables import Floats, strand_for, tables_for

LONGEST_QUERY, LONGEST_TARGET = 300, 20_000
_PIECE = 2000  # bases of the target at a time, which bounds the memory


class Ranking(NamedTuple):
    """`make accuracy` chooses among such settings."""

    seed: int = 7  # stacked pairs that a site must hold
    longest_loop: int = 4  # bases on either side
    target_weight: float = 1.2  # of the energy that opens the target


@dataclass(frozen=True)
class Site:
    """`pairs` are (position in the query, position in the target), up the query.

    `energy` is the sum of `hybrid_energy`, which includes the duplex initiation, and
    `opening_energy`, which frees the site's bases in both strands. All are in kcal/mol.
    """

    pairs: tuple[Pair, ...]
    energy: float
    hybrid_energy: float
    opening_energy: float

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table. Starts and stops are as in a slice."""
        (first, last_target), (last, first_target) = self.pairs[0], self.pairs[-1]
        return {
            "query_start": first,
            "query_stop": last + 1,
            "target_start": first_target,
            "target_stop": last_target + 1,
        } | vars(self)


@takes_a_model
def sites(
    query: str | Record, target: str | Record, limit: int = 5, model: ModelLike = None
) -> list[Site]:
    """The likeliest sites of a query of up to 300 nt on a target of up to 20,000, the best first.

    Of sites that overlap on the target only the best is given. They are not proven, and their
    opening energies come from ViennaRNA's local folding, without knots.

    >>> sites("AAGGAGGUAA", "CAACAACACCUCCUAACAAC")[0].pairs[0]
    (1, 13)
    """
    own, other = checked(query, target)
    return find_sites(own, other, check_integer("limit", limit), as_model(model))


def checked(query: str | Record, target: str | Record) -> list[str]:
    texts = (one if not isinstance(one, Record) else sequence_of(one) for one in (query, target))
    strands = clean_strands("&".join(one_strand(text, "sites") for text in texts)).split("&")
    for name, strand, most in zip(
        ("query", "target"), strands, (LONGEST_QUERY, LONGEST_TARGET), strict=True
    ):
        if len(strand) > most:
            raise InputError(f"the {name} has {len(strand):,} nt, but the limit is {most:,}")
        warn_if_ambiguous(strand)
    return strands


def find_sites(
    query: str,
    target: str,
    limit: int,
    model: Model,
    part: range | None = None,
    ranking: Ranking | None = None,
) -> list[Site]:
    """Only within `part` of the target, whose flanks still count in its folding."""
    part, ranking = part or range(len(target)), ranking or Ranking()
    if part.stop > len(target):
        raise InputError(
            f"--target-range ends at base {part.stop:,}, but the target has {len(target):,}"
        )
    first = max(0, part.start - WINDOW)
    own, theirs = _opening(query, model), _opening(target[first : part.stop + WINDOW], model)
    found: list[tuple[int, Site]] = []
    for start in range(part.start, part.stop, _PIECE):
        piece = range(start, min(part.stop, start + _PIECE + LONGEST_SITE))
        opening = np.vstack([own, theirs[piece.start - first : piece.stop - first]])
        found += _best_in(query, target, piece, opening, limit, model, ranking)
    kept: list[Site] = []
    for _, site in sorted(found, key=lambda both: both[0]):
        if all(
            site.pairs[0][1] < one.pairs[-1][1] or one.pairs[0][1] < site.pairs[-1][1]
            for one in kept
        ):
            kept.append(site)
    return kept[:limit]


@lru_cache(maxsize=4)
def _opening(sequence: str, model: Model) -> Floats:
    """A screen needs that of its query again and again."""
    return opening_energies(sequence, model)


def _best_in(
    query: str,
    target: str,
    piece: range,
    opening: Floats,
    limit: int,
    model: Model,
    ranking: Ranking,
) -> Iterator[tuple[int, Site]]:
    from assembler.targets.duplexes import FIRST_J, SCORE, SEEDED, find_duplexes, pairs_of

    # A base on either side, which cannot pair here, dangles on a site at the piece's edge.
    shift, cut = max(0, piece.start - 1), len(query)
    bases, before = query + target[shift : piece.stop + 1], piece.start - shift
    weighted = np.full((len(bases), opening.shape[1]), 10**6)
    rows = [*range(cut), *range(cut + before, cut + before + len(piece))]
    weighted[rows] = np.rint(
        100 * opening * np.where(np.arange(len(opening)) < cut, 1, ranking.target_weight)[:, None]
    )
    strand = strand_for(bases, model, None, None, cut)
    found = find_duplexes(tables_for(model), strand, weighted, ranking.seed, ranking.longest_loop)
    scores, lasts = (found.cells[SEEDED, :, :, field].copy() for field in (SCORE, FIRST_J))
    scores[:, :before] = 0
    for _ in range(limit + 2):  # one at either edge may lose to a site of the next piece
        i, j = map(int, np.unravel_index(scores.argmin(), scores.shape))
        if (score := int(scores[i, j])) >= 0:
            return
        pairs = pairs_of(found, i, j)
        first, last = pairs[0]
        duplex = Structure(len(bases), [(p, cut + q) for p, q in pairs], cut)
        hybrid = score_structure(bases, duplex, model).total
        opened = round(
            float(opening[i, i - first + 1] + opening[cut + last - before, last - j + 1]), 2
        )
        moved = tuple((p, q + shift) for p, q in pairs)
        yield score, Site(moved, round(hybrid + opened, 2), hybrid, opened)
        scores[:, : last + 1][lasts[:, : last + 1] >= j] = 0
