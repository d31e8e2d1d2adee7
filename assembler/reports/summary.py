"""What the text report, the web page and a notebook all say of a result."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from assembler.evidence.kinds import KINDS
from assembler.evidence.known_families import moved_matches
from assembler.folding.deadline import Deadline
from assembler.folding.numbering import Numbering
from assembler.folding.problem import EXACT
from assembler.folding.results import Ensemble, Prediction, problem_of
from assembler.formats.writing import LEAST_SAMPLED, percent, weight
from assembler.reports.consensus import lacking_helices
from energy import Model, Structure, Topology
from energy.structures import diagram
from energy.thermo.limits_of_knots import limits_of_knots
from energy.thermo.model import changed_terms

_QUICKLY_FOLDED = 200
PROVEN = (
    '"Proven" means the least energy in this model, not the real fold; confidence estimates that.'
)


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


def helices_of(result: Prediction | Ensemble, offset: int = 0) -> list[Helix]:
    best, ensemble = split(result)
    crossing = {pair for knot in diagram.knots(best.structure.pairs) for pair in knot}
    evidence = problem_of(best).evidence
    found, consensus = [], evidence.consensus if evidence else None
    for helix in diagram.helices(best.structure.pairs, best.structure.cut):
        (i, j), (p, q), first = helix[0], helix[-1], offset + 1
        sure = float(np.mean([ensemble.confidence[pair] for pair in helix])) if ensemble else None
        support: tuple[int | None, int | None, int | None] = None, None, None
        if evidence and evidence.relatives is not None:
            covarying = sum(evidence.covarying_rows(pair) > 0 for pair in helix)
            support = evidence.rows_forming(helix), len(evidence.relatives), covarying
        found.append(
            Helix(
                (i + first, p + first),
                (q + first, j + first),
                len(helix),
                helix[0] in crossing,
                sure,
                *support,
                None if consensus is None else 2 * len(set(consensus) & set(helix)) >= len(helix),
            )
        )
    return found


def helix_table(result: Prediction | Ensemble, offset: int = 0) -> list[list[str]]:
    """With its heading first. Empty if nothing is paired."""
    rows, numbering = [], Numbering(offset, split(result)[0].structure.cut)
    for number, helix in enumerate(helices_of(result), 1):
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
    return ["Consensus helices that this fold lacks", *lines] if lines else []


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


def verdict(result: Prediction | Ensemble) -> list[str]:
    """The lines to read first."""
    best, ensemble = split(result)
    status = (
        "proven"
        if best.proven
        else "not proven" + (" (cut short)" if best.method == EXACT else " (Monte Carlo)")
    )
    lines = [
        f"Best structure: {best.energy:.2f} kcal/mol, {status}",
        f"Topology: {describe_topology(best.topology)}",
    ]
    if best.above_optimum is not None:
        lines[0] = (
            f"{lines[0].replace('structure', 'with this knot')}; "
            f"{best.above_optimum:.2f} above the optimum"
        )
    if not best.proven and best.lower_bound is not None:
        lines[0] += f"; none can be below {best.lower_bound:.2f}"
    if best.topology.knots and best.nested_energy is not None:
        gain = best.nested_energy - best.energy
        lines[-1] += (
            f"; {abs(gain):.2f} kcal/mol {'better' if gain >= 0 else 'worse'} than without a knot"
        )
    if best.structure.cut:
        lines.append(f"Strands: {describe_joint(best.structure)}")
    if ensemble:
        chances = [ensemble.confidence[pair] for pair in best.structure.pairs]
        pairs = (
            f"about {sum(chances):.0f} of its {len(chances)} pairs are real; " if chances else ""
        )
        lines.append(
            f"Confidence: {pairs}a knot {chance(ensemble.knot_confidence)}, "
            "if the RNA is structured"
        )
        if ensemble.confidence_caveats:
            lines.append(f"That confidence is rough: {'; '.join(ensemble.confidence_caveats)}.")
    return lines


def inputs(best: Prediction, offset: int = 0) -> list[str]:
    """What went in."""
    settings = settings_of(best)
    parts = [f"{settings['model']} model", f"{settings['temperature']:g} °C"]
    parts += [
        f"{name} {value}" + " mol/L" * (name == "salt")
        for name, value in settings["changed_terms"].items()
    ]
    parts += [f"span at most {cap}" for cap in [settings["max_span"]] if cap]
    parts += [f"genus at most {cap}" for cap in [settings["max_genus"]] if cap is not None]
    parts += [
        "a constraint" if settings["constraint"] else "no constraint",
        *["no evidence"] * (not best.evidence),
    ]
    parts += ["T folded as RNA's U"] * (problem_of(best).had_t and best.model.parameters != "DNA")
    lines = [f"Input: {', '.join(parts)}"]
    if best.evidence:
        lines.append(f"Evidence: {describe_evidence(moved_matches(best.evidence, offset, offset))}")
        lines.append(
            f"Of the energy, {best.evidence_energy:.2f} kcal/mol is evidence and "
            f"{best.energy - best.evidence_energy:.2f} the model's own."
        )
    lines += [f"Note: {limit}." for limit in limits_of_knots(best.model, [best.structure])]
    if best.model.corrections:
        lines.append("Its energies are a trained score for 37 °C, not physical free energies.")
    return lines


def topology_table(ensemble: Ensemble, most: int = 5) -> list[list[str]]:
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
            percent(errors[label]) if errors.get(label, 0) >= LEAST_SAMPLED / 10 else "",
        ]
        for label, value in shown
    ]
    return [["Topology", "model weight", "sampling error" * any(row[2] for row in rows)], *rows]


def ensemble_state(ensemble: Ensemble) -> str:
    if ensemble.free_energy is None:
        agreement = (
            "converged: two runs agree"
            if ensemble.converged
            else "not converged: two runs do not agree"
        )
        return f"Ensemble: sampled{' around the proven optimum' * ensemble.mfe.proven}, {agreement}"
    counted = (
        "all knots counted"
        if ensemble.window == np.inf
        else f"knots counted within {ensemble.window:g} kcal/mol"
    )
    if ensemble.estimated:
        counted += f", and {percent(ensemble.estimated)} of Z estimated beyond"
    return (
        f"Ensemble: free energy {ensemble.free_energy:.2f} kcal/mol, "
        f"{'' if ensemble.converged else 'not '}converged ({counted})"
    )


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
    return "; ".join(KINDS[kind].describe(counts) for kind, counts in sources.items())
