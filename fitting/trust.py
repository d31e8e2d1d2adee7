"""The second stage of `make fit`: the weights of evidence, then the maps of confidence."""

from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path

from assembler.folding.confidence import Maps
from energy import Model
from energy.thermo.tables import Floats
from fitting.calibration import NO_EVIDENCE, fit_maps, observe, plot_reliability, report_calibration
from fitting.evidence import DISTANT, Trial, fit_evidence, read_pools, report_evidence
from fitting.families import CONSENSUS, FEW
from fitting.library import MADE_FROM_IT
from fitting.references import LONG, TRAINING, read_references

_LONGEST = 400


def fit_trust(
    folder: Path, models: Mapping[str, Model], plot: Path, executor: Executor
) -> dict[str, tuple[Model, Maps]]:
    """Fit both for each model, and print how they hold on RNAs that were left out."""
    references = [
        one
        for one in read_references(folder)
        if one.set != TRAINING and len(one.sequence) <= _LONGEST
    ]
    pools = read_pools(folder, references, executor)
    fitted, curves = {}, dict[str, Floats]()
    for name, model in models.items():
        trials: list[Trial] = []
        if name != "paper":  # which never changes
            model, trials = fit_evidence(folder, pools, model, executor)
            report_evidence(name, trials, executor)
        # Long RNAs only teach the maps how fast trust falls with length, which needs no knots.
        alone = [
            Trial(
                LONG if one.set == LONG else NO_EVIDENCE,
                one,
                model,
                {"max_genus": 0, "method": "exact"} if one.set == LONG else {},
            )
            for one in references
        ]
        # A consensus leaves real pairs out, so it cannot say how often a pair is real.
        left_out = CONSENSUS, FEW, LONG, MADE_FROM_IT
        real = [
            one
            for one in trials
            if one.is_helped and one.kind != DISTANT and one.reference.set not in left_out
        ]
        observed = observe([*alone, *real], executor)
        fitted[name] = model, fit_maps(observed)
        found = report_calibration(name, observed)
        curves |= found if name != "paper" else {}
    plot.parent.mkdir(parents=True, exist_ok=True)
    plot_reliability(curves, plot)
    return fitted
