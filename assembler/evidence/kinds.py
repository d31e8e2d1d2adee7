"""The table of the kinds of evidence. Keywords, flags, record fields and journals follow it."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from assembler.evidence import known_families, matrices, probing
from assembler.evidence.related import describe_rows, weigh_rows
from assembler.evidence.rows import rows_for
from assembler.folding.evidence import Evidence
from energy import InputError, Model
from energy.sequence import one_strand, without_break
from energy.thermo.tables import shape_for

MAX_LENGTH = 1000
_OF_ONE_STRAND = ("alignment", "homologs", "families")


class Kind(NamedTuple):
    form: str  # what its flag's file holds: a key of `running.evidence_files.READERS`
    help: str
    check: Callable[[Any, str], Any]  # from a keyword's value and the sequence, to plain values
    weigh: Callable[[Any, str, Model], Evidence] | None  # None for a term of the model's own
    describe: Callable[[dict[str, Any]], str]  # from the sources that `weigh` gave
    weights: Callable[[Any], Iterable[str]] = lambda _: ()  # prefixes in `Model.evidence`
    story: str = ""  # kinds that tell the same one count as one together
    prepare: Callable[[Any], Any] = lambda value: value  # once for all sequences


def _rows(name: str, form: str, text: str) -> Kind:
    return Kind(
        form, text, partial(rows_for, name), partial(weigh_rows, name),
        partial(describe_rows, name), lambda _: [name], "relatives",
    )  # fmt: skip


EVIDENCE_KINDS = {
    "pair_energies": Kind(
        "energies", "kcal/mol: a matrix, or rows of i j value", matrices.check_energies,
        matrices.weigh_energies, "pair energies for {pairs} pairs".format_map,
    ),
    "pair_prior": Kind(
        "probabilities", "another program's pair probabilities", matrices.check_prior,
        matrices.weigh_prior, "pair prior for {pairs} pairs".format_map, lambda _: ["prior"],
    ),
    "probing": Kind(
        "profiles", "reactivities of 1M7 (or SHAPE), 2A3 or DMS; repeatable",
        probing.check_probing, probing.weigh_probing, probing.describe_probing, list,
    ),
    "alignment": _rows("alignment", "alignment", "a trusted alignment with the sequence as a row"),
    "homologs": _rows("homologs", "sequences", "related sequences, which are aligned here"),
    "families": Kind(
        "path", "Stockholm alignments to look the RNA up in, or rfam to download Rfam's, once",
        known_families.check_path, known_families.weigh_families, known_families.describe_families,
        lambda _: ["families"], prepare=known_families.prepare,
    ),
    "shape": Kind(
        "profile", "reactivities for the Deigan term; --probing does better",
        shape_for, None,
        "SHAPE at {bases} bases (Deigan term)".format_map,
    ),
}  # fmt: skip


def check_evidence(sequence: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `given` that are evidence, as plain values for this strand, or these two."""
    for name in (name for name in _OF_ONE_STRAND if given.get(name) is not None):
        one_strand(sequence, name)
    sequence = without_break(sequence)
    return {
        name: kind.check(given[name], sequence)
        for name, kind in EVIDENCE_KINDS.items()
        if given.get(name) is not None
    }


def gather(sequence: str, model: Model, checked: Mapping[str, Any]) -> Evidence | None:
    """Add checked evidence up to an energy for each pair."""
    sequence = without_break(sequence)
    weighers = {name: weigh for name in checked if (weigh := EVIDENCE_KINDS[name].weigh)}
    if not weighers:
        return None
    if len(sequence) > MAX_LENGTH:
        raise InputError(
            f"the sequence has {len(sequence):,} nt, but evidence takes at most {MAX_LENGTH:,}"
        )
    found = {name: weigh(checked[name], sequence, model) for name, weigh in weighers.items()}
    stories = [
        EVIDENCE_KINDS[name].story or name for name, one in found.items() if one.pair_energies.any()
    ]
    # A matched family's rows are these relatives too, so only it speaks of the bases that match.
    is_free = np.ones(len(sequence))
    for match in found["families"].sources["matches"] if "families" in found else ():
        is_free[match["start"] : match["stop"]] = 0
    unmatched = np.outer(is_free, is_free)
    energies = np.zeros_like(unmatched)
    for name, one in found.items():
        part = one.pair_energies / max(1, stories.count(EVIDENCE_KINDS[name].story or name))
        if EVIDENCE_KINDS[name].story == "relatives" and not unmatched.all():
            part, one.sources["beside_family"] = part * unmatched, True
        energies += part

    def first(part: str) -> Any:
        return next(
            (own for one in found.values() if (own := getattr(one, part)) is not None), None
        )

    sources = {name: one.sources for name, one in found.items()}
    return Evidence(
        np.clip(energies, -1000, 1000),
        sources,
        *map(first, ("relatives", "reactivities", "consensus")),
    )
