"""Other problems made of the strands of one: swapped, alone, or each with a copy of itself."""

from dataclasses import replace

import numpy as np

from assembler.folding.constraints import forced_pairs
from assembler.folding.evidence import Evidence
from assembler.folding.problem import Problem
from energy import Structure


def strands_of(problem: Problem) -> tuple[range, range]:
    return range(problem.cut or 0), range(problem.cut or 0, len(problem.sequence))


def made_of(problem: Problem, *strands: range) -> Problem:
    """Each base keeps its evidence. A demand that may need a strand that is left out is dropped."""
    bases = [base for strand in strands for base in strand]
    constraint, evidence = problem.constraint, problem.evidence
    if constraint is not None:
        constraint = _marks(constraint, strands, is_whole=len(set(bases)) == len(constraint))
    if evidence is not None:
        evidence = Evidence(evidence.pair_energies[np.ix_(bases, bases)], evidence.sources)
    return replace(
        problem,
        sequence="".join(problem.sequence[base] for base in bases),
        constraint=constraint,
        shape=problem.shape and tuple(problem.shape[base] for base in bases),
        evidence=evidence,
        cut=len(strands[0]) if len(strands) > 1 else None,
        must_join=problem.must_join and len(strands) > 1,
    )


def _marks(constraint: str, strands: tuple[range, ...], *, is_whole: bool) -> str:
    forced, marks, places = forced_pairs(constraint, len(constraint)), "", list[dict[int, int]]()
    for strand in strands:
        places.append({base: len(marks) + k for k, base in enumerate(strand)})
        marks += constraint[strand.start : strand.stop]
    if is_whole:
        places = [places[0] | places[1]]
    pairs = [(own[i], own[j]) for own in places for i, j in forced if i in own and j in own]
    kept, brackets = "x|" if is_whole else "x", str(Structure(len(marks), pairs))
    return "".join(mark if mark in kept else own for mark, own in zip(marks, brackets, strict=True))
