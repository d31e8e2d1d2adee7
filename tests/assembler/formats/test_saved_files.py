import gzip
import json
import math
import random
import warnings
from contextlib import suppress
from csv import QUOTE_NONE, DictReader
from pathlib import Path

import pytest

from assembler import Record, read, read_reactivities
from assembler.formats.reading import INPUT_FORMATS
from energy import InputError
from energy.sequence import clean_sequence
from tests.cases import BWYV, BWYV_KNOT, DATA, needs_data

INPUTS = Path(__file__).with_name("inputs")
CASES = list(
    DictReader(
        (INPUTS / "expected.tsv").read_text("utf-8").splitlines(),
        delimiter="\t",
        quoting=QUOTE_NONE,
    )
)
HAIRPIN = "..(((((......))))).........."
VALUES = " ".join(f"0.{k % 10}" for k in range(28))
MORE = {
    "embl": (
        f"ID   one; SV 1; linear; 28 BP.\nXX\nSQ   Sequence 28 BP;\n     {BWYV.lower()}   28\n//\n"
    ),
    "st": f'#Name: one\n{BWYV}\n{HAIRPIN}\nEE{"S" * 26}\n{"N" * 28}\nS1 3..7 "CGCGG"\n',
    "muscle": f"MUSCLE (3.8) multiple sequence alignment\n\none  -{BWYV} 28\n",
    "alifold": f">one\n_{BWYV}\n.{HAIRPIN} (-9.80 = -9.50 + -0.30)\n.{HAIRPIN} [-10.10]\n",
    "rdat": f"RDAT_VERSION 0.34\nNAME one\nSEQUENCE {BWYV}\nREACTIVITY:1 {VALUES}\n",
    "table": f"Construct,Full sequence,Reactivity\none,{BWYV},{VALUES}\n",
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "in.txt").write_text(text, "utf-8")
        return tmp_path / "in.txt"

    return save


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_files_that_people_bring(case):
    path, (kind, _, word) = INPUTS / case["file"], case["expected"].partition(": ")
    if case["use"] == "shape":
        clean = read_reactivities(INPUTS / "clean.shape")
        assert math.isnan(clean[5]) and clean[0] == 0.675
        assert read_reactivities(path).for_sequence(BWYV) == pytest.approx(list(clean), nan_ok=True)
    elif kind in ("error", "warning"):
        with pytest.raises(InputError, match=word) if kind == "error" else pytest.warns(match=word):
            list(read(path))
    else:
        for record, (name, *rest) in zip(read(path), json.loads(case["expected"]), strict=True):
            assert name in (None, record.name)
            assert [record.sequence, record.structure and str(record.structure)] == rest


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", MORE)
def test_further_formats(kind, saved):
    (record,) = read(saved(MORE[kind]))
    assert (record.name, record.sequence) == ("one", BWYV)
    assert (str(record.structure) == HAIRPIN) == (kind in ("st", "alifold"))
    assert bool(record.shape or record.probing) == (kind in ("rdat", "table"))


def test_layers_on_request():
    assert list(read(INPUTS / "layers.txt", format="layers")) == [Record("one", BWYV, BWYV_KNOT)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dear all,\nhere is the file.\n", "line 1: 'Dear all,' fits no known format"),
        (f" 1 28\none {BWYV}\n", "PHYLIP"),
        (">a\nGGAGGAGGAGG\n++.++.++.++\n", "G-quadruplex"),
        (">a\nGGGG(m5C)CCC\n", r"'\(m5C\)' at position 5"),
        (">a\nGGGG 111 CCC\n", "'111' at position 5"),
        (">a\n1GGGGCCC\n", "'1' at position 1"),
        (MORE["embl"].replace("28 BP.", "29 BP."), "announces 29"),
        ('<?xml version="1.0"?><!DOCTYPE d [<!ENTITY a "b">]><data>&a;</data>', "entity"),
    ],
)
def test_what_is_refused(text, message, saved):
    with pytest.raises(InputError, match=message):
        list(read(saved(text)))


def test_line_numbers_and_stand_ins():
    assert clean_sequence("  1 acguacguac 10\n 11 acgu 14") == "ACGUACGUACACGU"
    with pytest.warns(match="I at position 2.*inosine"):
        assert clean_sequence("AIC") == "ANC"


