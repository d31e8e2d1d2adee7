"""RNAstructure's `.seq`: comments, one title line, then bases up to a `1`."""

import re
from collections.abc import Iterator
from functools import partial

from assembler.formats.drafts import Draft, content_of, is_comment, refused, ungapped_record
from assembler.formats.lines import is_sequence, is_structure
from energy.files import Lines


def recognises(head: list[str]) -> bool:
    content = content_of(head)
    if not content or any(text.startswith(">") for text in content):
        return False
    is_named = not is_sequence(content[0]) and not is_structure(content[0])
    if not is_named and not any(text.startswith(";") for text in head):
        return False
    # The 1 of a long sequence lies beyond the lines in hand.
    is_long = is_named and head[0].startswith(";") and len(content) > 150
    return is_long or any(map(_ends_sequence, content[is_named:]))


def _ends_sequence(text: str) -> bool:
    return text == "1" or (bool(re.fullmatch(r"[A-Za-z\s]*1", text)) and is_sequence(text))


def parse(lines: Lines) -> Iterator[Draft]:
    start, name, pieces = 0, "", list[str]()
    for line in lines:
        text = line.text.strip()
        if not text or is_comment(text):
            continue
        if not start:
            # The title may be blank, and then the bases come at once.
            is_title = not (len(text) >= 10 and is_sequence(text) and text.rstrip("1").isalpha())
            start, name, pieces = line.number, text if is_title else "", []
            if is_title:
                continue
        pieces.append(text)
        if text.endswith("1"):
            bases = "\n".join(pieces)[:-1]
            yield Draft(start, name, partial(ungapped_record, sequence=bases, structure=None))
            start = 0
    if start:
        yield refused(start, name, "the sequence is cut short: in a .seq file it ends with 1")
