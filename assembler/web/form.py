"""The form's fields as a request, the markup of its answer, and the command that repeats it."""

import re
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from assembler.evidence.kinds import check_evidence
from assembler.evidence.probing import check_reagent
from assembler.folding.constraints import marks_for
from assembler.folding.deadline import one_limit
from assembler.folding.progress import listening
from assembler.formats.alignments import read_alignment
from assembler.formats.limits import Limit
from assembler.formats.reactivities import read_profile
from assembler.formats.reading import read_entries
from assembler.formats.record import Record, length_of, sequence_of
from assembler.reports.binding import binding_section
from assembler.reports.predictions import USUAL_FOLDS, Report
from assembler.reports.tables import Table
from assembler.request import Request, check_request
from assembler.studies.binding import DEFAULT_CONCENTRATIONS, binding_of, joined
from assembler.web.api import LONGEST, check_time_limit, shipped_model
from assembler.web.limits import MOST_RECORDS, MOST_SECONDS, Refusal
from assembler.web.uploads import Upload, upload_of
from assembler.web.workers import Message
from energy import InputError, Model
from energy.errors import check_choice, check_type
from energy.sequence import BREAK, cut_in
from energy.thermo.tables import for_name

_UPLOADS = ("sequence", "second", "reactivities", "homologs")
_CONDITIONS = {"temperature": float, "salt": float, "parameters": str}


@dataclass(frozen=True)
class Form:
    uploads: dict[str, Upload]
    keywords: dict[str, Any]
    reagent: str
    flags: list[str]
    notes: list[str]

    def answer(self, tell: Callable[[str], None]) -> Message:
        tell("Reading")
        records, keywords, flags = self._records("sequence"), dict(self.keywords), list(self.flags)
        inputs, notes = [self._argument("sequence")], list(self.notes)
        if is_binding := "second" in self.uploads:
            if len(records) > 1:
                raise Refusal(
                    422, "with a second strand, the first must be one sequence", "sequence"
                )
            with blaming("second"):
                records = [joined(records[0], other) for other in self._records("second")]
            inputs.append(self._argument("second"))
        if any(BREAK in sequence_of(record) for record in records) and keywords.pop(
            "families", None
        ):
            notes.append("The library of families is left out, since it takes only one strand.")
        keywords |= self._evidence(records, flags)
        if library := keywords.get("families"):
            keywords["families"], flags = library.path, [*flags, "--families", library.shown]
        request = check_request(keywords, ensemble=True)
        with one_limit(request.options.time_limit):
            sections = [
                _section(request, record, number, tell, is_binding=is_binding)
                for number, record in enumerate(records, 1)
            ]
        if pasted := [
            one.name
            for one in self.uploads.values()
            if one.is_pasted and one.name in " ".join([*inputs, *flags])
        ]:
            notes.append(f"For the command, save what you pasted as {' and '.join(pasted)}.")
        command = shlex.join(["genusfold", "bind" if is_binding else "predict", *inputs, *flags])
        return {"html": "".join(sections), "command": command, "notes": notes}

    def _records(self, field: str) -> list[Record]:
        with self.uploads[field].as_file() as path:
            entries = list(
                islice(read_entries(path, None, Limit(LONGEST), ("structure",)), MOST_RECORDS + 1)
            )
            if len(entries) > MOST_RECORDS:
                raise too_many_records(field)
            records = [entry.require() for entry in entries]
            for record in records:
                sequence_of(record)
                if record.families is not None:
                    raise InputError(
                        "a record names families, but no file on the server can be named"
                    )
            return records

    def _argument(self, field: str) -> str:
        own = self.uploads[field]
        is_typed = own.is_pasted and re.fullmatch(rb"[A-Z&]+\n", own.content)
        return own.content.decode().strip() if is_typed else own.name

    def _evidence(self, records: list[Record], flags: list[str]) -> dict[str, Any]:
        """Each is put to every record now, so that its error stands beside its field."""
        found: dict[str, Any] = {}
        for record in records if "constraint" in self.keywords else ():
            with blaming("constraint"):
                marks_for(
                    self.keywords["constraint"], length_of(record), cut_in(sequence_of(record))
                )
        for field in (field for field in ("reactivities", "homologs") if field in self.uploads):
            with self.uploads[field].as_file() as path:
                name, own = self.uploads[field].name, dict[str, Any]()
                if field == "homologs":
                    own["homologs"] = read_alignment(path)
                    flags += ["--homologs", name]
                else:
                    lanes = read_profile(path, max(map(length_of, records)))
                    profile = replace(lanes.for_reagent(self.reagent), source=name)
                    own["probing"] = {self.reagent: profile}
                    flags += ["--probing", f"{self.reagent}={name}"]
                for record in records:
                    check_evidence(sequence_of(record), for_name(own, record.name))
                found |= own
        return found


