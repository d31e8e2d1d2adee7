"""Evidence from a library: the consensus pairs and the rows of each family that the RNA matches."""

import os
from typing import Any, NamedTuple

import numpy as np

from assembler.evidence import family
from assembler.evidence.placing import place, window_of
from assembler.evidence.related import energies_of
from assembler.evidence.rows import Codes, diverse_rows
from assembler.folding.constraints import possible_pairs
from assembler.folding.evidence import Evidence
from assembler.library.download import fetched
from assembler.library.index import Pinned, open_library, pin
from assembler.library.search import FamilyIndex, Match
from assembler.library.seeds import Columns
from energy import InputError, Model
from energy.errors import warn
from energy.sequence import reverse_complement
from energy.structures import diagram
from energy.structures.brackets import remove_crossings
from energy.structures.diagram import Pair
from energy.thermo.codes import GAP_CODE, codes_of
from energy.thermo.tables import OTHER_PAIR, PAIR_TYPE, Floats

FEATURES = (
    *family.FEATURES[:6],
    "consensus",  # the chance that it is a consensus pair, times the share of rows that form it
    "crossing",  # that chance, if the pair is one that makes the consensus a knot
    "knot",  # the same, shared out over its band: a short band has the same terms to pay
    "rival",  # the chance that its bases have other partners in the consensus
)
_MOST_ROWS = 40
_SURE = 0.5


class Recognised(NamedTuple):
    features: Floats
    sources: dict[str, Any]
    consensus: list[Pair]
    relatives: Codes | None


def check_path(path: Any, _: str = "") -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"families is {path!r:.60}, but must be a Stockholm file's path or 'rfam'")
    return path if isinstance(path, Pinned) else os.fsdecode(os.path.expanduser(path))


def prepare(path: Any) -> str:
    return pin(fetched(check_path(path)))


def weigh_families(path: str, sequence: str, model: Model) -> Evidence:
    library = open_library(pinned := pin(fetched(path)))
    found = recognise(sequence, library)
    found.sources["sha256"] = pinned.digest
    if not found.sources["matches"] and (turned := library.matches(reverse_complement(sequence))):
        found.sources["reverse_complement"] = [library.names[one.key][1] for one in turned]
        warn(describe_families(found.sources))
    energies = energies_of("families", FEATURES, found.features, model)
    return Evidence(
        energies,
        found.sources,
        found.relatives,
        None,
        tuple(found.consensus) if found.sources["matches"] else None,
    )


def describe_families(sources: dict[str, Any]) -> str:
    if names := sources.get("reverse_complement"):
        return (
            f"no family matches, but the reverse complement matches {', '.join(names)}: "
            "this may be the wrong strand"
        )
    return (
        "; ".join(
            f"family {one['name']}"
            + (f" ({one['accession']})" if one["accession"] else "")
            + f" at {one['start'] + 1}-{one['stop']}, E {one['e_value']:g}"
            for one in sources["matches"]
        )
        or "no family matches, so the library adds nothing"
    )


def moved_matches(evidence: dict[str, Any], start: int, stop: int) -> dict[str, Any]:
    """All sources, with these added to the ends of each match: reports count from 1."""
    if not (own := evidence.get("families")):
        return evidence
    moved = [
        one | {"start": one["start"] + start, "stop": one["stop"] + stop} for one in own["matches"]
    ]
    return evidence | {"families": own | {"matches": moved}}


def recognise(sequence: str, library: FamilyIndex) -> Recognised:
    codes, matches = codes_of(sequence), library.matches(sequence)
    features, listed, consensus, rows = (
        np.zeros((len(FEATURES), len(codes), len(codes))),
        [],
        list[Pair](),
        None,
    )
    for k, match in enumerate(matches):
        # A match may grow as far as the middle of what parts it from its neighbours.
        start = (matches[k - 1].bases.stop + match.bases.start) // 2 if k else 0
        stop = (
            (match.bases.stop + matches[k + 1].bases.start) // 2
            if k + 1 < len(matches)
            else len(codes)
        )
        columns = window_of(
            library.columns(match.key), match.columns, stop - start - len(match.bases)
        )
        chances = place(codes[start:stop], columns)
        features[:, start:stop, start:stop], rows = _features(codes[start:stop], columns, chances)
        base = np.where(chances.max(axis=0) > _SURE, chances.argmax(axis=0) + start, -1)
        consensus += [
            (int(base[a]), int(base[b])) for a, b in _pairs(columns) if 0 <= base[a] < base[b]
        ]
        listed.append(_entry(library, match, base[base >= 0].tolist() or list(match.bases)))
    return Recognised(
        features, {"matches": listed}, sorted(consensus), rows if len(matches) == 1 else None
    )


def _entry(library: FamilyIndex, match: Match, bases: list[int]) -> dict[str, Any]:
    accession, name = library.names[match.key]
    span = {"start": min(bases), "stop": max(bases) + 1}
    return {"accession": accession, "name": name, **span, "e_value": float(f"{match.e_value:.2g}")}


def _pairs(columns: Columns) -> list[Pair]:
    return [(a, b) for a, b in enumerate(columns.partner.tolist()) if a < b]


def _features(codes: Codes, columns: Columns, chances: Floats) -> tuple[Floats, Codes]:
    placed = chances.sum(axis=1)
    laid = np.vstack(
        [codes, np.where(placed > _SURE, columns.codes[:, chances.argmax(axis=1)], GAP_CODE)]
    )
    chosen, weights, data = diverse_rows(laid, _MOST_ROWS)
    data[1:] *= placed
    rows = np.eye(GAP_CODE + 1)[columns.codes[chosen[1:] - 1]][:, :, :GAP_CODE]
    profiles = np.concatenate(
        [np.eye(GAP_CODE)[codes][None], chances / placed.clip(1e-9)[:, None] @ rows]
    )
    pairs = _pairs(columns)
    left, right = np.array(pairs, int).reshape(-1, 2).T
    forming = (PAIR_TYPE[columns.codes[:, left], columns.codes[:, right]] != OTHER_PAIR).sum(axis=0)
    present = (columns.codes[:, left] != GAP_CODE) & (columns.codes[:, right] != GAP_CODE)
    nested = set(remove_crossings(pairs))
    bands = diagram.bands([pair for pair in pairs if pair not in nested])
    share = {pair: 1 / max(2, len(band)) for band in bands for pair in band}
    knot = np.array([share.get(pair, 0) for pair in pairs])

    def projected(values: Any) -> Floats:
        return np.asarray(chances[:, left] * values @ chances[:, right].T)

    anyhow = projected(1)
    paired = anyhow.sum(axis=0) + anyhow.sum(axis=1)
    own = (
        projected((forming + 1) / (present.sum(axis=0) + 1)),
        projected(knot > 0),
        projected(knot),
        np.add.outer(paired, paired) - 2 * anyhow,
    )
    features = np.array([*family.column_features(profiles, weights, data), *own])
    return features * possible_pairs(codes) * (abs(features) > 1e-4), laid[chosen]
