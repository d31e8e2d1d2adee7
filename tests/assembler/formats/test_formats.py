import gzip
import math
import random
import tracemalloc
from contextlib import suppress
from csv import DictReader

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from assembler import Record, read, write
from assembler.formats.reactivities import read_reactivities
from assembler.formats.writing import FORMATS
from energy import InputError, Structure, classify
from tests.cases import DATA, needs_data, random_sequence, random_structure

SEQUENCE, KNOT = "GGACCAACCAAGG", Structure.parse("((.[[..))..]]")
PARTNERS = [9, 8, 0, 13, 12, 0, 0, 2, 1, 0, 0, 5, 4]
ROWS = list(enumerate(zip(SEQUENCE, PARTNERS, strict=True), 1))
CT_ROWS = "".join(f"{k} {base} {k - 1} {k + 1} {partner} {k}\n" for k, (base, partner) in ROWS)
BPSEQ_ROWS = "".join(f"{k} {base} {partner}\n" for k, (base, partner) in ROWS)

WITH_STRUCTURE = {
    "dbn": f">k é\n{SEQUENCE}\n{KNOT}\n",
    "rnafold": f">k é\n{SEQUENCE}\n{KNOT} ( -1.20)\n",
    "rnafold -p": (
        f">k é\n{SEQUENCE}\n{KNOT} ( -1.20)\n{{{{.,,..}}}}..,, [ -1.50]\n............. "
        f"{{  0.00 d=1.20}}\n frequency of mfe structure in ensemble 0.5\n"
    ),
    "rnastructure": f">ENERGY = -1.2  k é\n{SEQUENCE}\n((.<<..))..>>\n",
    "bprna": f"#Name: k é\n#Length: 13\n{SEQUENCE}\n((.AA..))..aa\n",
    "rna strand": "# File k é\n\nggacc\naaccA\nAGG\n((.<<\n..)).\n.>>",
    "wrapped at a bracket": ">k é\nGGACCAACCAA\nGG\n((.<<..))..\n>>\n",
    "gaps": ">k é\nGGA-CCAACC-AAGG\n((..AA..))-..aa\n",
    "ct": f"# a comment\n 13 ENERGY = -1.2 k é\n{CT_ROWS}",
    "crw ct": f"Filename: k é\nOrganism: none\n 13 dG = 0.00 [initially 0.0]\n{CT_ROWS}",
    "bpseq": f"Filename: k é\nOrganism: none\n{BPSEQ_ROWS}",
    "csv": f'My screen\n\nName,Notes,Sequence,Structure\nk é,"a, b",{SEQUENCE},{KNOT}\n,,,\n',
    "semicolons": f"sep=;\nID;Seq;Dot-bracket\nk é;{SEQUENCE};{KNOT}\n",
    "json": f'{{"name": "k é", "sequence": "{SEQUENCE}", "structure": "{KNOT}"}}\n',
}
SEQUENCE_ONLY = {
    "fasta": "Exported hits\n>k é\n; comment\nggacc aacc\n\nAAGG\n",
    "seq": ";comment\nk é\nGGACCAA\nCCAAGG1\n",
    "tsv": f"name\tsequence\nk é\t{SEQUENCE}\n",
}
STOCKHOLM = """# STOCKHOLM 1.0
one   GGA.CCAAC
two   -GAUCCAAC
#=GC SS_cons {<_.AA__>

one   CAAGG
two   CAAGG
#=GC SS_cons }::aa
//
"""
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: text.replace("k é", "k\xa0e\u0301").encode(),
    "copied": lambda text: ("```\n\x1b[32m" + text + "\x1b[0m\n```\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "padded": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "input.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.filterwarnings("ignore:.*(not UTF-8|as a heading)")
@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("dialect", WITH_STRUCTURE | SEQUENCE_ONLY)
def test_every_dialect_however_it_is_saved(dialect, saving, saved):
    path = saved(SAVINGS[saving]((WITH_STRUCTURE | SEQUENCE_ONLY)[dialect]))
    assert list(read(path)) == [
        Record("k é", SEQUENCE, KNOT if dialect in WITH_STRUCTURE else None)
    ]


def test_a_guessed_code_page_is_said_once_and_spares_the_valid_text(saved):
    with pytest.warns(UserWarning, match="line 1 is not UTF-8") as caught:
        names = [record.name for record in read(saved(b">\xe9 \xc3\xa9\nA\n>\xe9\nA\n"))]
    assert (names, len(caught)) == (["é é", "é"], 1)


def test_stockholm_projects_the_consensus(saved):
    assert list(read(saved(STOCKHOLM))) == [
        Record("one", SEQUENCE, KNOT),
        Record("two", "GAUCCAACCAAGG", "(..[[..)...]]"),
    ]


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("ACGUACGU\nGGGAAACCC\nACGU\n", [8, 9, 4]),
        ("A" * 60 + "\n" + "C" * 60 + "\n", [60, 60]),
        ("A" * 60 + "\n" + "C" * 60 + "\nGG\n", [122]),
        (("A" * 72 + "\n") * 2 + "GG\n", [146]),
        (";\n\nACGUACGUAC\nGG1\n", [12]),
        ("title\nACGUACGUAC\nGG1\n", [12]),
        ("  1 acguacguac guacguacgu\n 21 acgu\n", [24]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*wrapped")
def test_bare_lines_are_many_sequences_unless_wrapped(text, lengths, saved):
    assert [len(record.sequence) for record in read(saved(text))] == lengths


@pytest.mark.parametrize(
    ("text", "record"),
    [
        (f"a\t{SEQUENCE}\n", Record("a", SEQUENCE)),
        (f"1,{SEQUENCE},{KNOT}\n", Record("1", SEQUENCE, KNOT)),
        (f"hairpin1  {SEQUENCE}\n", Record("hairpin1", SEQUENCE)),
        (f"{SEQUENCE} {KNOT}\n", Record("input", SEQUENCE, KNOT)),
        (f"myrna\n{SEQUENCE}\n", Record("myrna", SEQUENCE)),
        ("GGACCAACCA AGG\n", Record("input", SEQUENCE)),
        (f">a\n{SEQUENCE}\nAA.BB..aa..bb\n", Record("a", SEQUENCE, KNOT)),
        (f">a\n{SEQUENCE}\n(.x|....)....\n", Record("a", SEQUENCE, constraint="(.x|....)....")),
    ],
)
def test_names_and_marks_never_become_bases(text, record, saved):
    assert list(read(saved(text))) == [record]


def test_several_structures_in_one_file(saved):
    assert [record.name for record in read(saved(f"13 a\n{CT_ROWS}13 b\n{CT_ROWS}"))] == ["a", "b"]
    assert [
        record.structure for record in read(saved(f">a\n{SEQUENCE}\n{KNOT}\n{'.' * 13}\n"))
    ] == [KNOT, Structure(13)]
    assert [
        record.name
        for record in read(saved(f"first\n{SEQUENCE}\n{KNOT}\nsecond one\n{SEQUENCE}\n{KNOT}\n"))
    ] == ["first", "second one"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a\nACGU\n>b\nACJU\n", r"line 3, record 2 \(b\): 'J' at position 3"),
        (">a\nACGU\n((.)\n", r"line 3.*never closed"),
        (">a\nACGUA\n(..)\n", r"line 1.*4 positions and the sequence 5"),
        (">a\n>b\nACGU\n", r"line 1.*empty"),
        ("14 a\n" + CT_ROWS, r"line 14.*announces 14 bases, but 13"),
        ("13 a\n" + CT_ROWS[:-8], r"line 14.*not a whole row"),
        (
            BPSEQ_ROWS.replace("9 C 1", "9 C 0"),
            r"line 1.*base 1 pairs with 9, but base 9 pairs with none",
        ),
        (BPSEQ_ROWS.replace("3 A 0\n", ""), r"line 3.*numbered 4"),
        (STOCKHOLM[:-3], "cut short"),
        ("name,sequence\na,b,ACGU\n", "line 2.*3 cells"),
        (gzip.compress(b">a\nACGU\n" * 50, mtime=0)[:-10], "cannot be read"),
        (b"PK\x03\x04\x00\x01 a workbook", "not a text file"),
        ("# nothing\n", "no sequence"),
    ],
)
def test_wrong_files_name_file_line_and_cause(content, message, saved):
    with pytest.raises(InputError, match=rf"input\.txt.*{message}"):
        list(read(saved(content)))


names = st.sampled_from(["a", "=1+1", "'=x", "-", 'a b, "c"', "1", "ACGU", "<é>", "#x", "sequence"])


# The lines for 3D modellers have no place for a name.
@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"layers", "secstruct"}))
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(names, st.integers(0, 10**6), st.integers(1, 90)), min_size=1, max_size=3)
)
def test_random_knotted_structures_round_trip(tmp_path, format, plans):
    records = []
    for name, seed, length in plans:
        rng = random.Random(seed)
        structure = random_structure(rng, length, rng.randint(0, length // 2))
        records.append(Record(name, random_sequence(rng, length), structure))
    write(records, tmp_path / "out", format)
    assert list(read(tmp_path / "out")) == records


@pytest.mark.parametrize(
    "text", [*WITH_STRUCTURE.values(), *SEQUENCE_ONLY.values(), STOCKHOLM, "1 G 0.5\n2 G -999\n"]
)
@pytest.mark.filterwarnings("ignore")
def test_fuzzing_ends_in_records_or_an_input_error(text, saved):
    rng, refused = random.Random(len(text)), 0
    for _ in range(150):
        content = bytearray(text.encode())
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(content) + 1)
            content[place : place + rng.choice([0, 1, 1, 9])] = rng.choices(
                b'()[>#;1 90\n\t,"{A.-\xff', k=rng.randint(0, 3)
            )
        with suppress(InputError):
            read_reactivities(saved(bytes(content)))
        try:
            assert all(isinstance(record, Record) for record in read(saved(bytes(content))))
        except InputError:
            refused += 1
    assert refused


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.dbn"
    path.write_text("old")
    tangle = Record("tangle", "G" * 62, Structure(62, [(i, i + 31) for i in range(31)]))
    with pytest.raises(InputError, match=r"record 2.*kinds of bracket"):
        write([Record("a", "ACGU"), tangle], path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.dbn", "old")]
    write([tangle], tmp_path / "out.ct")
    assert list(read(tmp_path / "out.ct")) == [tangle]


def test_names_stay_text(tmp_path):
    write([Record("=cmd()", "ACGU"), Record("a\n>b\tc", "ACGU")], tmp_path / "out.tsv")
    assert [line.split("\t")[0] for line in (tmp_path / "out.tsv").read_text().splitlines()] == [
        "name",
        "'=cmd()",
        "a >b c",
    ]


def test_records_stream(saved):
    path = saved(f">a\n{SEQUENCE}\n" * 15_000)
    tracemalloc.start()
    assert sum(1 for _ in read(path)) == 15_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


@pytest.mark.parametrize(
    "text",
    [
        "1 0.5\n3 -999\n4 0\n",
        "pos base value\r\n1 A 0.5\r\n2 C NA\r\n4 T 0\r\n",
        "1\t0.5\t0.1\tA\n4\t0\t0.1\tT\n",
        "n;r\n1;0,5\n2;\n4;0\n",
        "1,0.5\n4,0\n",
    ],
)
def test_shape_files(text, saved):
    assert read_reactivities(saved(text)).for_sequence("ACGU") == pytest.approx(
        [0.5, math.nan, math.nan, 0], nan_ok=True
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 1\n", "position 5 lies beyond"),
        ("1 G 1\n", "is G there, but A"),
        ("1 1\n1 2\n", "line 2.*twice"),
        ("0 1\n", "no position"),
        ("1 high\n", "'high'"),
    ],
)
def test_shape_files_that_do_not_fit(text, message, saved):
    with pytest.raises(InputError, match=message):
        read_reactivities(saved(text)).for_sequence("ACGU")


@needs_data
def test_files_of_other_programs():
    rows = list(
        DictReader((DATA / "formats/expected.tsv").read_text().splitlines(), delimiter="\t")
    )
    assert rows
    for row in rows:
        first, *others = read(DATA / "formats" / row.pop("file"))
        found = [1 + len(others), len(first.sequence)]
        if first.structure:
            found += [
                len(first.structure.pairs),
                classify(first.structure).genus,
                classify(first.structure).crossings,
            ]
        assert found == [int(value) for value in row.values() if value]
    assert all(read_reactivities(path).rows for path in (DATA / "formats/shape").iterdir())
