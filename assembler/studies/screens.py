"""Folding many sequences, in order and in bounded memory, on any executor."""

import inspect
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

from assembler.api import boltzmann, predict
from assembler.evidence.gathering import KEYWORDS
from assembler.folding.problem import check_options
from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import Record, data_of, sequence_of
from assembler.studies.pools import map_in_order
from energy import InputError
from energy.errors import check_choice
from energy.structures.classification import check_word


class Outcome(NamedTuple):
    """Exactly one of `result` and `error` is None."""

    name: str
    result: Prediction | Ensemble | None
    error: Exception | None

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        fields = self.result.to_dict() if self.result else {}
        return {
            "name": self.name,
            **fields,
            "error": None if self.error is None else str(self.error),
        }


def predict_many(
    records: Iterable[Record | str],
    *,
    ensemble: bool = False,
    executor: Executor | None = None,
    **options: Any,
) -> Iterator[Outcome]:
    """Yield an outcome for each record, in order. One that fails has its `error` set.

    `options` are those of `predict`, or with `ensemble` of `boltzmann`. A record's own constraint
    and evidence apply to it. Strings are named by their place, from 1.

    >>> [(name, error is None) for name, _, error in predict_many(["GGGAAACCC", "GGJ"])]
    [('1', True), ('2', False)]
    """
    if isinstance(records, str) or not isinstance(records, Iterable):
        raise InputError(
            f"records is {records!r:.60}, but must be a list or other iterable of records"
        )
    known = list(inspect.signature(boltzmann if ensemble else predict).parameters)[1:]
    for name in options:
        check_choice("an option", name, known)
    shared = {
        key: value
        for key, value in options.items()
        if key not in ("constraint", "shape", "knot", *KEYWORDS)
    }
    for name, value in options.items():
        options[name] = list(value) if isinstance(value, Iterator) else value
    if options.get("knot") is not None:
        check_word(options["knot"])
    # A model file is read once, here, since workers may not see it.
    options["model"] = check_options(**shared).model
    return (
        Outcome(record.name if isinstance(record, Record) else str(number), result, error)
        for number, (record, result, error) in enumerate(
            map_in_order(
                partial(fold_record, ensemble=ensemble, options=options), records, executor
            ),
            1,
        )
    )


def fold_record(
    record: Record | str, *, ensemble: bool, options: dict[str, Any]
) -> Prediction | Ensemble:
    if isinstance(record, Record):
        options = with_own_data(record, options)
        record = sequence_of(record)
    return boltzmann(record, **options) if ensemble else predict(record, **options)


def with_own_data(record: Record, options: dict[str, Any]) -> dict[str, Any]:
    """Add what the record carries. Profiles of different reagents go together."""
    own = data_of(record)
    for name in own.keys() & {name for name, value in options.items() if value is not None}:
        if name != "probing" or own[name].keys() & options[name].keys():
            raise InputError(
                f"{name} is given both by the record and as an option, but only one can apply"
            )
        own[name] = {**own[name], **options[name]}
    return options | own
