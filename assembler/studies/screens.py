"""Folding many sequences, in order and in bounded memory, on any executor."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

from assembler.folding.results import Ensemble, Prediction
from assembler.formats.record import DATA_FIELDS, Record, library_pinner
from assembler.formats.tables import find_header
from assembler.formats.writing import table_row
from assembler.request import Request, check_request
from assembler.studies.pools import map_in_order
from energy import InputError
from energy.thermo.model import takes_a_model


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


@takes_a_model
def predict_many(
    records: Iterable[Record | str] | Mapping[Any, Record | str],
    *,
    ensemble: bool = False,
    executor: Executor | None = None,
    **options: Any,
) -> Iterator[Outcome]:
    """Yield an outcome for each record, in order. One that fails has its `error` set.

    `options` are those of `predict`, or with `ensemble` of `boltzmann`. A record's own constraint
    and evidence apply to it. A mapping or a pandas Series names its sequences, and a DataFrame is
    read as a table is. Other strings are named by their place, from 1.

    >>> [(name, error is None) for name, _, error in predict_many(["GGGAAACCC", "GGJ"])]
    [('1', True), ('2', False)]
    """
    if isinstance(records, str) or not isinstance(records, Iterable):
        raise InputError(
            f"records is {records!r:.60}, but must be a list or other iterable of records"
        )
    fold = partial(_fold, check_request(options, ensemble=ensemble))
    pinned = library_pinner()
    tasks = ((name, pinned(rna)) for name, rna in _named(records))
    return (
        Outcome(name, result, error)
        for (name, _), result, error in map_in_order(fold, tasks, executor)
    )


def _fold(request: Request, task: tuple[str, Any]) -> Prediction | Ensemble:
    name, rna = task
    return request.fold(Record(name, **rna) if isinstance(rna, dict) else rna)


def _named(records: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(records, "columns"):
        return _rows_of(records)
    if hasattr(records, "items") and not _is_only_counted(records):
        return (
            (str(name), {"sequence": rna} if isinstance(rna, str) else rna)
            for name, rna in records.items()
        )
    return (
        (rna.name if isinstance(rna, Record) else str(number), rna)
        for number, rna in enumerate(records, 1)
    )


def _is_only_counted(table: Any) -> bool:
    """Whether pandas made its index up."""
    return (
        hasattr(table, "iloc")
        and table.index.name is None
        and list(table.index) == list(range(len(table)))
    )


def _rows_of(frame: Any) -> Iterator[tuple[str, Any]]:
    headings = [str(heading) for heading in frame.columns]
    found = (find_header(table_row([*headings, ""], "tsv")) or ("", {}))[1]
    if "sequence" not in found:
        raise InputError(
            f"the DataFrame has the columns {', '.join(headings)[:200]}, but needs one named "
            f"sequence"
        )
    columns = {name: headings.index(name) for name in DATA_FIELDS if name in headings} | {
        "sequence": found["sequence"]
    }
    labels = (
        frame.iloc[:, found["name"]]
        if "name" in found
        else range(1, len(frame) + 1)
        if _is_only_counted(frame)
        else frame.index
    )
    return (
        (
            str(label),
            {"sequence": ""}
            | {
                name: row[k]
                for name, k in columns.items()
                if row[k] is not None and not isinstance(row[k], float)
            },
        )
        for label, row in zip(labels, frame.itertuples(index=False), strict=True)
    )
