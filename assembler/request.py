"""What is asked, from any door: options and evidence, checked once and then put to sequences."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

from assembler.evidence.kinds import EVIDENCE_KINDS, check_evidence, gather
from assembler.folding.constraints import FreeBeyond
from assembler.folding.deadline import Deadline, one_limit
from assembler.folding.problem import (
    EXACT,
    MONTE_CARLO,
    Options,
    Problem,
    check_options,
    check_problem,
)
from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import Record, data_of, sequence_of
from energy import InputError
from energy.errors import check_choice
from energy.sequence import has_t, without_break
from energy.structures.classification import check_word
from energy.thermo.limits_of_knots import warn_of_knots
from energy.thermo.tables import for_name

OPTIONS = tuple(entry.name for entry in fields(Options))


@dataclass(frozen=True)
class Request:
    options: Options
    data: dict[str, Any] = field(
        default_factory=dict
    )  # constraint and evidence: a sequence checks them
    knot: str | None = None
    ensemble: bool = False

    def data_for(self, record: Record) -> dict[str, Any]:
        """With what the record carries. Profiles of different reagents go together."""
        own = data_of(record)
        for name in own.keys() & self.data.keys():
            if not isinstance(own[name], dict) or own[name].keys() & self.data[name]:
                raise InputError(
                    f"{name} is given both by the record and as an option, but only one can apply"
                )
            own[name] = {**own[name], **self.data[name]}
        data: dict[str, Any] = for_name(self.data | own, record.name)
        if isinstance(marks := data.get("constraint"), FreeBeyond):
            data["constraint"] = marks.for_length(len(without_break(sequence_of(record))))
        return data

    def problem(self, rna: Record | str) -> Problem:
        sequence, data = (
            (sequence_of(rna), self.data_for(rna)) if isinstance(rna, Record) else (rna, self.data)
        )
        problem = check_problem(sequence, self.options, data.get("constraint"))
        if isinstance(rna, Record):
            problem = replace(problem, had_t=rna._had_t, is_circular=rna._is_circular)
        else:
            problem = replace(problem, had_t=has_t(rna))
        if not (checked := check_evidence(problem.strands, data)):
            return problem
        with one_limit(problem.time_limit / 2):
            evidence = gather(problem.sequence, problem.model, checked)
        return replace(problem, shape=checked.get("shape"), evidence=evidence)

    def fold(self, rna: Record | str) -> Prediction | Ensemble:
        deadline = Deadline(self.options.time_limit)
        problem = self.problem(rna)
        # The kernels are imported only now, so that an error comes at once.
        from assembler import methods

        result: Prediction | Ensemble
        if self.ensemble:
            best = (result := methods.ensemble_of(problem, deadline)).mfe
        else:
            best = result = methods.best_of(problem, deadline, self.knot)
        warn_of_knots(problem.model, [best.structure])
        return result


def check_request(keywords: dict[str, Any], *, ensemble: bool = False) -> Request:
    """`keywords` are those of `predict`, or with `ensemble` of `boltzmann`."""
    known = [
        name
        for name in (*OPTIONS, "knot", "constraint", *EVIDENCE_KINDS)
        if name != ("knot" if ensemble else "window")
    ]
    given: dict[str, Any] = {
        check_choice("an option", name, known): list(value)
        if isinstance(value, Iterator)
        else value
        for name, value in keywords.items()
    }
    options = check_options(**{name: given.pop(name) for name in OPTIONS if name in given})
    if (knot := given.pop("knot", None)) is not None:
        if options.method == MONTE_CARLO:
            raise InputError(
                f"knot is {knot!r}, but the monte-carlo method cannot keep to a topology"
            )
        knot, options = check_word(knot), replace(options, method=EXACT)
    data = {
        name: EVIDENCE_KINDS[name].prepare(value) if name in EVIDENCE_KINDS else value
        for name, value in given.items()
        if value is not None
    }
    return Request(options, data, knot, ensemble)
