import json
from pathlib import Path

import numpy as np
import pytest

from assembler import boltzmann, mutants
from energy import InputError
from tests.cases import BWYV


def test_a_named_variant_is_that_of_the_whole_scan_in_any_spelling():
    expected = next(one for one in mutants(BWYV) if one.name == "C11G")
    assert mutants(BWYV, only=["C11G", "c11g", "11C>G", expected.sequence]) == [expected] * 4
    assert mutants(BWYV, only=["C-9G"], offset=-20)[0].changes == expected.changes == ((10, "G"),)
    wild, own = boltzmann(BWYV), boltzmann(expected.sequence)
    assert (
        set(expected.lost) == set(wild.mfe.structure.pairs) - set(own.mfe.structure.pairs) != set()
    )
    assert expected.free_energy_change == round(own.free_energy - wild.free_energy, 2)
    moved = abs(own.pair_probabilities - wild.pair_probabilities).sum(axis=1)
    moved += abs(own.unpaired_probabilities - wild.unpaired_probabilities)
    assert expected.distance == pytest.approx(np.mean(moved) / 2, abs=1e-4)


def test_insertions_and_deletions_keep_the_wild_types_positions():
    same, longer, shorter = mutants(
        BWYV, only=[BWYV, BWYV[:20] + "UUU" + BWYV[20:], "A" + BWYV[1:19] + BWYV[22:]]
    )
    assert (same.name, same.distance, same.lost, same.gained) == ("wild type", 0, (), ())
    assert (longer.name, longer.changes, longer.lost, longer.gained) == ("20insUUU", (), (), ())
    assert shorter.name.startswith("G1A+del") and shorter.changes == ((0, "A"),)
    (stem,) = mutants("AGGACGAAAGUCCA", only=["AGGAGCGAAAGCUCCA"])
    assert stem.gained == ((None, None),) and not stem.lost and 0 <= stem.distance < 0.1


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("G11A", "the base at position 11 is C"),
        ("G99A", "runs from 1 to 28"),
        ("C11G+C11A", "twice"),
        ("C11C", "changes nothing"),
        ("del11", "no change such as"),
        ("U" * 28, "must share half"),
    ],
)
def test_wrong_variants(name, message):
    with pytest.raises(InputError, match=message):
        mutants(BWYV, only=[name])


@pytest.mark.parametrize(
    "text", ["C111G\nC111G+G127C\n", "id;Mutation\r\n1;C111G\r\n2;C111G+G127C\r\n", None]
)
def test_the_flag_takes_the_users_numbers(command, text):
    Path("v.csv").write_text(text or "")
    only = "v.csv" if text else "C111G, C111G+G127C"
    out = command("mutants", BWYV, "--only", only, "--offset", "100", "--format", "json")[1]
    single, double = map(json.loads, out.splitlines())
    assert (single["mutant"], double["lost"]) == ("C111G", []) and [111, 127] in single["lost"]


def test_the_report_and_picture_of_one_variant(command):
    status, out, err = command("mutants", BWYV, "--only", "C11G", "--plot", "a.svg")
    assert (status, err) == (0, "") and "11-27" in out
    assert "the pairs that are lost" in Path("a.svg").read_text()
    assert (
        "several variants" in command("mutants", BWYV, "--only", "C11G,C12G", "--plot", "a.svg")[2]
    )
