"""Well-known inputs, and seeded random ones in which rare kinds of structure can win."""

import csv
import json
import math
import os
import random
from itertools import islice
from pathlib import Path

import pytest

from energy import Model, Structure, classify, evaluate
from tests import brute_force

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests/assembler/commands/cases"
DATA = Path(os.environ.get("GENUSFOLD_DATA") or ROOT / "no data")
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="GENUSFOLD_DATA names no folder of reference data"
)

PAPER = Model.named("paper")
BWYV = "GGCGCGGCACCGUCCGCGGAACAAACGG"
BWYV_KNOT = Structure.parse("..(((((..[[[[)))))......]]]]")
DEEP_GROOVE = "CGCAACCACACCACGCGAAAAAGUGGUGUGGU"  # one base spans a helix of ten pairs

# Each letter is a helix to plant. Spacers of A keep the number of structures small.
PLANS = (
    "ABAB", "ABACBC", "ABCABC", "ABCDCADB", "ABCBAC", "ABCBCA", "ABCDCDAB", "ABCACB", "ABCCAB",
    "ABACDCDB", "ABABCDCD", "ABCDBDCA",
)  # fmt: skip


def known_rows(name):
    """The few rows that are typed into the suite, and all of the reference data if it is there."""
    paths = [path for path in (ROOT / "tests/known" / name, DATA / "cases" / name) if path.exists()]
    return [
        row
        for path in paths
        for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t")
    ]


def random_sequence(rng, length, letters="ACGU"):
    return "".join(rng.choices(letters, k=length))


def random_structure(rng, length, pairs):
    bases = rng.sample(range(length), 2 * pairs)
    return Structure(length, zip(bases[::2], bases[1::2], strict=True))


def covarying_rows(sequence, structure, count, change=0.3, seed=0):
    """The sequence, and relatives that keep its pairs."""
    rng, rows = random.Random(seed), [sequence]
    for _ in range(count):
        bases = [rng.choice("ACGU") if rng.random() < change else base for base in sequence]
        for i, j in structure.pairs:
            is_new = rng.random() < 2 * change
            bases[i], bases[j] = (
                rng.choice(["GC", "CG", "AU", "UA"]) if is_new else (sequence[i], sequence[j])
            )
        rows.append("".join(bases))
    return rows


def random_model(rng):
    """Knots are cheap enough to win, and every term is drawn, on or off."""

    def draw(low, high):
        return round(rng.uniform(low, high), 2)

    model = PAPER.replace(
        mu_g=draw(0, 1), mu_c=draw(0, 1), knot_start=draw(-3, 2), extra_stem=draw(-1.5, 1.5),
        band_cut=draw(-1, 1.5), stem_loop=draw(-2, 2), gap_base=draw(0, 0.1), gap_branch=draw(0, 1),
        flush=draw(-1.5, 0.5), knot_in_knot=draw(-4, 2), knot_in_loop=draw(-13, 0),
        parameters=rng.choice(["Turner2004", "Andronescu2007"]),
    )  # fmt: skip
    if rng.random() < 0.5:
        model = model.replace(
            deep_strain=draw(0, 1), shallow_strain=draw(0, 0.5), knot_reach=draw(0, 20),
            stem_gc=draw(-0.3, 0.3), stem_au=draw(-0.5, 0.5), stem_gu=draw(-0.5, 0.5),
            longest_link=rng.choice([3, 5, 8, math.inf]),
        )  # fmt: skip
    if rng.random() < 0.3:
        names = "stack", "hairpin", "bulge.1", "multiloop_closing", "multiloop_base", "stem_end"
        model = model.replace(corrections={name: draw(-0.8, 0.8) for name in names})
    return model


def planted_sequence(rng):
    plan, arms, sequence = rng.choice(PLANS), {}, ""
    for letter in plan:
        if letter in arms:
            sequence += arms[letter][::-1].translate(str.maketrans("ACGU", "UGCA"))
        else:
            arms[letter] = random_sequence(rng, rng.choice([2, 2, 2, 3]), "GGGCCCU")
            sequence += arms[letter]
        sequence += "A" * rng.choice([0, 1, 2, 2, 3, 4])
    return sequence


def small_case(seed, most_structures=1200):
    """A generator, a sequence with few enough structures to list, and a model."""
    rng = random.Random(seed)
    while True:
        sequence = (
            planted_sequence(rng)
            if rng.random() < 0.8
            else random_sequence(rng, rng.randint(12, 26))
        )
        if not any(islice(brute_force.all_structures(sequence), most_structures, None)):
            return rng, sequence, random_model(rng)


def two_strand_case(seed, most_structures=600):
    """Like `small_case`. One in five is a homodimer."""
    rng = random.Random(seed)
    while True:
        whole = planted_sequence(rng) if rng.random() < 0.8 else random_sequence(rng, 16)
        cut = rng.randrange(1, len(whole))
        sequence = f"{whole[:cut]}&{whole[:cut] if seed % 5 == 0 else whole[cut:]}"
        if len(list(islice(brute_force.all_structures(sequence), most_structures))) in range(
            5, most_structures
        ):
            model = random_model(rng).replace(knot_between=round(rng.uniform(-8, 2), 2))
            return rng, sequence, model


def random_data(rng, sequence):
    """A constraint that follows some structure, give or take a mark, and reactivities."""
    structure = rng.choice(list(brute_force.all_structures(sequence)))
    sequence = sequence.replace("&", "")
    forced = Structure(len(sequence), [pair for pair in structure.pairs if rng.random() < 0.25])
    paired = {base for pair in structure.pairs for base in pair}
    marks = [
        ("|" if (base in paired) ^ (rng.random() < 0.15) else "x")
        if mark == "." and rng.random() < 0.15
        else mark
        for base, mark in enumerate(str(forced))
    ]
    shape = [
        rng.choice([math.nan, -999, 0, rng.expovariate(2), rng.expovariate(2)]) for _ in sequence
    ]
    return {"constraint": "".join(marks), "shape": shape}


def random_pair_energies(rng, sequence):
    spread, sequence = rng.choice([0.5, 2, 5]), sequence.replace("&", "")
    return [
        [rng.gauss(0, spread) * (i < j) for j in range(len(sequence))] for i in range(len(sequence))
    ]


def traits(sequence, structure, model):
    """The kinds of term that a structure is charged, and the genus of each of its knots."""
    kinds = {term.kind for term in evaluate(sequence, structure, model=model).terms}
    return kinds | {f"genus {knot.genus}" for knot in classify(structure).knots}


HARD = random_sequence(random.Random(0), 400, "GC")  # any search of it runs to its time limit


def energy_of(run, call):
    return json.loads(run(f"{call} --format json")[1])["energy"]
