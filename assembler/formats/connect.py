"""CT and BPSEQ, which give each base a row with its number and its partner's."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from assembler.formats.drafts import (
    Draft,
    is_comment,
    name_in_comment,
    name_in_title,
    ungapped_record,
)
from assembler.formats.record import Record, as_circular
from energy import Structure
from energy.files import Line, LineError, Lines
from energy.sequence import with_break

_INDEX = r"-?\d{1,9}"
CT_ROW = re.compile(rf"\s*({_INDEX})\s+([^\s\d])\s+{_INDEX}\s+{_INDEX}\s+({_INDEX})(?:\s.*)?")
BPSEQ_ROW = re.compile(rf"\s*({_INDEX})\s+([^\s\d])\s+({_INDEX})\s*(?:#.*)?")
_CT_HEADER = re.compile(r"\s*(\d{1,9})(?:\s+(.*))?")
_BROKEN_ROW = re.compile(r"\s*\d+(\s+\S(\s+\S+){0,4})?\s*")


@dataclass
class _Table:
    line: int = 0
    name: str = ""
    announced: int | None = None
    rows: list[tuple[int, int, str, int]] = field(
        default_factory=list
    )  # line, index, base, partner
    fault: Line | None = None
    unlinked: list[int] = field(default_factory=list)  # rows with 0 for the base before or after
    before_first: str = ""
    after_last: str = ""

    def drafts(self) -> Iterator[Draft]:
        if self.rows or self.announced is not None:
            yield Draft(self.line or self.rows[0][0], self.name, self._build)

    def _build(self, name: str) -> Record:
        rows = self.rows
        if self.fault:
            raise LineError(
                self.fault.number,
                f"{self.fault.text.strip()[:60]!r} is not a whole row of the table",
            )
        for expected, (line, index, _, _) in enumerate(rows, 1):
            if index != expected:
                raise LineError(
                    line, f"the row is numbered {index}, but base {expected} comes next"
                )
        if self.announced not in (None, len(rows)):
            last = rows[-1][0] if rows else self.line
            raise LineError(
                last, f"the header announces {self.announced} bases, but {len(rows)} rows follow"
            )
        for line, index, _, partner in rows:
            if not 0 <= partner <= len(rows) or partner == index:
                raise LineError(
                    line,
                    f"base {index} pairs with {partner}, "
                    f"but a partner is another of bases 1 to {len(rows)}, or 0",
                )
            if partner and (back := rows[partner - 1][3]) != index:
                raise LineError(
                    line,
                    f"base {index} pairs with {partner}, "
                    f"but base {partner} pairs with {back or 'none'}",
                )
        pairs = [(index - 1, partner - 1) for _, index, _, partner in rows if index < partner]
        record = self._with_breaks(name, pairs)
        is_ring = len(rows) > 2 and (self.before_first == str(len(rows)) or self.after_last == "1")
        return as_circular(record) if is_ring else record

    def _with_breaks(self, name: str, pairs: list[tuple[int, int]]) -> Record:
        bases = "".join(row[2] for row in self.rows)
        breaks = {index for index in self.unlinked if 0 < index < len(bases)}
        # Some programs write 0 for every neighbour. RNAstructure joins strands by three I.
        if len(breaks) == len(bases) - 1 > 2:
            breaks = set()
        if 0 < (linker := bases.find("III")) < len(bases) - 3:
            breaks = breaks - set(range(linker, linker + 4)) | {linker}
            bases = bases.replace("III", "---", 1)
        if len(breaks) > 1:
            second = sorted(breaks)[1]
            raise LineError(
                self.rows[second - 1][0],
                f"a second strand ends at base {second}, but at most two strands are taken",
            )
        return ungapped_record(
            name, with_break(bases, min(breaks, default=None)), Structure(len(bases), pairs)
        )


def recognises_ct(head: list[str]) -> bool:
    return any(map(CT_ROW.fullmatch, head))


def recognises_bpseq(head: list[str]) -> bool:
    rows = [text for text in head if text.lstrip()[:1].isdigit()]
    return 2 * sum(1 for text in rows if BPSEQ_ROW.fullmatch(text)) >= len(rows) > 0


def parse_ct(lines: Lines) -> Iterator[Draft]:
    table, comment_name = _Table(), ""
    for line in lines:
        is_full = len(table.rows) >= (table.announced or 0)
        row, header = CT_ROW.fullmatch(line.text), _CT_HEADER.fullmatch(line.text)
        if not line.text.strip():
            continue
        if row:
            if row[1] == "1" and table.rows:
                yield from table.drafts()
                table = _Table()
            table.rows.append((line.number, int(row[1]), row[2], int(row[3])))
            before, after = line.text.split()[2:4]
            table.before_first, table.after_last = table.before_first or before, after
            table.unlinked += [int(row[1]) - 1] * (before == "0") + [int(row[1])] * (after == "0")
        elif header and not is_full and _BROKEN_ROW.fullmatch(line.text) and table.rows:
            table.fault = table.fault or line
        elif header:
            # Of several lines that start with a number, the last above the rows is the header.
            if table.rows:
                yield from table.drafts()
            title = " ".join(name_in_title(header[2] or "").split("\t")[:1]).strip()
            table, comment_name = _Table(line.number, title or comment_name, int(header[1])), ""
        else:
            comment_name = name_in_comment(line.text) or comment_name
    yield from table.drafts()


def parse_bpseq(lines: Lines) -> Iterator[Draft]:
    table, name, stray = _Table(), "", None
    for line in lines:
        if row := BPSEQ_ROW.fullmatch(line.text):
            if row[1] == "1" or not table.rows:
                yield from table.drafts()
                table, name = _Table(name=name), ""
            table.rows.append((line.number, int(row[1]), row[2], int(row[3])))
            stray = None
        elif table.rows and _BROKEN_ROW.fullmatch(line.text):
            table.fault = table.fault or line
        elif line.text.strip():
            name = name_in_comment(line.text) or name or line.text.strip().lstrip("#>; ")
            stray = stray or (None if is_comment(line.text) else line)
    table.fault = table.fault or stray
    yield from table.drafts()
