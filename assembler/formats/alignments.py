"""Files of related sequences: read with their gaps, and written as Stockholm."""

from collections import Counter
from typing import NamedTuple

from assembler.evidence.rows import check_rows, own_row
from assembler.formats.limits import Limit
from assembler.formats.reading import entry_of, read_drafts
from assembler.formats.record import sequence_of
from assembler.formats.writing import one_line
from energy import InputError, Structure
from energy.files import FilePath, source_name
from energy.sequence import GAPS, letters_of
from energy.structures.brackets import CLOSING, OPENING

_LIMIT = Limit(1_000_000)
_MOST_BASES = 200_000_000
# In WUSS, brackets of every kind nest, and letters cross them.
_WUSS = str.maketrans(OPENING[:27] + CLOSING[:27], "<" + OPENING[4:] + ">" + CLOSING[4:])


class Alignment(NamedTuple):
    names: tuple[str, ...]
    rows: tuple[str, ...]

    def for_sequence(self, _: str) -> tuple[str, ...]:
        return self.rows


def read_alignment(path: FilePath) -> Alignment:
    """The rows as they stand, aligned or not."""
    names, rows, size = [], [], 0
    for number, draft in enumerate(read_drafts(path, None, _LIMIT), 1):
        text = "\n".join(line.text for line in draft.aligned)
        if text and not text.strip(f"{GAPS} \n"):
            continue  # a slice of a longer alignment may leave a row empty
        record = entry_of(path, number, draft, _LIMIT).require()
        names.append(record.name)
        rows.append(letters_of(text) or sequence_of(record))
        if (size := size + len(rows[-1])) > _MOST_BASES:
            raise InputError(
                f"{source_name(path)} has more than the limit of {_MOST_BASES:,} bases"
            )
    return Alignment(tuple(names), tuple(check_rows(source_name(path), rows)))


def render_stockholm(alignment: Alignment, sequence: str, structure: Structure) -> str:
    """The structure of one row becomes the consensus, knots included."""
    marks = iter(str(structure).translate(_WUSS))
    row = alignment.rows[own_row(list(alignment.rows), sequence)]
    consensus = "".join("." if base == "-" else next(marks) for base in row)
    seen, names = Counter[str](), []
    for name in alignment.names:
        word = "".join(one_line(name).split()[:1]).lstrip("#/") or "row"
        seen[word] += 1
        names.append(word if seen[word] == 1 else f"{word}_{seen[word]}")
    lines = [*zip(names, alignment.rows, strict=True), ("#=GC SS_cons", consensus)]
    width = max(len(name) for name, _ in lines)
    return (
        "# STOCKHOLM 1.0\n\n"
        + "".join(f"{name:{width}}  {text}\n" for name, text in lines)
        + "//\n"
    )
