"""A prediction or an ensemble as text, JSON, a row of a table, or a structure file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from assembler.folding.deadline import Deadline, Item, in_time
from assembler.folding.numbering import Numbering
from assembler.folding.results import (
    MAX_SAMPLES,
    MOST_FOLDS,
    Ensemble,
    Prediction,
    base_confidence,
    evidence_energy,
    is_score,
    problem_of,
)
from assembler.formats.alignments import Alignments, render_stockholm
from assembler.formats.record import Record
from assembler.formats.writing import json_line, render_result
from assembler.reports.consensus import lacking_helices
from assembler.reports.openness import Stretch, openness, stretch_columns
from assembler.reports.page import section
from assembler.reports.sentences import ensemble_state
from assembler.reports.summary import best_nested, helices_of, settings_of, split
from assembler.reports.tables import ROW_FORMATS, Table, provenance, topology_fields
from assembler.reports.text import Listing, aligned, as_comments, describe, describe_by_topology
from assembler.studies.best_by_topology import best_by_topology
from energy import Structure, classify
from energy.errors import check_integer, check_number, warn
from energy.sequence import without_break
from energy.structures.structure import partners
from energy.thermo.limits_of_knots import warn_of_knots
from energy.thermo.tables import Floats

COLUMNS = (
    "name", "sequence", "structure", "energy", "genus", "crossings", "topology", "proven", "method",
    "probability", "free_energy", "converged", "centroid", "error",
    "knot_probability", "knot_confidence", "nested_energy", "mean_confidence", "evidence",
    "evidence_energy", "lower_bound", "above_optimum", "knot_p_value", "model", "first_base",
)  # fmt: skip
PAIR_COLUMNS = ("name", "i", "j", "probability", "error", "confidence", "model", "first_base")
_BASE_FIGURES = ("confidence", "unpaired_probability", "entropy")
_BASE_KEYS = ("position", "base", "partner", *_BASE_FIGURES)
BASE_COLUMNS = ("name", *_BASE_KEYS, "error", "model", "first_base")
USUAL_FOLDS = 5
_LEAST_PAIR_PROBABILITY = 0.001


@dataclass(frozen=True)
class Report:
    table: Table
    look: dict[str, Any]  # the keywords of `draw`
    part: slice | None  # of each record
    within: float = 2.0
    limit: int = 5
    samples: int = 0
    pair_probabilities: bool = False
    seed: int = 0
    by_topology: bool = False
    no_reference: bool = False
    no_energy: bool = False
    per_base: bool = False
    verbose: bool = False
    folds: int = 0
    shows_ranked: bool = True  # in text and on a page, where folds may take their place
    lists_ranked: bool = False  # whether a structure file or table holds the alternatives
    stretches: dict[str, tuple[int, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_number("--within", self.within, 0)
        check_integer("--limit", self.limit)
        check_integer("--samples", self.samples, 0, MAX_SAMPLES)
        check_integer("--folds", self.folds, 0, MOST_FOLDS)

    def render(
        self, record: Record, number: int, result: Prediction | Ensemble, rows: Alignments | None
    ) -> str:
        best, name = split(result)[0], record.name
        if self.table.format == "html":
            return self._page(record, number, result)
        if self.table.format == "stockholm":
            found = Record(name, best.sequence, best.structure)
            own = rows and rows.choose(problem_of(best).sequence)
            return render_stockholm(found, number, own, is_dna=best.model.parameters == "DNA")
        return self._by_topology(name, result) if self.by_topology else self._plain(name, result)

    def _page(self, record: Record, number: int, result: Prediction | Ensemble) -> str:
        listing, further = self.listing(ensemble := split(result)[1]), []
        fields: dict[str, Any] = {"name": record.name} | replace(self, folds=0).fields(result)
        if ensemble:
            fields["ensemble"]["folds"] = [fold.to_dict() for fold in listing.folds]
            further = [
                Stretch(**one).sentence() for one in fields["ensemble"].get("accessibility", ())
            ]
            further += ensemble_state(ensemble, verbose=self.verbose)
        reference, json = self.reference_of(record), json_line(fields)
        return section(record.name, number, result, listing, reference, self.look, json, further)

    def reference_of(self, record: Record) -> Structure | None:
        return None if self.no_reference else record.structure

    def _plain(self, name: str, result: Prediction | Ensemble) -> str:
        (best, ensemble), format = split(result), self.table.format
        if format == "json":
            return self.table.row({"name": name} | self.fields(result))
        if format == "text":
            head = render_result(name, best.sequence, best.structure, "dbn", best.energy)
            return head + as_comments(self._render_text(result))
        if ensemble and (self.pair_probabilities or self.per_base):
            origin = {"name": name, "model": best.model.name, "first_base": self._first_base}
            rows = _by_pair(ensemble) if self.pair_probabilities else _by_base(ensemble)
            return "".join(self.table.row(origin | row) for row in rows)
        if ensemble and (self.lists_ranked or self.samples or self.folds):
            return "".join(self._render_listed(name, ensemble))
        if format in ROW_FORMATS:
            return self.table.row({"name": name} | self._row(result))
        return self._structure_file(name, best, best.structure, best.energy)

    @property
    def _first_base(self) -> int:
        return self.part.start + 1 if self.part else 1

    def _row(self, result: Prediction | Ensemble) -> dict[str, Any]:
        row = result.to_dict() | {"first_base": self._first_base}
        if not isinstance(result, Ensemble):
            return row
        row |= _summary(result)
        for one in openness(result, self.stretches):
            row |= zip(
                stretch_columns(one.name), (one.probability, one.opening_energy), strict=True
            )
        return row

    def _structure_file(
        self, name: str, best: Prediction, structure: Structure, energy: float
    ) -> str:
        shown = None if self.no_energy else energy
        return render_result(
            name, best.sequence, structure, self.table.format, shown, is_score=is_score(best)
        )

    def _by_topology(self, name: str, result: Prediction | Ensemble) -> str:
        best = split(result)[0]
        found = best_by_topology(best)
        bests = {
            word: replace(one, above_optimum=round(one.energy - best.energy, 2))
            for word, one in found.items()
            if isinstance(one, Prediction)
        }
        warn_of_knots(best.model, (one.structure for one in bests.values()))
        if self.table.format == "json":
            listed = {
                word: bests[word].to_dict() if word in bests else {"error": one}
                for word, one in found.items()
            }
            return self.table.row({"name": name} | self.fields(result) | {"by_topology": listed})
        if self.table.format == "text":
            return self._plain(name, result) + as_comments(describe_by_topology(best, found))
        for word in (word for word in found if word not in bests):
            warn(f"{word}: {found[word]}")
        return "".join(self._plain(f"{name}_{word}", one) for word, one in bests.items())

    def fields(self, result: Prediction | Ensemble) -> dict[str, Any]:
        best, ensemble = split(result)
        nested = best_nested(best) if best.topology.knots else best.structure
        settings = settings_of(best)
        fields = best.to_dict() | {
            "evidence": settings["evidence"],
            "nested_structure": None if nested is None else str(nested),
            "helices": [helix._asdict() for helix in helices_of(result)],
            "settings": settings,
        }
        del fields["model"]
        if self.part:
            fields["part"] = self.part.start + 1, self.part.stop
        if "families" in best.evidence:
            fields["lacking_helices"] = [helix._asdict() for helix in lacking_helices(best)]
        weights = {"ensemble": self._ensemble_fields(ensemble)} if ensemble else {}
        if ensemble and self.per_base:
            weights["ensemble"]["per_base"] = _by_base(ensemble)
        if ensemble and self.folds:
            weights["ensemble"]["folds"] = [one.to_dict() for one in ensemble.folds(self.folds)]
        if ensemble and self.stretches:
            found = openness(ensemble, self.stretches)
            weights["ensemble"]["accessibility"] = [one._asdict() for one in found]
        return fields | weights | provenance(best.model)

    def _ensemble_fields(self, ensemble: Ensemble) -> dict[str, Any]:
        return _summary(ensemble) | {
            "window": ensemble.window,
            "estimated": _rounded(ensemble.estimated),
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

    def _listed(self, ensemble: Ensemble) -> Iterator[tuple[str, Structure, float, float | None]]:
        """The suffix, structure, energy and any share of each record of the ensemble."""
        for number, fold in enumerate(ensemble.folds(self.folds), 1):
            yield f"fold_{number}", fold.structure, fold.energy, fold.probability
        if self.lists_ranked:
            for rank, entry in enumerate(ensemble.structures(self.within, self.limit), 1):
                yield f"rank_{rank}", entry.structure, entry.energy, None
        for number, structure in enumerate(ensemble.sample(self.samples, seed=self.seed), 1):
            yield (
                f"sample_{number}",
                structure,
                problem_of(ensemble.mfe).evaluate(structure).total,
                None,
            )

    def _render_listed(self, name: str, ensemble: Ensemble) -> Iterator[str]:
        best, has_rows = ensemble.mfe, self.table.format in ROW_FORMATS
        shared = self._row(ensemble) if has_rows else {}
        for suffix, structure, energy, share in _in_time(self._listed(ensemble)):
            if not has_rows:
                yield self._structure_file(f"{name}_{suffix}", best, structure, energy)
                continue
            yield self.table.row(
                shared | topology_fields(classify(structure)),
                name=f"{name}_{suffix}",
                structure=str(structure),
                energy=energy,
                proven=best.proven and energy == best.energy,
                probability=_rounded(ensemble.probability(structure) if share is None else share),
                mean_confidence=_rounded(base_confidence(ensemble, structure).mean()),
                evidence_energy=evidence_energy(best, structure),
                knot_p_value=replace(best, structure=structure).knot_p_value,
            )

    def listing(self, ensemble: Ensemble | None) -> Listing:
        if ensemble is None:
            return Listing([], [], [])
        return Listing(
            ensemble.folds(self.folds),
            ensemble.structures(self.within, self.limit) if self.shows_ranked else [],
            ensemble.sample(self.samples, seed=self.seed) if self.samples else [],
        )

    def _render_text(self, result: Prediction | Ensemble) -> Iterator[str]:
        ensemble, offset = split(result)[1], self.look.get("offset", 0)
        yield from describe(result, self.listing(ensemble), offset, verbose=self.verbose)
        place = Numbering(offset, split(result)[0].structure.cut).span
        if ensemble and self.stretches:
            yield from ("", *(one.sentence() for one in openness(ensemble, self.stretches)))
        if ensemble and self.pair_probabilities:
            rows = [
                (
                    place(i - 1),
                    place(j - 1),
                    f"{weight:.3f}",
                    f"{ensemble.confidence[i - 1, j - 1]:.3f}",
                )
                for i, j, weight in _likely_pairs(ensemble.pair_probabilities)
            ]
            yield from ("", *aligned([("i", "j", "probability", "confidence"), *rows]))
        if ensemble and self.per_base:
            table = [
                (
                    place(row["position"] - 1),
                    row["base"],
                    place(row["partner"] - 1) if row["partner"] else "-",
                    *(f"{row[key]:.3f}" for key in _BASE_FIGURES),
                )
                for row in _by_base(ensemble)
            ]
            heading = ("position", "base", "partner", "confidence", "unpaired", "entropy, bits")
            yield from ("", *aligned([heading, *table]))


def _by_pair(ensemble: Ensemble) -> list[dict[str, Any]]:
    confidence = ensemble.confidence
    return [
        {"i": i, "j": j, "probability": weight, "confidence": _rounded(confidence[i - 1, j - 1])}
        for i, j, weight in _likely_pairs(ensemble.pair_probabilities)
    ]


def _by_base(ensemble: Ensemble) -> list[dict[str, Any]]:
    best, bases = ensemble.mfe, without_break(ensemble.mfe.sequence)
    figures = base_confidence(ensemble), ensemble.unpaired_probabilities, ensemble.entropies
    rows = (
        (k + 1, bases[k], partner + 1 or None, *(_rounded(one[k]) for one in figures))
        for k, partner in enumerate(partners(best.structure))
    )
    return [dict(zip(_BASE_KEYS, row, strict=True)) for row in rows]


def _in_time(items: Iterable[Item]) -> Iterator[Item]:
    return in_time(items, Deadline(np.inf), "structures")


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
