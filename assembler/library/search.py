"""Which families of a library a sequence matches, and where."""

from collections.abc import Callable
from typing import Any, NamedTuple

from assembler.library.seeds import Columns

MOST_E = 0.01
# HMMER's filters are made for proteins, and would lose most short RNAs.
_FILTERS = {"F1": 0.05, "F2": 0.02, "F3": 0.005, "bias_filter": False}
_MOST_OVERLAP = 0.3  # of the shorter one


class Match(NamedTuple):
    e_value: float
    key: int
    bases: range
    columns: range


class FamilyIndex(NamedTuple):
    profiles: Any  # pyhmmer's, each named by its key
    names: list[tuple[Any, ...]]  # by key: accession and name
    columns: Callable[[int], Columns]

    def candidates(self, sequence: str) -> list[Match]:
        """The likeliest first. The pieces of one family that follow each other are one match."""
        from pyhmmer import easel, plan7

        query = easel.TextSequence(name="query", sequence=sequence).digitize(easel.Alphabet.rna())
        pipeline = plan7.Pipeline(query.alphabet, Z=len(self.names), E=MOST_E, **_FILTERS)  # type: ignore[arg-type]
        found = []
        for hit in pipeline.scan_seq(query, self.profiles).reported:
            chains: list[Match] = []
            for domain in hit.domains:
                at = domain.alignment
                piece = Match(
                    domain.i_evalue,
                    int(hit.name),
                    range(at.target_from - 1, at.target_to),
                    range(at.hmm_from - 1, at.hmm_to),
                )
                if (
                    chains
                    and chains[-1].columns.start < piece.columns.start
                    and not _overlap(chains[-1].columns, piece.columns)
                ):
                    first = chains.pop()
                    piece = Match(
                        min(first.e_value, piece.e_value),
                        piece.key,
                        range(first.bases.start, piece.bases.stop),
                        range(first.columns.start, piece.columns.stop),
                    )
                chains.append(piece)
            found += [chains[0]._replace(e_value=hit.evalue)] if len(chains) == 1 else chains
        return sorted((one for one in found if one.e_value <= MOST_E), key=_rank)

    def matches(self, sequence: str) -> list[Match]:
        """The best that lie side by side, from 5′ to 3′."""
        kept: list[Match] = []
        for one in self.candidates(sequence):
            if not any(_overlap(one.bases, other.bases) for other in kept):
                kept.append(one)
        return sorted(kept, key=lambda one: one.bases.start)


def _rank(match: Match) -> tuple[float, int, int]:
    return match.e_value, match.key, match.bases.start


def _overlap(first: range, second: range) -> bool:
    shared = min(first.stop, second.stop) - max(first.start, second.start)
    return shared > _MOST_OVERLAP * min(len(first), len(second))
