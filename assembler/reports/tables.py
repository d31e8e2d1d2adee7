"""The one writer of every command's rows, as JSON lines or as a table."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from assembler.formats.writing import DELIMITERS, heading, json_line, one_line, table_row
from assembler.reports.page import failed_section
from assembler.version import VERSION
from energy import Model, Topology
from energy.thermo.model import FIELDS

ROW_FORMATS = ("json", *DELIMITERS)


class Table(NamedTuple):
    format: str
    columns: tuple[str, ...] = ()
    text_heading: str = ""
    kept: Mapping[str, str] | None = None  # for a heading of the input, its column here
    given: Mapping[str, Any] | None = None  # the cells of the input's row

    @property
    def heading(self) -> str:
        return self.text_heading if self.format == "text" else heading(self.format, self.columns)

    def row(self, fields: Mapping[str, Any], **cells: Any) -> str:
        """JSON takes all `fields`. A table takes its columns of them, or `cells` in their place."""
        if self.kept is not None and self.format == "json":
            fields = {**fields, "input": self.given or {}}
        if self.format == "json":
            return json_line(fields)
        cells |= {
            column: (self.given or {}).get(name) for name, column in (self.kept or {}).items()
        }
        if isinstance(model := fields.get("model"), Mapping):
            cells.setdefault("model", model["name"])
        return table_row((cells.get(name, fields.get(name)) for name in self.columns), self.format)

    def keeping(self, headings: Iterable[str]) -> "Table":
        """With columns of the input after its own. One whose name is taken gets `input_`."""
        kept = dict[str, str]()
        for name in headings:
            column = name
            while column.lower() in (*self.columns, *kept.values()):
                column = f"input_{column}"
            kept[name] = column
        return self._replace(columns=(*self.columns, *kept.values()), kept=kept)

    def failure(self, name: str, error: str) -> str:
        if self.format == "html":
            return failed_section(name, error)
        if self.format == "json" or (self.format in ROW_FORMATS and "error" in self.columns):
            return self.row({"name": name, "error": error})
        return f"# failed: {one_line(error)}\n" if self.format == "text" else ""


def topology_fields(topology: Topology) -> dict[str, Any]:
    return {"genus": topology.genus, "crossings": topology.crossings, "topology": topology.label}


def provenance(model: Model) -> dict[str, Any]:
    """The name stands for the many corrections and weights of a shipped model."""
    fields = {name: getattr(model, name) for name in FIELDS}
    tables = {name: dict(fields.pop(name)) for name in ("corrections", "evidence")}
    own = {name: table for name, table in tables.items() if table and model.name == "custom"}
    return {"model": {"name": model.name, **fields, **own}, "version": VERSION}
