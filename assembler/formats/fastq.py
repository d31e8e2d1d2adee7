"""FASTQ, through Biopython. Qualities are not used."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from assembler.formats.drafts import Draft, content_of, ungapped_record
from assembler.formats.lines import is_sequence
from energy import InputError
from energy.files import LineError, Lines


def recognises(head: list[str]) -> bool:
    content = content_of(head)
    return (
        len(content) > 2
        and content[0].startswith("@")
        and is_sequence(content[1])
        and any(text.startswith("+") for text in content)
    )


class _Handle:
    """Lines as the text file that Biopython expects, from the first title on."""

    def __init__(self, lines: Lines) -> None:
        self._lines, self.number = lines, 0

    def read(self, _: int) -> str:
        return ""

    def readline(self) -> str:
        for number, text in self._lines:
            if text.strip() and (self.number or not text.startswith("#")):
                self.number = number
                return f"{text.strip()}\n"
        return ""

    def __iter__(self) -> Iterator[str]:
        return iter(self.readline, "")

    def __next__(self) -> str:
        return next(iter(self))


def parse(lines: Lines) -> Iterator[Draft]:
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    handle: Any = _Handle(lines)
    start = 1
    try:
        for title, bases, _ in FastqGeneralIterator(handle):
            yield Draft(start, title, partial(ungapped_record, sequence=bases, structure=None))
            start = handle.number
    except InputError:
        raise
    except ValueError as error:
        raise LineError(handle.number, f"this is not whole FASTQ: {error}") from None
