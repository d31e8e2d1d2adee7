"""Folding many sequences, in order and in bounded memory, on any executor."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from typing import Any, NamedTuple

from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import Record
from assembler.request import check_request
from assembler.studies.pools import map_in_order
from energy import InputError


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
    fold = check_request(options, ensemble=ensemble).fold
    return (
        Outcome(record.name if isinstance(record, Record) else str(number), result, error)
        for number, (record, result, error) in enumerate(map_in_order(fold, records, executor), 1)
    )
