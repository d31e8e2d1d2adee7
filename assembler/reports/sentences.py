"""The answer in plain sentences: the fold, its knot, how far to trust it, and what went in."""

import math

from assembler.evidence.known_families import moved_matches
from assembler.folding.problem import EXACT
from assembler.folding.results import Ensemble, Prediction, is_score, problem_of
from assembler.formats.writing import percent
from assembler.reports.summary import (
    chance,
    describe_evidence,
    describe_joint,
    describe_topology,
    settings_of,
    split,
)
from energy import Model
from energy.thermo.limits_of_knots import limits_of_knots

PROVEN = '"Proven" means that no fold is better in this model. The real fold can still differ.'
_BY_CHANCE, _UNSURE = 0.05, 0.7
_SHORTEST_IN_A_FAMILY = 25


def verdict(result: Prediction | Ensemble) -> list[str]:
    """The lines to read first."""
    best, ensemble = split(result)
    lines = [*_fold(best), *_knot(best)]
    if best.structure.cut:
        lines.append(f"The strands {describe_joint(best.structure)}.")
    return lines + (_trust(ensemble) if ensemble else [])


def unit_of(best: Prediction) -> str:
    return "" if is_score(best) else " kcal/mol"


def _fold(best: Prediction) -> list[str]:
    which = "fold" if best.above_optimum is None else "fold with the knot that was asked for"
    figure = (
        f"{'a score' if is_score(best) else 'a free energy'} of {best.energy:.2f}{unit_of(best)}"
    )
    if best.proven:
        lines = [f"This {which} is proven to be the best. It has {figure}."]
    else:
        why = "the search was cut short" if best.method == EXACT else "Monte Carlo found it"
        lines = [f"This {which} has {figure}. It is not proven to be the best: {why}."]
        if best.lower_bound is not None:
            lines.append(f"No fold can be below {best.lower_bound:.2f}.")
    if best.above_optimum is not None:
        lines.append(
            f"It lies {best.above_optimum:.2f}{unit_of(best)} above the optimum of all folds."
        )
    return lines


def _knot(best: Prediction) -> list[str]:
    if not (count := len(best.topology.knots)):
        return ["It has no pseudoknot."]
    knots = "a pseudoknot" if count == 1 else f"{count} pseudoknots"
    lines = [f"It has {knots}: {describe_topology(best.topology)}."]
    if best.nested_energy is not None:
        gain = best.nested_energy - best.energy
        side = "better" if gain >= 0 else "worse"
        lines.append(
            f"That is {abs(gain):.2f}{unit_of(best)} {side} than the best fold without one."
        )
    if (share := best.knot_p_value) is not None:
        meaning = "is an unlikely cause" if share < _BY_CHANCE else "may explain it"
        lines.append(
            f"Of random sequences like this one, {100 * share:.2g}% hold a knot as convincing, "
            f"so chance {meaning}."
        )
        if best.evidence_energy or problem_of(best).constraint:
            lines.append(
                "That share speaks of the sequence alone, not of the evidence or constraint."
            )
    return lines


def _trust(ensemble: Ensemble) -> list[str]:
    chances = [ensemble.confidence[pair] for pair in ensemble.mfe.structure.pairs]
    lines = [f"Expect about {sum(chances):.0f} of its {len(chances)} pairs to be real."] * bool(
        chances
    )
    lines.append(
        "If the RNA has a structure at all, the chance that it is knotted is "
        f"{chance(ensemble.knot_confidence)}."
    )
    if ensemble.confidence_caveats:
        lines.append(f"That confidence is rough: {'; '.join(ensemble.confidence_caveats)}.")
    return lines


def advice(result: Prediction | Ensemble) -> list[str]:
    """At most one line, with the call that is more often right."""
    best, ensemble = split(result)
    pairs, model = best.structure.pairs, best.model
    is_plain = model in (Model(), Model.named("paper"))
    may_match = not best.structure.cut and len(best.sequence) >= _SHORTEST_IN_A_FAMILY
    better = ["--model trained"] * (is_plain and not best.structure.cut)
    if (
        may_match
        and model.parameters != "DNA"
        and not best.evidence.keys() & {"families", "alignment"}
    ):
        better.append("--families rfam")
    if better and (is_plain or model.corrections):
        return [f"For a natural RNA, add {' '.join(better)}, which is right more often."]
    if (
        ensemble
        and pairs
        and sum(ensemble.confidence[pair] for pair in pairs) < _UNSURE * len(pairs)
    ):
        lacking = ["--homologs"] * (may_match and "homologs" not in best.evidence)
        lacking += ["--probing"] * ("probing" not in best.evidence)
        return [f"To be surer, add data of your own with {' or '.join(lacking)}."] * bool(lacking)
    return []


def inputs(best: Prediction, offset: int = 0) -> list[str]:
    """What went in."""
    settings = settings_of(best)
    parts = [
        f"{name} {value}" + " mol/L" * (name == "salt")
        for name, value in settings["changed_terms"].items()
    ]
    parts += [f"a span of at most {cap}" for cap in [settings["max_span"]] if cap]
    parts += [f"a genus of at most {cap}" for cap in [settings["max_genus"]] if cap is not None]
    parts += ["a constraint"] * bool(settings["constraint"])
    model = f"The model is {settings['model']}, at {settings['temperature']:g} °C"
    lines = [f"{model}, with {', '.join(parts)}." if parts else f"{model}."]
    if problem_of(best).had_t and best.model.parameters != "DNA":
        lines.append("Each T is folded as RNA's U; --parameters DNA folds DNA.")
    if best.evidence:
        lines.append(
            f"The evidence: {describe_evidence(moved_matches(best.evidence, offset, offset))}."
        )
        lines.append(
            f"Of the score, {best.evidence_energy:.2f} is evidence and "
            f"{best.energy - best.evidence_energy:.2f} the model's own."
        )
    lines += [f"Note that {limit}." for limit in limits_of_knots(best.model, [best.structure])]
    if best.model.corrections:
        lines.append("Its energies are a trained score for 37 °C, not physical free energies.")
    return lines


def ensemble_state(ensemble: Ensemble, *, verbose: bool) -> list[str]:
    """Unless `verbose`, nothing is said where all is well."""
    if ensemble.free_energy is None:
        around = " around the proven optimum" * ensemble.mfe.proven
        runs = (
            "agree, so they have converged"
            if ensemble.converged
            else "differ, so they have not converged"
        )
        return [f"The weights are sampled{around}. Two runs {runs}."]
    if ensemble.converged and not verbose:
        return []
    lines = [
        f"All folds together have a free energy of {ensemble.free_energy:.2f} kcal/mol.",
        "Their sum has converged."
        if ensemble.converged
        else "Their sum has not converged, so knots may weigh more; raise --time-limit.",
    ]
    if ensemble.window == math.inf:
        return [*lines, "It counts all knots."]
    lines.append(
        f"It counts the knots in a window of {ensemble.window:g} kcal/mol above the best fold."
    )
    if ensemble.estimated:
        lines.append(
            f"Those beyond it are estimated, at {percent(ensemble.estimated)} of the weight."
        )
    return lines
