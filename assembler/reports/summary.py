"""What the text report, the web page and a notebook all say of a result."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from assembler.evidence.kinds import EVIDENCE_KINDS
from assembler.evidence.known_families import moved_matches
from assembler.folding.deadline import Deadline
from assembler.folding.numbering import Numbering
from assembler.folding.problem import EXACT
from assembler.folding.results import Ensemble, Prediction, problem_of
from assembler.formats.writing import LEAST_SAMPLED, percent, weight
from assembler.reports.consensus import lacking_helices
from energy import Model, Structure, Topology
from energy.structures import diagram
from energy.thermo.model import changed_terms

_QUICKLY_FOLDED = 200


class Helix(NamedTuple):
    """Positions count from 1. What needs an ensemble or homologs is None without them."""

    five_prime: tuple[int, int]
    three_prime: tuple[int, int]
    pairs: int
    crosses: bool
    confidence: float | None
    rows_forming: int | None
    rows: int | None
    covarying_pairs: int | None
    in_consensus: bool | None  # whether a matched family has half of its pairs


def split(result: Prediction | Ensemble) -> tuple[Prediction, Ensemble | None]:
    return (result.mfe, result) if isinstance(result, Ensemble) else (result, None)


def helices_of(result: Prediction | Ensemble, rival: Structure | None = None) -> list[Helix]:
    best, ensemble = split(result)
    structure = rival or best.structure
    crossing = {pair for knot in diagram.knots(structure.pairs) for pair in knot}
    evidence = problem_of(best).evidence
    found, consensus = [], evidence.consensus if evidence else None
    for helix in diagram.helices(structure.pairs, structure.cut):
        (i, j), (p, q) = helix[0], helix[-1]
        sure = float(np.mean([ensemble.confidence[pair] for pair in helix])) if ensemble else None
        support: tuple[int | None, int | None, int | None] = None, None, None
        if evidence and evidence.relatives is not None:
            covarying = sum(evidence.covarying_rows(pair) > 0 for pair in helix)
            support = evidence.rows_forming(helix), len(evidence.relatives), covarying
        found.append(
            Helix(
                (i + 1, p + 1),
                (q + 1, j + 1),
                len(helix),
                helix[0] in crossing,
                sure,
                *support,
                None if consensus is None else 2 * len(set(consensus) & set(helix)) >= len(helix),
            )
        )
    return found


def helix_table(
    result: Prediction | Ensemble, offset: int = 0, rival: Structure | None = None
) -> list[list[str]]:
    """With its heading first. Empty if nothing is paired."""
    rows, numbering = [], Numbering(offset, split(result)[0].structure.cut)
    for number, helix in enumerate(helices_of(result, rival), 1):
        row = {
            "Helix": str(number),
            "5' side": numbering.span(*(base - 1 for base in helix.five_prime)),
            "3' side": numbering.span(*(base - 1 for base in helix.three_prime)),
            "pairs": str(helix.pairs),
            "crosses": "yes" if helix.crosses else "no",
        }
        if helix.confidence is not None:
            row["confidence"] = chance(helix.confidence)
        if helix.rows:
            row |= {
                "rows forming it": f"{helix.rows_forming} of {helix.rows}",
                "pairs covarying": str(helix.covarying_pairs),
            }
        if helix.in_consensus is not None:
            row["in consensus"] = "yes" if helix.in_consensus else "no"
        rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []


def lacking_lines(best: Prediction, offset: int = 0) -> list[str]:
    lines = [
        "{}-{} with {}-{}: ".format(*one.five_prime, *one.three_prime)
        + (
            f"forbidden: {one.forbidden}"
            if one.forbidden
            else "allowed, but the fold is better without it"
        )
        for one in lacking_helices(best, offset)
    ]
    return ["This fold lacks these helices of its family's consensus.", *lines] if lines else []


def best_nested(best: Prediction) -> Structure | None:
    """For a knotted prediction, its best rival without a knot, if one meets the constraint."""
    if best.nested_energy is None or not best.topology.knots:
        return None
    if len(best.sequence) > _QUICKLY_FOLDED and not Deadline(np.inf).remaining:
        return None
    from assembler.exact.solve import solve

    return solve(
        replace(problem_of(best), max_genus=0, method=EXACT), Deadline(np.inf)
    ).prediction.structure


def settings_of(best: Prediction) -> dict[str, Any]:
    problem = problem_of(best)
    name, changed = changed_terms(best.model)
    return {
        "model": name,
        "temperature": best.model.temperature,
        "changed_terms": {key: _term(best.model, key) for key in changed if key != "temperature"},
        "constraint": problem.constraint,
        "max_genus": problem.max_genus,
        "max_span": problem.max_span,
        "evidence": moved_matches(best.evidence, 1, 0),
    }


def topology_table(
    ensemble: Ensemble, most: int = 5, *, errors_too: bool = True
) -> list[list[str]]:
    weights, errors = ensemble.topologies, ensemble.topology_errors
    shown = list(weights.items())[:most]
    if rest := sum(list(weights.values())[most:]):
        shown.append(("others", rest))
    if ensemble.free_energy is None and "nested" not in weights:
        shown.append(("nested", 0.0))
    rows = [
        [
            label,
            weight(value),
            percent(errors[label])
            if errors_too and errors.get(label, 0) >= LEAST_SAMPLED / 10
            else "",
        ]
        for label, value in shown
    ]
    return [["Topology", "model weight", "sampling error" * any(row[2] for row in rows)], *rows]


def chance(probability: float) -> str:
    """A fitted chance is never certain."""
    return f"{min(0.99, probability):.0%}" if probability >= 0.005 else "below 1%"


def _term(model: Model, name: str) -> Any:
    return "changed" if name in ("corrections", "evidence") else getattr(model, name)


def describe_joint(structure: Structure) -> str:
    numbering = Numbering(0, structure.cut)
    joining = [
        f"{numbering.span(helix[0][0], helix[-1][0])} with "
        f"{numbering.span(helix[-1][1], helix[0][1])}"
        for helix in diagram.helices(structure.pairs, structure.cut)
        if diagram.joins(helix[0], structure.cut)
    ]
    return f"A and B are joined by {', '.join(joining)}" if joining else "A and B stay apart"


def describe_topology(topology: Topology) -> str:
    names = ", ".join(dict.fromkeys(knot.name for knot in topology.knots if knot.name))
    return (
        f"{topology.label}{f' ({names})' if names else ''}, "
        f"genus {topology.genus}, Nc {topology.crossings}"
    )


def describe_evidence(sources: dict[str, Any]) -> str:
    return "; ".join(EVIDENCE_KINDS[kind].describe(counts) for kind, counts in sources.items())
