"""A slow reference that evaluates cliques of plain helices. It shares only the formulas."""

import math
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from energy import Structure, classify, evaluate

CANONICAL = {"AU", "UA", "GC", "CG", "GU", "UG"}


def helices(sequence):
    sequence, cut = sequence.replace("&", ""), sequence.find("&")
    for i, j in combinations(range(len(sequence)), 2):
        pairs, joins = [], i < cut <= j
        while (i < cut <= j if joins else j - i > 3) and sequence[i] + sequence[j] in CANONICAL:
            pairs.append((i, j))
            if len(pairs) > 1:
                yield tuple(pairs)
            i, j = i + 1, j - 1


def compatible(one, other, cut=None):
    """Helices that stack end to end are one longer helix, which is a node of its own."""
    if {base for pair in one for base in pair} & {base for pair in other for base in pair}:
        return False
    return all(
        (a[-1][0] + 1, a[-1][1] - 1) != b[0] or cut in (b[0][0], a[-1][1])
        for a, b in ((one, other), (other, one))
    )


def meets(structure, constraint):
    paired = {base for pair in structure.pairs for base in pair}
    forced = Structure.parse(constraint.replace("x", ".").replace("|", "."))
    return set(forced.pairs) <= set(structure.pairs) and all(
        mark != ("x" if base in paired else "|") for base, mark in enumerate(constraint)
    )


def all_structures(sequence):
    length, cut = len(sequence.replace("&", "")), sequence.find("&") if "&" in sequence else None
    graph = nx.Graph()
    graph.add_nodes_from(helices(sequence))
    graph.add_edges_from(couple for couple in combinations(graph, 2) if compatible(*couple, cut))
    yield Structure(length, (), cut)
    for clique in nx.enumerate_all_cliques(graph):
        yield Structure(length, [pair for helix in clique for pair in helix], cut)


def energies(sequence, model, shape=None, constraint=None, max_genus=None, pair_energies=None):
    """The energy of every admissible structure."""
    found = {}
    for structure in all_structures(sequence):
        if constraint and not meets(structure, constraint):
            continue
        if max_genus is not None and any(k.genus > max_genus for k in classify(structure).knots):
            continue
        score = evaluate(sequence, structure, model=model, shape=shape, pair_energies=pair_energies)
        if score.admissible and score.total < math.inf:
            found[structure] = score.total
    return found


class Weights(NamedTuple):
    free_energy: float
    probabilities: dict
    pairs: np.ndarray
    topologies: Counter


def is_joined(structure):
    return any(i < (structure.cut or 0) <= j for i, j in structure.pairs)


def weights(energy_of, temperature, is_homodimer=False):
    thermal = 0.00198717 * (temperature + 273.15)
    least = min(energy_of.values())
    relative = {s: math.exp((least - energy) / thermal) for s, energy in energy_of.items()}
    if is_homodimer:
        relative = {s: weight / (1 + is_joined(s)) for s, weight in relative.items()}
    total = math.fsum(relative.values())
    probabilities = {structure: weight / total for structure, weight in relative.items()}
    length = len(next(iter(energy_of)))
    pairs, topologies = np.zeros((length, length)), Counter()
    for structure, probability in probabilities.items():
        topologies[classify(structure).label] += probability
        for pair in structure.pairs:
            pairs[pair] += probability
    return Weights(least - thermal * math.log(total), probabilities, pairs + pairs.T, topologies)