def test_an_unused_column_is_named(saved):
    with pytest.warns(match="'model' looks like structures"):
        assert list(read(saved(f"id,seq,model,ss\na,{BWYV},{HAIRPIN},{HAIRPIN}\n"))) == [
            Record("a", BWYV, HAIRPIN)
        ]


@pytest.mark.parametrize(("scale", "word"), [(500, "counts"), (0.01, "mutation rates")])
def test_values_that_are_not_normalised(scale, word, saved):
    with pytest.warns(match=word):
        read_reactivities(saved("".join(f"{k} {scale * k / 20}\n" for k in range(1, 29))))


def test_a_profile_of_another_sequence():
    with pytest.raises(InputError, match="position 1 is G there, but A"):
        read_reactivities(INPUTS / "framework.xml").for_sequence("A" + BWYV[1:])


@pytest.mark.parametrize(
    "text",
    [*((INPUTS / c["file"]).read_text("utf-8") for c in CASES), *MORE.values()],
    ids=range(len(CASES) + len(MORE)),
)
def test_mangled_files_give_records_or_an_input_error(text, tmp_path):
    rng, path, outcomes = random.Random(len(text)), tmp_path / "in", set()
    for _ in range(120):
        content = bytearray(text.encode())
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(content) + 1)
            content[place : place + rng.choice([0, 1, 1, 9, 99])] = rng.choices(
                b'()<>#;:@+/1 90\n\t,"{A.-\xff', k=rng.randint(0, 3)
            )
        path.write_bytes(content)
        with warnings.catch_warnings(action="ignore"):
            with suppress(InputError):
                read_reactivities(path).for_sequence(BWYV)
            for format in None, rng.choice(list(INPUT_FORMATS)):
                try:
                    outcomes |= {type(record) for record in read(path, format)}
                except InputError:
                    outcomes.add(InputError)
    assert InputError in outcomes and outcomes <= {InputError, Record}


@pytest.mark.parametrize("line", [b"ACGU" * 15 + b"\n", b"ACGU" * 15])
def test_reading_stops_at_a_huge_record_and_keeps_those_before(command, line):
    # The file's end is broken, which only a reader that went on would find.
    Path("big.gz").write_bytes(gzip.compress(b">a\nACGU\n>b\n" + line * 400_000, 1)[:-20])
    status, out, err = command("predict", "big.gz", "--format", "dbn")
    assert (status, out, "limit is 1,000 nt" in err) == (2, ">a\nACGU\n.... (0.00)\n", True)


def test_a_word_or_a_folder_is_not_folded(command):
    assert command("predict", "data")[0] == 2
    Path("data").mkdir()
    assert command("predict", "data")[0] == 2


def test_a_structure_is_a_constraint_only_on_request(command):
    Path("in.dbn").write_text(f">a\n{BWYV}\n((.......)).................\n" * 2)
    _, free, err = command("predict", "in.dbn", "--format", "dbn")
    assert (err.count("not taken as a constraint"), str(BWYV_KNOT) in free) == (1, True)
    _, forced, err = command("predict", "in.dbn", "--format", "dbn", "--structure-as-constraint")
    assert (forced.splitlines()[2][0] != ".", err) == (True, "")


def test_compare_matches_first_words(command):
    Path("a.dbn").write_text(">x one\n((...))\n>y one\n.......\n")
    Path("b.dbn").write_text(">y two\n.......\n>x two\n((...))\n")
    assert (
        json.loads(command("compare", "a.dbn", "b.dbn", "--format", "json")[1].splitlines()[-1])[
            "f1"
        ]
        == 1
    )


@needs_data
@pytest.mark.filterwarnings("ignore")
def test_real_files_of_the_new_formats():
    def records(pattern):
        return list(read(next((DATA / "formats").glob(pattern))))

    assert [r.sequence for r in records("clustal/*")] == [
        r.sequence for r in records("stockholm/*507*")
    ]
    assert records("bprna/*")[0].structure == records("bpseq/bprna*")[0].structure
    assert [len(r.sequence) for r in records("rdat/*")] == [115] * 3
    assert [len(r.sequence) for r in records("genbank/*") + records("shape/shapem*")] == [
        30_123,
        137,
    ]
    assert read_reactivities(next(DATA.glob("formats/shape/shapem*")))[28] == 5.309975
    profile = read_reactivities(next(DATA.glob("formats/rdat/*")))
    assert (math.isnan(profile[25]), profile[26], profile.reagent) == (True, 0.1852, "1M7")
