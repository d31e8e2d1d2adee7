"""What a library says of the references: as it is, and less the rows that are nearly each RNA."""

import random
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import repeat
from pathlib import Path

import numpy as np

from assembler.evidence.known_families import recognise
from assembler.evidence.rows import decode
from assembler.library.index import open_library
from assembler.library.search import FamilyIndex
from assembler.library.seeds import Seed, build, read_blocks, seed_of
from energy import InputError
from energy.thermo.codes import GAP_CODE
from fitting.families import Pool, pool_of
from fitting.references import Reference

FILE = "Rfam.seed.gz"
MADE_FROM_IT = "rfam"  # this set's F1 would flatter the library
_NEARLY = 0.8


def library_pools(
    path: Path, references: Sequence[Reference], executor: Executor
) -> tuple[list[Pool], list[Pool]]:
    """A pool for each reference, empty without a match. Its name starts with its family."""
    open_library(str(path))
    both = list(executor.map(_pools, repeat(str(path)), references, chunksize=8))
    return [pools[0] for pools in both], [pools[1] for pools in both]


def shuffled_matches(path: Path, references: Sequence[Reference]) -> int:
    library, rng = open_library(str(path)), random.Random(0)
    shuffled = ("".join(rng.sample(one.sequence, len(one.sequence))) for one in references)
    return sum(bool(library.matches(sequence)) for sequence in shuffled)


def _pools(path: str, reference: Reference) -> tuple[Pool, Pool]:
    library = open_library(path)
    found = recognise(reference.sequence, library)
    for match in found.sources["matches"][:1]:
        reference = replace(
            reference, name=f"{match['accession'] or match['name']} {reference.name}"
        )
    distant = recognise(reference.sequence, _without_near_rows(path, library, reference.sequence))
    return pool_of(reference, found.features), pool_of(reference, distant.features)


def _without_near_rows(path: str, library: FamilyIndex, sequence: str) -> FamilyIndex:
    """Only the families that match with those rows are built again."""
    from Bio.Align import PairwiseAligner
    from pyhmmer import easel, plan7

    aligner = PairwiseAligner(
        mode="global",
        match_score=2,
        mismatch_score=-1,
        open_gap_score=-4,
        extend_gap_score=-1,
        end_gap_score=0,
    )

    def is_far(row: str) -> bool:
        same = aligner.align(sequence, row)[0].counts().identities
        return bool(same <= _NEARLY * min(len(sequence), len(row)))

    alphabet, columns = easel.Alphabet.rna(), {}
    profiles = plan7.OptimizedProfileBlock(alphabet)
    for key in sorted({match.key for match in library.candidates(sequence)}):
        seed = _seeds(path)[library.names[key]]
        far = np.array([is_far(decode(row[row != GAP_CODE])) for row in seed.codes])
        with suppress(InputError):
            hmm, columns[key] = build(seed._replace(codes=seed.codes[far]), key)
            profiles.append(hmm.to_profile(plan7.Background(alphabet)).to_optimized())
    return FamilyIndex(profiles, library.names, columns.__getitem__)


@cache
def _seeds(path: str) -> dict[tuple[str | None, ...], Seed]:
    seeds: dict[tuple[str | None, ...], Seed] = {}
    for number, block in enumerate(read_blocks(path), 1):
        with suppress(InputError):
            seed = seed_of(block, number)
            seeds[seed.accession, seed.name] = seed
    return seeds
