"""The binding sites of a small RNA as people read them."""

import shlex
from collections.abc import Iterator
from itertools import pairwise

from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.studies.binding_sites import Site
from energy import Model
from energy.thermo.model import in_letters_of

_SURROUNDINGS = 40  # bases on either side of a site


def drawn_duplex(site: Site, query: str, target: str) -> list[str]:
    """The target from 5′ to 3′, above the query from 3′ to 5′."""
    pairs = site.pairs[::-1]
    upper, lower = target[pairs[0][1]], query[pairs[0][0]]
    rungs = _rung(upper, lower)
    for (i, j), (p, q) in pairwise(pairs):
        own, other = target[j + 1 : q], query[p + 1 : i][::-1]
        width = max(len(own), len(other))
        upper += own.ljust(width, "-") + target[q]
        lower += other.ljust(width, "-") + query[p]
        rungs += " " * width + _rung(target[q], query[p])
    (last, start), (first, stop) = pairs[0], pairs[-1]
    return [
        f"target {start + 1:>5} 5'-{upper}-3' {stop + 1}",
        f"{'':16}{rungs}",
        f"query  {last + 1:>5} 3'-{lower}-5' {first + 1}",
    ]


def _rung(first: str, second: str) -> str:
    return ":" if "G" in first + second and "C" not in first + second else "|"


def describe_sites(
    found: list[Site], query: str, target: str, model: Model, model_flags: list[str]
) -> Iterator[str]:
    query, target = in_letters_of(model, query), in_letters_of(model, target)
    if not found:
        yield "No site gains more by pairing than it costs to open."
        return
    for rank, site in enumerate(found, 1):
        place = site.to_dict()
        yield (
            f"Site {rank} pairs bases {place['target_start'] + 1}-{place['target_stop']} of the "
            f"target with {place['query_start'] + 1}-{place['query_stop']} of the query, for "
            f"{site.energy:.2f} kcal/mol."
        )
        yield (
            f"Its duplex gives {site.hybrid_energy:.2f}, and opening both strands costs "
            f"{site.opening_energy:.2f}."
        )
        yield from ("", *(f"  {line}" for line in drawn_duplex(site, query, target)), "")
    place = found[0].to_dict()
    start = max(0, place["target_start"] - _SURROUNDINGS)
    stop = min(
        len(target), place["target_stop"] + _SURROUNDINGS, start + MAX_LENGTH[EXACT] - len(query)
    )
    yield "These sites are not proven. Their opening energies are ViennaRNA's, without knots."
    yield f"To fold the query with the best site's surroundings, bases {start + 1}-{stop}:"
    yield "  " + shlex.join(["genusfold", "bind", query, target[start:stop], *model_flags])
