"""Keeps the branch and bound to the knots of one word.

The stems so far, with parallel ones collapsed, must spell what the word's own first bands do, with
as many arms placed. Prefixes are compared by a hash, which can only let too much through. A whole
knot is compared letter by letter.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact.crossings import MAX_STEMS
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from energy import Structure, topology
from energy.thermo.tables import Integers

_PRIME = (1 << 31) - 1


@by_address
class Word(NamedTuple):
    letters: Integers  # the band of each arm; empty if any knot will do
    prefixes: Integers
    genus: int
    crossings: int
    arms: Integers  # scratch: the stem of each arm in hand
    band: Integers  # scratch, by stem


def new_word(diagram: Structure | None = None) -> Word:
    scratch = np.empty(2 * MAX_STEMS, np.int64), np.empty(MAX_STEMS, np.int64)
    if diagram is None:
        return Word(np.empty(0, np.int64), np.empty(0, np.int64), 0, 0, *scratch)
    letters = np.empty(len(diagram), np.int64)
    for band, pair in enumerate(diagram.pairs):
        letters[list(pair)] = band
    word = Word(
        letters,
        letters.copy(),
        topology.genus(diagram),
        topology.crossing_number(diagram),
        *scratch,
    )
    for placed in range(1, len(letters) + 1):
        known = letters[letters <= letters[:placed].max()]
        word.arms[: len(known)] = known
        word.prefixes[placed - 1] = _signature(word, len(known), placed, 0)
    return word


@helper
def may_spell(word: Word, count: int, placed: int, joining: int) -> bool:
    """Judge the first `count` of `word.arms`: `placed` ones, then the reserved.

    The word does not say where a break parts two bands, so only a whole knot heeds `joining`.
    """
    signature = _signature(word, count, placed, 0 if placed < count else joining)
    if placed < count:
        for prefix in word.prefixes:  # noqa: SIM110
            if prefix == signature:
                return True
        return False
    length = 0
    for stem in word.arms[:count]:
        if word.band[stem] >= 0:
            if length == len(word.letters) or word.letters[length] != word.band[stem]:
                return False
            length += 1
    return length == len(word.letters)


@helper
def _signature(word: Word, count: int, placed: int, joining: int) -> int:
    """Also number the bands in `word.band`, with −1 for a stem that runs inside the one before."""
    arms, band = word.arms, word.band
    opened = follows = precedes = 0
    for place in range(count):
        stem = arms[place]
        if opened >> stem & 1:
            precedes |= int(place + 1 < count and arms[place + 1] == stem - 1) << stem
        else:
            follows |= int(place > 0 and arms[place - 1] == stem - 1) << stem
        opened |= 1 << stem
    bands = signature = 0
    follows &= ~(joining ^ joining << 1)
    for stem in range(count // 2):
        band[stem] = -1 if (follows & precedes) >> stem & 1 else bands
        bands += band[stem] >= 0
    for place in range(count):
        if band[arms[place]] >= 0:
            signature = (signature * 1009 + 2 * band[arms[place]] + 1 + (place < placed)) % _PRIME
    return signature
