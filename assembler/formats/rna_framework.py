"""The XML of RNA Framework's rf-norm. Entities are refused, never expanded."""

from collections.abc import Iterator

from assembler.formats.cells import reactivity
from assembler.formats.profile import Reactivities, Rows
from energy import InputError
from energy.files import LineError, Lines
from energy.sequence import clean_sequence


def recognises(head: list[str]) -> bool:
    return any(
        text.lstrip().startswith(("<?xml", "<data ", "<data>", "<!DOCTYPE data"))
        for text in head[:10]
    )


def parse(lines: Lines, source: str = "") -> Iterator[Reactivities]:
    from defusedxml import DefusedXmlException, ElementTree

    text = "\n".join(line.text for line in lines)
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise LineError(
            1, "the XML declares a document type or an entity, which is refused"
        ) from None
    except ElementTree.ParseError as error:
        raise LineError(error.position[0], f"the XML is malformed: {error}") from None
    # Only DMS is read at A and C alone.
    reagent = "DMS" if sorted(root.get("reactive", "")) == ["A", "C"] else None
    end = line = 0
    for transcript in root.iter("transcript"):
        start, end = end, max(end, text.find("<transcript", end)) + 1
        line = max(1, line) + text.count("\n", start, end)
        try:
            sequence = clean_sequence(transcript.findtext("sequence") or "")
            cells = (
                "".join((transcript.findtext("reactivity") or "").split()).rstrip(",").split(",")
            )
            if len(cells) != len(sequence):
                raise InputError(
                    f"the transcript has {len(sequence)} bases, but {len(cells)} reactivities"
                )
            rows: Rows = {k: (line, None, reactivity(cell)) for k, cell in enumerate(cells, 1)}
        except InputError as error:
            raise LineError(line, str(error)) from None
        yield Reactivities(source, rows, sequence, reagent, transcript.get("id", ""), True)
