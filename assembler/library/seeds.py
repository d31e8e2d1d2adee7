"""One family of a library: from its seed alignment to a profile HMM and the columns of that."""

import os
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from assembler.stockholm import CONSENSUS, HEADER, Block, blocks, merge_layers
from energy import InputError
from energy.errors import collecting_warnings
from energy.files import Line, text_lines
from energy.structures.structure import partners
from energy.thermo.codes import GAP_CODE, LETTER_CODES

MOST_BYTES, MOST_COLUMNS = 500_000_000, 20_000
_MOST_BUILT, _MOST_KEPT, _FEWEST_COLUMNS = 2000, 200, 8
_OCCUPIED, _OCCUPIED_IF_PAIRED = 0.5, 0.25


class Seed(NamedTuple):
    accession: str | None
    name: str
    codes: NDArray[np.int8]  # [row, column]
    partner: NDArray[np.intp]  # by column, or −1


class Columns(NamedTuple):
    """A family in the match columns of its HMM."""

    codes: NDArray[np.int8]  # [row, column]
    partner: NDArray[np.intp]
    emissions: NDArray[np.float32]  # [column, base]
    transitions: NDArray[np.float32]  # [boundary, HMMER's MM MI MD IM II DM DD]


def check_library(path: str) -> None:
    """Refuse at once what is too large or not Stockholm."""
    if not os.path.isfile(path):
        raise InputError(f"families is {path!r}, but there is no such file")
    with open(path, "rb") as stream:
        is_packed, size = stream.read(2) == b"\x1f\x8b", stream.seek(0, os.SEEK_END)
        if is_packed and size > 4:  # gzip ends with the size of its text
            stream.seek(-4, os.SEEK_END)
            size = max(size, int.from_bytes(stream.read(), "little"))
    if size > MOST_BYTES:
        raise InputError(
            f"{path} is cut short or holds {size:,} bytes, "
            f"but a library takes at most {MOST_BYTES:,}"
        )
    next(_lines(path))


def read_blocks(path: str) -> Iterator[Block]:
    return blocks(_lines(path))


def _lines(path: str) -> Iterator[Line]:
    lines, size, has_begun = enumerate(text_lines(path, 10 * MOST_COLUMNS), 1), 0, False
    while True:
        with collecting_warnings():  # Rfam's notes are not all UTF-8
            some = list(islice(lines, 200))
        for number, text in some:
            if (size := size + len(text) + 1) > MOST_BYTES:
                raise InputError(
                    f"{path} holds more than a library's limit of {MOST_BYTES:,} bytes"
                )
            if has_begun := has_begun or bool(HEADER.match(text)):
                yield Line(number, text)
        if not has_begun:
            raise InputError(
                f"{path} is no library of families: it does not start with '# STOCKHOLM'"
            )
        if not some:
            return


def name_of(block: Block, number: int) -> str:
    return _printable(block.notes.get("ID") or block.notes.get("AC") or f"family {number}")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text[:100])


def seed_of(block: Block, number: int) -> Seed:
    if not block.is_whole:
        raise InputError("it is cut short: a whole one ends with //")
    with collecting_warnings():
        consensus = merge_layers(block.structures[CONSENSUS])
    if consensus is None or not block.rows:
        raise InputError("it has no SS_cons" if block.rows else "it has no rows")
    if len(consensus) > MOST_COLUMNS:
        raise InputError(f"it has {len(consensus):,} columns, but the limit is {MOST_COLUMNS:,}")
    rows = []
    for name, pieces in block.rows.items():
        text = "".join(line.text for line in pieces)
        rows.append(LETTER_CODES[np.frombuffer(text.encode("ascii", "replace"), np.uint8)])
        if len(text) != len(consensus):
            raise InputError(f"row {name} has {len(text)} columns, but SS_cons {len(consensus)}")
        if rows[-1].min() < 0:
            raise InputError(f"row {name} has {text[rows[-1].argmin()]!r}, which is no base or gap")
    return Seed(
        _printable(block.notes.get("AC", "")) or None,
        name_of(block, number),
        np.array(rows),
        np.array(partners(consensus)),
    )


def build(seed: Seed, key: int) -> tuple[Any, Columns]:
    """The HMM is named by `key`. A consensus pair keeps its columns even if many rows lack them."""
    from pyhmmer import easel, plan7

    codes = _some(seed.codes[(seed.codes != GAP_CODE).any(axis=1)], _MOST_BUILT)
    occupied, is_paired = (codes != GAP_CODE).sum(axis=0) / max(1, len(codes)), seed.partner >= 0
    is_match = (occupied >= _OCCUPIED) | is_paired & (
        np.minimum(occupied, occupied[seed.partner]) >= _OCCUPIED_IF_PAIRED
    )
    if is_match.sum() < _FEWEST_COLUMNS:
        raise InputError(
            f"it has {is_match.sum()} filled columns, but a search needs {_FEWEST_COLUMNS}"
        )
    alphabet, letters = easel.Alphabet.rna(), np.frombuffer(b"NACGU-", np.uint8)
    rows = [
        easel.TextSequence(name=str(k), sequence=letters[row].tobytes().decode())
        for k, row in enumerate(codes)
    ]
    alignment = easel.TextMSA(name=str(key), sequences=rows)
    alignment.reference = "".join(np.where(is_match, "x", "."))
    builder = plan7.Builder(alphabet, architecture="hand")
    hmm: Any = builder.build_msa(alignment.digitize(alphabet), plan7.Background(alphabet))[0]
    partner = np.where(is_paired & is_match[seed.partner], is_match.cumsum()[seed.partner] - 1, -1)
    return hmm, Columns(
        _some(codes, _MOST_KEPT)[:, is_match],
        partner[is_match],
        np.array(hmm.match_emissions)[1:],
        np.array(hmm.transition_probabilities)[1:-1],
    )


def _some(rows: NDArray[np.int8], most: int) -> NDArray[np.int8]:
    return np.asarray(rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)])
