"""Files of related sequences: read with their gaps, and written as Stockholm."""

import re
from collections.abc import Sequence
from itertools import chain, count, groupby
from typing import NamedTuple

from assembler.evidence.insertions import Unpadded, as_written, without_gaps
from assembler.evidence.rows import check_rows, own_row
from assembler.formats.limits import Limit, check_size
from assembler.formats.reading import dialect_of, entry_of, read_drafts
from assembler.formats.record import Record, sequence_of, structure_of
from assembler.formats.writing import one_line, refuse_break
from assembler.stockholm import Block
from energy import InputError
from energy.errors import warn
from energy.files import FilePath, source_name
from energy.sequence import GAPS, letters_of
from energy.structures.brackets import CLOSING, OPENING

_LIMIT = Limit(1_000_000)
_MOST_BASES = 200_000_000
# In WUSS, brackets of every kind nest, and letters cross them.
_WUSS = str.maketrans(OPENING[:27] + CLOSING[:27], "<" + OPENING[4:] + ">" + CLOSING[4:])


class Alignment(NamedTuple):
    names: tuple[str, ...]
    rows: Sequence[str]
    title: str = ""  # Stockholm's ID
    reference: str = ""  # and its RF

    def holds(self, sequence: str) -> bool:
        return sequence in without_gaps(self.rows)

    def cut(self, sequence: str, part: slice) -> "Alignment":
        """The columns of some of the sequence's bases."""
        own = self.rows[own_row(self.rows, sequence)]
        columns = [k for k, base in enumerate(own) if base != "-"][part]
        kept = slice(columns[0], columns[-1] + 1)
        if isinstance(self.rows, Unpadded):
            return self._replace(rows=self.rows.cut(kept.start, kept.stop))
        return self._replace(
            rows=tuple(row[kept] for row in self.rows), reference=self.reference[kept]
        )


class Alignments(NamedTuple):
    """Those of one file, which are never merged."""

    source: str
    members: tuple[Alignment, ...]

    def choose(self, sequence: str) -> Alignment:
        if len(self.members) == 1:
            return self.members[0]
        if not (holding := [one for one in self.members if one.holds(sequence)]):
            raise InputError(
                f"{self.source} has {len(self.members)} alignments, but the sequence is a row of "
                "none; give a file of the one to use"
            )
        if len(holding) > 1:
            warn(f"{self.source}: {len(holding)} alignments hold the sequence; the first is used")
        return holding[0]

    def for_sequence(self, sequence: str) -> Sequence[str]:
        return self.choose(sequence).rows

    def find(self, name: str | None) -> tuple[Alignment, int]:
        """The first row, or that of this name, first word, name without `/start-end` or number."""
        rows = [(one, k) for one in self.members for k in range(len(one.rows))]
        words = [(one.names[k].split() or [""])[0] for one, k in rows]
        for (one, k), word in zip(rows, words, strict=True):
            if name in (None, one.names[k], word):
                return one, k
        found = [k for k, word in enumerate(words) if re.sub(r"/\d+-\d+$", "", word) == name]
        if len(found) > 1:
            named = ", ".join(words[k] for k in found[:5])
            raise InputError(f"--row is {name!r}, but {len(found)} rows have that name: {named}")
        if not (found := found or [k for k in range(len(rows)) if name == str(k + 1)]):
            raise InputError(
                f"--row is {name!r}, but {self.source} has no such row; its first is {words[0]!r}"
            )
        return rows[found[0]]


def read_alignment(path: FilePath) -> Alignments:
    """The rows as they stand, aligned or not."""
    source, members, size = source_name(path), [], 0
    check_size(path, "related sequences")
    drafts = enumerate(read_drafts(path, None, _LIMIT, are_rows=True), 1)
    for _, own in groupby(drafts, lambda numbered: id(numbered[1].block)):
        names, rows = [], []
        for number, draft in own:
            block, text = draft.block, "\n".join(line.text for line in draft.aligned)
            if text and not text.strip(f"{GAPS} \n"):
                names.append(draft.name)
                rows.append(text)
                continue
            record = entry_of(path, number, draft, _LIMIT).require()
            names.append(record.name)
            rows.append(letters_of(text) or sequence_of(record))
            if (size := size + len(rows[-1])) > _MOST_BASES:
                raise InputError(f"{source} has more than the limit of {_MOST_BASES:,} bases")
        checked = check_rows(source, rows, dialect_of(path, block))
        # A slice of a longer alignment may leave a row empty.
        if kept := [k for k, bases in enumerate(without_gaps(checked)) if bases]:
            notes = (block.notes.get("ID", ""), block.reference) if isinstance(block, Block) else ()
            texts = [as_written(checked)[k] for k in kept]
            own_rows = Unpadded(texts) if isinstance(checked, Unpadded) else tuple(texts)
            members.append(Alignment(tuple(names[k] for k in kept), own_rows, *notes))
    if not members:
        raise InputError(f"{source}: no row has a base")
    return Alignments(source, tuple(members))


def render_stockholm(
    record: Record, number: int, alignment: Alignment | None = None, *, is_dna: bool = False
) -> str:
    """The record's structure becomes the consensus, knots included."""
    refuse_break(record, "stockholm")
    sequence = sequence_of(record)
    alignment = alignment or Alignment((record.name,), (sequence,))
    marks = iter(str(structure_of(record)).translate(_WUSS))
    row = alignment.rows[own_row(alignment.rows, sequence)]
    if (size := len(row) * len(alignment.rows)) > _MOST_BASES:
        raise InputError(
            f"as Stockholm the rows take {size:,} letters, but the limit is {_MOST_BASES:,}"
        )
    lines: dict[str, str] = {}
    for word, text in zip(map(_word, alignment.names), alignment.rows, strict=True):
        names = chain([word], (f"{word}_{k}" for k in count(2)))
        lines[next(name for name in names if name not in lines)] = (
            text.replace("U", "T") if is_dna else text
        )
    lines["#=GC SS_cons"] = "".join("." if base == "-" else next(marks) for base in row)
    if len(alignment.reference) == len(row):
        lines["#=GC RF"] = alignment.reference
    title = _word(alignment.title or record.name) + (f".{number}" if number > 1 else "")
    width = max(map(len, lines))
    body = "".join(f"{name:{width}}  {text}\n" for name, text in lines.items())
    return f"# STOCKHOLM 1.0\n#=GF ID {title}\n\n{body}//\n"


def _word(name: str) -> str:
    return "".join(one_line(name).split()[:1]).lstrip("#/") or "row"