@dataclass(frozen=True)
class ServedLibrary:
    path: str
    shown: str  # as it was given


def form_of(body: dict[str, Any], library: ServedLibrary | None) -> Form:
    """What can be refused without a worker is refused here."""
    uploads = {field: own for field in _UPLOADS if (own := upload_of(field, body.get(field)))}
    if "sequence" not in uploads:
        raise Refusal(
            422, "there is nothing to fold: paste a sequence, or choose a file", "sequence"
        )
    for own in (uploads[field] for field in ("sequence", "second") if field in uploads):
        if len(re.findall(rb"(?m)^>", own.content)) > MOST_RECORDS:
            raise too_many_records(own.field)
    changes, notes = {}, []
    for name, kind in _CONDITIONS.items():
        with blaming(name):
            value = _typed(name, body.get(name), kind)
            changed = shipped_model({} if value is None else {name: value})
            if getattr(changed, name) != getattr(Model(), name):
                changes[name] = getattr(changed, name)
    with blaming("model"):
        name = check_choice("model", body.get("model", "trained"), ("trained", "turner", "paper"))
    if changes and name == "trained":
        name = "turner"
        notes.append(
            "The model is turner, since trained is a score for RNA at 37 °C and 1 M salt only."
        )
    keywords: dict[str, Any] = {"model": shipped_model({"name": name} | changes)}
    flags = [
        "--model",
        name,
        *(word for key, value in changes.items() for word in (f"--{key}", str(value))),
    ]
    with blaming("constraint"):
        if marks := "".join(check_type("constraint", body.get("constraint", ""), str).split()):
            keywords["constraint"] = marks
            flags += ["--constraint", marks]
    with blaming("time_limit"):
        if (seconds := _typed("time_limit", body.get("time_limit"), float)) not in (
            None,
            MOST_SECONDS,
        ):
            keywords["time_limit"] = check_time_limit(seconds)
            flags += ["--time-limit", f"{seconds:g}"]
    if library and body.get("families", True):
        keywords["families"] = library
    with blaming("reactivities"):
        return Form(uploads, keywords, check_reagent(body.get("reagent", "1M7")), flags, notes)


def _typed(name: str, value: object, kind: type) -> Any:
    if value in (None, ""):
        return None
    try:
        return kind(str(value).replace(",", "."))
    except ValueError:
        raise InputError(f"{name} is {value!r:.40}, but must be a number") from None


def too_many_records(field: str) -> Refusal:
    return Refusal(
        413, f"the page takes at most {MOST_RECORDS} records; the command takes any number", field
    )


@contextmanager
def blaming(field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Refusal(422, str(error), field) from None


def _section(
    request: Request, record: Record, number: int, tell: Callable[[str], None], *, is_binding: bool
) -> str:
    tell("Searching for the best fold")
    with blaming("constraint" if "constraint" in request.data else "sequence"):
        if is_binding:
            found = binding_of(request, record, DEFAULT_CONCENTRATIONS)
            tell("Drawing")
            return binding_section(
                record, number, found, DEFAULT_CONCENTRATIONS, request.options.model
            )
        with listening(lambda _: tell("Weighing all other folds")):
            result = request.fold(record)
    tell("Drawing")
    report = Report(Table("html"), {}, None, folds=USUAL_FOLDS, shows_ranked=False)
    return report.render(record, number, result, None).partition("\n")[2]
