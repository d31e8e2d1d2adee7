"""A prediction or an ensemble as text, JSON, a row of a table, or a structure file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assembler.commands.options import describe_model
from assembler.folding.deadline import Deadline, Item, in_time
from assembler.folding.results import Ensemble, Prediction, base_confidence
from assembler.formats.record import Record
from assembler.formats.writing import json_line, render_record, tsv_row
from assembler.reports.summary import best_nested, helices_of, settings_of, split
from assembler.reports.text import aligned, describe, describe_by_topology
from assembler.version import VERSION
from energy import Model, Structure, Topology, classify
from energy.errors import warn
from energy.thermo.tables import Floats

_COLUMNS = (
    "name", "sequence", "structure", "energy", "genus", "crossings", "topology", "proven", "method",
    "probability", "free_energy", "converged", "centroid", "error",
    "knot_probability", "knot_confidence", "nested_energy", "mean_confidence", "evidence",
    "evidence_energy", "lower_bound", "above_optimum",
)  # fmt: skip
_PAIR_COLUMNS = ("name", "i", "j", "probability", "error", "confidence")
_LEAST_PAIR_PROBABILITY = 0.001


@dataclass(frozen=True)
class Report:
    format: str
    within: float = 2.0
    limit: int = 5
    samples: int = 0
    pair_probabilities: bool = False
    seed: int = 0
    offset: int = 0
    no_energy: bool = False
    lists_ranked: bool = False  # whether a structure file or table holds the alternatives
    begun_with: tuple[str, ...] = ()  # the columns of a table that is being resumed

    @property
    def columns(self) -> tuple[str, ...]:
        return self.begun_with or (_PAIR_COLUMNS if self.pair_probabilities else _COLUMNS)

    def render(self, name: str, result: Prediction | Ensemble) -> str:
        best, ensemble = split(result)
        if self.format == "json":
            return json_line({"name": name} | self.fields(result))
        if self.format == "tsv" and ensemble and self.pair_probabilities:
            rows = (
                (name, i, j, weight, None, _rounded(ensemble.confidence[i - 1, j - 1]))
                for i, j, weight in _likely_pairs(ensemble.pair_probabilities)
            )
            return "".join(tsv_row(row[: len(self.columns)]) for row in rows)
        if self.format != "text" and ensemble and (self.lists_ranked or self.samples):
            return "".join(self._render_listed(name, ensemble))
        if self.format == "tsv":
            fields = {"name": name} | _row(result)
            return tsv_row(fields.get(column) for column in self.columns)
        record = Record(name, best.sequence, best.structure)
        if self.format != "text":
            return render_record(record, self.format, None if self.no_energy else best.energy)
        return render_record(record, "dbn", best.energy) + _comments(self._render_text(result))

    def render_by_topology(
        self, name: str, result: Prediction | Ensemble, found: dict[str, Prediction | str]
    ) -> str:
        least = split(result)[0].energy
        bests = {
            word: replace(one, above_optimum=round(one.energy - least, 2))
            for word, one in found.items()
            if isinstance(one, Prediction)
        }
        if self.format == "json":
            listed = {
                word: bests[word].to_dict() if word in bests else {"error": one}
                for word, one in found.items()
            }
            return json_line({"name": name} | self.fields(result) | {"by_topology": listed})
        if self.format != "text":
            for word in (word for word in found if word not in bests):
                warn(f"{word}: {found[word]}")
            return "".join(self.render(f"{name}_{word}", one) for word, one in bests.items())
        return self.render(name, result) + _comments(describe_by_topology(split(result)[0], found))

    def fields(self, result: Prediction | Ensemble) -> dict[str, Any]:
        best, ensemble = split(result)
        nested = best_nested(best) if best.topology.knots else best.structure
        fields = best.to_dict() | {
            "evidence": best.evidence,
            "nested_structure": None if nested is None else str(nested),
            "helices": [helix._asdict() for helix in helices_of(result)],
            "settings": settings_of(best),
        }
        del fields["model"]
        weights = {"ensemble": self._ensemble_fields(ensemble)} if ensemble else {}
        return fields | weights | provenance(best.model)

    def _ensemble_fields(self, ensemble: Ensemble) -> dict[str, Any]:
        return _summary(ensemble) | {
            "window": ensemble.window,
            "structures": [
                {
                    "structure": str(entry.structure),
                    "energy": entry.energy,
                    "probability": _rounded(entry.probability),
                }
                for entry in _in_time(ensemble.structures(self.within, self.limit))
            ],
            "topologies": {label: _rounded(value) for label, value in ensemble.topologies.items()},
            "topology_errors": {
                label: _rounded(value) for label, value in ensemble.topology_errors.items()
            },
            "pair_probabilities": _likely_pairs(ensemble.pair_probabilities),
            "confidence": _likely_pairs(ensemble.confidence),
            "confidence_caveats": ensemble.confidence_caveats,
            "samples": [
                str(structure)
                for structure in _in_time(ensemble.sample(self.samples, seed=self.seed))
            ],
        }

    def _listed(self, ensemble: Ensemble) -> Iterator[tuple[str, Structure, float]]:
        """The suffix, structure and energy of each record that stands for the ensemble."""
        if self.lists_ranked:
            for rank, entry in enumerate(ensemble.structures(self.within, self.limit), 1):
                yield f"rank_{rank}", entry.structure, entry.energy
        assert ensemble.mfe._problem
        for number, structure in enumerate(ensemble.sample(self.samples, seed=self.seed), 1):
            yield f"sample_{number}", structure, ensemble.mfe._problem.evaluate(structure).total

    def _render_listed(self, name: str, ensemble: Ensemble) -> Iterator[str]:
        shared = _row(ensemble) if self.format == "tsv" else {}
        for suffix, structure, energy in _in_time(self._listed(ensemble)):
            record = Record(f"{name}_{suffix}", ensemble.mfe.sequence, structure)
            if self.format != "tsv":
                yield render_record(record, self.format, None if self.no_energy else energy)
                continue
            fields = (
                shared
                | topology_fields(classify(structure))
                | {
                    "name": record.name,
                    "structure": str(structure),
                    "energy": energy,
                    "proven": ensemble.mfe.proven and energy == ensemble.mfe.energy,
                    "probability": _rounded(ensemble.probability(structure)),
                    "mean_confidence": _rounded(base_confidence(ensemble, structure).mean()),
                }
            )
            yield tsv_row(fields.get(column) for column in self.columns)

    def _render_text(self, result: Prediction | Ensemble) -> Iterator[str]:
        ensemble = split(result)[1]
        ranked = ensemble.structures(self.within, self.limit) if ensemble else []
        samples = ensemble.sample(self.samples, seed=self.seed) if ensemble and self.samples else []
        yield from describe(result, ranked, samples, self.offset)
        if ensemble and self.pair_probabilities:
            rows = [
                (
                    str(i + self.offset),
                    str(j + self.offset),
                    f"{weight:.3f}",
                    f"{ensemble.confidence[i - 1, j - 1]:.3f}",
                )
                for i, j, weight in _likely_pairs(ensemble.pair_probabilities)
            ]
            yield from ("", *aligned([("i", "j", "probability", "confidence"), *rows]))


def topology_fields(topology: Topology) -> dict[str, Any]:
    return {"genus": topology.genus, "crossings": topology.crossings, "topology": topology.label}


def provenance(model: Model) -> dict[str, Any]:
    return {"model": describe_model(model), "version": VERSION}


def _comments(lines: Iterable[str]) -> str:
    return "".join(f"# {line}".rstrip() + "\n" for line in lines)


def _in_time(items: Iterable[Item]) -> Iterator[Item]:
    return in_time(items, Deadline(np.inf), "structures")


def _row(result: Prediction | Ensemble) -> dict[str, Any]:
    return result.to_dict() | (_summary(result) if isinstance(result, Ensemble) else {})


def _summary(ensemble: Ensemble) -> dict[str, Any]:
    fields, energy = ensemble.to_dict(), ensemble.free_energy
    return {
        "probability": _rounded(fields["probability"]),
        "free_energy": None if energy is None else round(energy, 4) + 0.0,
        "converged": ensemble.converged,
        "centroid": fields["centroid"],
    } | {
        key: _rounded(fields[key])
        for key in ("knot_probability", "knot_confidence", "mean_confidence")
    }


def _likely_pairs(table: Floats) -> list[tuple[int, int, float]]:
    likely = np.argwhere(np.triu(table) >= _LEAST_PAIR_PROBABILITY).tolist()
    return [(i + 1, j + 1, _rounded(table[i, j])) for i, j in likely]


def _rounded(probability: float) -> float:
    return float(f"{probability:.6g}")
