"""A second bound, which rules whole spans out before the search at a base begins.

The main bound is tuned for the whole suffix. Where 3′ arms are plentiful there but scarce within a
span, as in a run of G before a run of C, it is far too low on that span. This one lets 5′ arms go
free and charges a 3′ arm its cheapest whole fragment, so it is tight exactly there.
"""

from typing import NamedTuple

import numpy as np

from assembler.exact.assembly import NO_KNOT, Space, overhead
from assembler.exact.prices import Pieces, flush_gain, stem_price
from assembler.kernels.addresses import by_address
from assembler.kernels.compiler import helper
from assembler.kernels.molecule import Energies
from energy.thermo import formulas
from energy.thermo.tables import INFINITE, Integers


@by_address
class Spans(NamedTuple):
    cheapest: Integers  # by 3′ arm: the least energy of a fragment seen so far that has it
    prefix: Integers  # [b, k]: the cheapest tiling up to b with no 3′ arm (k = 0), or with some
    ending: Integers  # [j]: the same, ending with a 3′ arm that is not the first


def new_spans(pieces: Pieces, width: int) -> Spans:
    return Spans(
        np.full(len(pieces.price3), INFINITE),
        np.empty((width, 2), np.int64),
        np.empty(width, np.int64),
    )


@helper
def rule_out_spans(space: Space, pieces: Pieces, spans: Spans, target: Energies, i: int) -> None:
    """Call for each i in turn, from the 3′ end."""
    library, tables, prefix, width = (
        space.library,
        space.molecule.tables,
        spans.prefix,
        space.chart.width,
    )
    for fragment in range(
        library.arm_first[library.first_arm[i]], library.arm_first[library.first_arm[i + 1]]
    ):
        arm = pieces.arm3_of[fragment]
        spans.cheapest[arm] = min(spans.cheapest[arm], library.energy[fragment])
    for base in range(i, width):
        prefix[base, 0], prefix[base, 1], spans.ending[base] = 0, INFINITE, INFINITE
    # The overhead of a knot of one stem already holds that stem's price.
    least = overhead(space, 1, 0, 1, 1) - stem_price(tables)
    for base in range(i + 1, width):
        placed = formulas.span_term(tables, space.molecule.strand, i, base)
        if least + spans.ending[base] + placed >= target[base]:
            target[base] = NO_KNOT
        for k in range(2):
            # No base costs less than nothing, whether it is unpaired or in a 5′ arm.
            here = prefix[base, k] = min(prefix[base, k], prefix[base - 1, k])
            for filler in range(pieces.filler_count[base]):
                stop = pieces.filler_stop[base, filler]
                prefix[stop, k] = min(prefix[stop, k], here + pieces.filler_price[base, filler])
            for arm in range(pieces.first_arm3[base], pieces.first_arm3[base + 1]):
                stop, cost = (
                    pieces.arm3_stop[arm],
                    here + spans.cheapest[arm] + stem_price(tables) - flush_gain(tables),
                )
                prefix[stop, 1] = min(prefix[stop, 1], cost)
                if k:
                    spans.ending[stop] = min(spans.ending[stop], cost)
