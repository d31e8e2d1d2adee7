"""The topology of a knot under assembly, from its crossing matrix over GF(2).

Which stems cross is all that the topology depends on. In ABAB the rows are 01 and 10: rank 2, so
genus 1.

Stems are numbered by their 5′ arm. Row s is a bit mask of the stems that s crosses. A search that
would need more than `MAX_STEMS` in one knot, which takes 250 bases, gives up its proof.
"""

from assembler.kernels.compiler import helper
from energy.thermo.tables import Integers

MAX_STEMS = 62


@helper
def genus(crosses: Integers, stems: int, scratch: Integers) -> int:
    """Half the rank of the crossing matrix."""
    rank = 0
    for stem in range(stems):
        row = crosses[stem]
        for pivot in range(rank):
            row = min(row, row ^ scratch[pivot])
        if row:
            scratch[rank] = row
            rank += 1
    return rank // 2


@helper
def primitive_counts(crosses: Integers, stems: int, joining: int) -> tuple[int, int, int]:
    """Count the bands, their crossings, and the connected components that they form.

    A stem continues the band of the one before it if both cross the same stems and it lies inside
    it. In a connected diagram, successive stems with equal rows always do. The break lies between
    them if only one is in the mask of stems `joining` two strands.
    """
    leaders = 1
    for stem in range(1, stems):
        if crosses[stem] != crosses[stem - 1] or (joining ^ joining << 1) >> stem & 1:
            leaders |= 1 << stem
    crossings = components = seen = 0
    for stem in range(stems):
        if leaders >> stem & 1:
            crossings += _count_bits(crosses[stem] & leaders)
            if not seen >> stem & 1:
                seen |= component(crosses, stems, stem)
                components += 1
    return _count_bits(leaders), crossings // 2, components


@helper
def component(crosses: Integers, stems: int, stem: int) -> int:
    """The mask of the stems that crossings connect to `stem`."""
    found, before = 1 << stem, 0
    while found != before:
        before = found
        for other in range(stems):
            if found >> other & 1:
                found |= crosses[other]
    return found


@helper
def _count_bits(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count
