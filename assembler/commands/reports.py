"""A prediction or an ensemble as text, JSON, a row of a table, or a structure file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from assembler.commands.options import describe_model
from assembler.folding.problem import EXACT
from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import Record
from assembler.formats.writing import json_line, percent, render_record, tsv_row
from assembler.version import VERSION
from energy import Model, Topology, classify

_COLUMNS = (
    "name", "sequence", "structure", "energy", "genus", "crossings", "topology", "proven", "method",
    "probability", "free_energy", "converged", "centroid", "error",
)  # fmt: skip
_PAIR_COLUMNS = ("name", "i", "j", "probability", "error")
_LEAST_PAIR_PROBABILITY = 0.001
_MOST_TOPOLOGIES = 5


@dataclass(frozen=True)
class Report:
    format: str
    within: float = 2.0
    limit: int = 5
    samples: int = 0
    pair_probabilities: bool = False
    seed: int = 0
    begun_with: tuple[str, ...] = ()  # the columns of a table that is being resumed

    @property
    def columns(self) -> tuple[str, ...]:
        return self.begun_with or (_PAIR_COLUMNS if self.pair_probabilities else _COLUMNS)

    def render(self, name: str, result: Prediction | Ensemble) -> str:
        ensemble, best = (result, result.mfe) if isinstance(result, Ensemble) else (None, result)
        fields = {"name": name, **prediction_fields(best)}
        if self.format == "json":
            weights = {"ensemble": self._ensemble_fields(ensemble)} if ensemble else {}
            used = {"evidence": best.evidence, "evidence_energy": best.evidence_energy}
            return json_line(fields | used | weights | provenance(best.model))
        if self.format == "tsv" and ensemble and self.pair_probabilities:
            rows = ((name, *row, None) for row in _likely_pairs(ensemble))
            return "".join(tsv_row(row[: len(self.columns)]) for row in rows)
        if self.format == "tsv":
            fields |= _summary(ensemble) if ensemble else {}
            return tsv_row(fields.get(column) for column in self.columns)
        record = Record(name, best.sequence, best.structure)
        if self.format != "text":
            return render_record(record, self.format, best.energy)
        # As comments under a dot-bracket record, so that the text reads back.
        lines = [
            *_describe_best(best, ensemble),
            *(self._describe_ensemble(ensemble) if ensemble else ()),
        ]
        return render_record(record, "dbn", best.energy) + "".join(
            f"# {line}".rstrip() + "\n" for line in lines
        )

    def _ensemble_fields(self, ensemble: Ensemble) -> dict[str, Any]:
        return _summary(ensemble) | {
            "window": ensemble.window,
            "structures": [
                {
                    "structure": str(entry.structure),
                    "energy": entry.energy,
                    "probability": _rounded(entry.probability),
                }
                for entry in ensemble.structures(self.within, self.limit)
            ],
            "topologies": {label: _rounded(value) for label, value in ensemble.topologies.items()},
            "topology_errors": {
                label: _rounded(value) for label, value in ensemble.topology_errors.items()
            },
            "pair_probabilities": _likely_pairs(ensemble),
            "samples": [
                str(structure) for structure in ensemble.sample(self.samples, seed=self.seed)
            ],
        }

    def _describe_ensemble(self, ensemble: Ensemble) -> Iterator[str]:
        yield f"Ensemble: {_state_of(ensemble)}"
        yield ""
        yield f"{ensemble.mfe.sequence}  kcal/mol  probability  topology"
        for entry in ensemble.structures(self.within, self.limit):
            yield (
                f"{entry.structure}  {entry.energy:8.2f}  "
                f"{percent(entry.probability):>11}  {classify(entry.structure).label}"
            )
        yield f"{ensemble.centroid}  centroid: the pairs more likely than not"
        yield ""
        topologies, errors = list(ensemble.topologies.items()), ensemble.topology_errors
        width = max(len("Topology"), *(len(label) for label, _ in topologies[:_MOST_TOPOLOGIES]))
        yield f"{'Topology':{width}}  probability"
        for label, probability in topologies[:_MOST_TOPOLOGIES]:
            error = f"  ± {percent(errors[label])}" if errors[label] else ""
            yield f"{label:{width}}  {percent(probability):>11}{error}"
        if rest := topologies[_MOST_TOPOLOGIES:]:
            yield f"{'others':{width}}  {percent(sum(probability for _, probability in rest)):>11}"
        if self.pair_probabilities:
            yield from ("", "    i     j  probability")
            yield from (
                f"{i:5} {j:5}  {probability:11.3f}" for i, j, probability in _likely_pairs(ensemble)
            )
        if self.samples:
            yield from ("", "Samples", *map(str, ensemble.sample(self.samples, seed=self.seed)))


def prediction_fields(best: Prediction) -> dict[str, Any]:
    return {
        "sequence": best.sequence,
        "structure": str(best.structure),
        "energy": best.energy,
        **topology_fields(best.topology),
        "proven": best.proven,
        "method": best.method,
    }


def topology_fields(topology: Topology) -> dict[str, Any]:
    return {"genus": topology.genus, "crossings": topology.crossings, "topology": topology.label}


def provenance(model: Model) -> dict[str, Any]:
    return {"model": describe_model(model), "version": VERSION}


def describe_topology(topology: Topology) -> str:
    names = ", ".join(dict.fromkeys(knot.name for knot in topology.knots if knot.name))
    return (
        f"{topology.label}{f' ({names})' if names else ''}, "
        f"genus {topology.genus}, Nc {topology.crossings}"
    )


def describe_evidence(sources: dict[str, Any]) -> str:
    parts = []
    for kind, counts in sources.items():
        if kind == "probing":
            parts += [
                f"{reagent} probing at {data['bases']} bases" for reagent, data in counts.items()
            ]
        elif kind == "shape":
            parts.append(f"SHAPE at {counts['bases']} bases (Deigan term)")
        elif kind in ("alignment", "homologs"):
            parts.append(f"{kind}, {counts['used']} of {counts['given']} rows")
        else:
            parts.append(f"{kind.replace('_', ' ')} for {counts['pairs']} pairs")
    return "; ".join(parts)


def _describe_best(best: Prediction, ensemble: Ensemble | None) -> Iterator[str]:
    status = (
        "proven"
        if best.proven
        else "not proven" + (" (cut short)" if best.method == EXACT else " (Monte Carlo)")
    )
    probability = (
        f", probability {percent(ensemble.probability(best.structure))}" if ensemble else ""
    )
    yield (
        f"Best structure: {best.energy:.2f} kcal/mol, "
        f"{status}{probability} ({best.model.name} model)"
    )
    if best.evidence:
        yield f"Evidence: {describe_evidence(best.evidence)}"
    if best.model.corrections:
        yield "Its energies are a trained score for 37 °C, not physical free energies."
    yield f"Topology: {describe_topology(best.topology)}"


def _state_of(ensemble: Ensemble) -> str:
    if ensemble.free_energy is None:
        return "sampled, " + (
            "converged: two runs agree"
            if ensemble.converged
            else "not converged: two runs do not agree"
        )
    counted = (
        "all knots counted"
        if ensemble.window == np.inf
        else f"knots counted within {ensemble.window:g} kcal/mol"
    )
    return (
        f"free energy {ensemble.free_energy:.2f} kcal/mol, "
        f"{'' if ensemble.converged else 'not '}converged ({counted})"
    )


def _summary(ensemble: Ensemble) -> dict[str, Any]:
    return {
        "probability": _rounded(ensemble.probability(ensemble.mfe.structure)),
        "free_energy": None
        if ensemble.free_energy is None
        else round(ensemble.free_energy, 4) + 0.0,
        "converged": ensemble.converged,
        "centroid": str(ensemble.centroid),
    }


def _likely_pairs(ensemble: Ensemble) -> list[tuple[int, int, float]]:
    table = ensemble.pair_probabilities
    likely = np.argwhere(np.triu(table) >= _LEAST_PAIR_PROBABILITY).tolist()
    return [(i + 1, j + 1, _rounded(table[i, j])) for i, j in likely]


def _rounded(probability: float) -> float:
    return float(f"{probability:.6g}")
