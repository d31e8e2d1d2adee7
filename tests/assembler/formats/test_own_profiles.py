"""A record gets its own reactivities, at every door, or an error."""

import gzip
import shutil
from pathlib import Path

import pytest

from assembler import Record, draw, predict, predict_many, read, read_reactivities
from energy import InputError
from tests.cases import ROOT

CASES = ROOT / "tests/assembler/commands/cases"
RNA = next(read(CASES / "rna.fa"))


@pytest.fixture
def tracks(command):
    shutil.copytree(CASES, ".", dirs_exist_ok=True)
    own = Path("track.bedgraph").read_text()
    Path("other.bedgraph").write_text(other := own.replace("tx1", "tx0").replace("0.0", "2.0"))
    Path("both.bedgraph").write_text(other + own)
    Path("given.dbn").write_text(f">tx1\n{RNA.sequence}\n{predict(RNA).structure}\n")


@pytest.mark.parametrize(
    "call",
    [
        "predict rna.fa --probing 1M7={}",
        "predict rna.fa --color {} --plot a.svg",
        "draw given.dbn --color {} -o a.svg",
        "draw given.dbn --probing 1M7={} --color reactivity -o a.svg",
    ],
)
def test_commands(tracks, command, call):
    def result(name):
        status, out, err = command(*call.format(name).split())
        return status, out + (Path("a.svg").read_text() if "svg" in call else ""), err

    own = result("track.bedgraph")
    assert own[0] == 0 and result("both.bedgraph") == own
    status, _, err = result("other.bedgraph")
    assert status and "no profile named 'tx1'" in err


def test_python(tracks):
    both, other = map(read_reactivities, ("both.bedgraph", "other.bedgraph"))
    energy = predict(RNA, shape=read_reactivities("track.bedgraph")).energy
    assert predict(Record("tx1", RNA.sequence, shape=both)).energy == energy
    assert next(predict_many({"tx1": RNA.sequence}, shape=both)).result.energy == energy
    with pytest.raises(InputError, match="needs a name"):
        predict(RNA.sequence, shape=both)
    with pytest.raises(InputError, match="no profile named"):
        draw(next(read("given.dbn")), color=other)


def test_a_table_of_several_transcripts(tracks):
    rows = (
        f"{n},{k},900,{k % 3 * scale}\n"
        for n, scale in (("tx0", 0.1), ("tx1", 0.5))
        for k in range(1, 31)
    )
    Path("t.csv").write_text("transcript,position,coverage,reactivity\n" + "".join(rows))
    assert Record("tx1", RNA.sequence, shape=read_reactivities("t.csv")).shape[:3] == (0.5, 1, 0)


@pytest.mark.filterwarnings("ignore")
def test_shape_takes_the_lane_of_1m7(tracks):
    lines = Path("rna.shape").read_text().splitlines()
    values = [line.split()[1] for line in lines]
    Path("two.rdat").write_text(
        f"RDAT_VERSION 0.34\nNAME x\nSEQUENCE {RNA.sequence}\nANNOTATION_DATA:1 modifier:DMS\n"
        f"ANNOTATION_DATA:2 modifier:1M7\nREACTIVITY:1 {' '.join(values[::-1])}\n"
        f"REACTIVITY:2 {' '.join(values)}\n"
    )
    assert predict(RNA, shape=read_reactivities("two.rdat")) == predict(
        RNA, shape=map(float, values)
    )


def test_what_would_fill_the_memory_is_refused(tracks, command):
    Path("huge.bedgraph").write_text("tx1\t0\t2000000\t0.5\n")
    assert "the limit is 1,000,000" in command("draw", "given.dbn", "--color", "huge.bedgraph")[2]
    rows = "".join(f"REACTIVITY:{k} {'0 ' * 1000}\n" for k in range(1, 3100))
    text = f"RDAT_VERSION 0.34\nSEQUENCE {'A' * 1000}\n{rows}"
    Path("a.rdat.gz").write_bytes(gzip.compress(text.encode()))
    assert "the limit for RDAT" in command("predict", "a.rdat.gz")[2]
    Path("a.a3m.gz").write_bytes(gzip.compress(f">a\n{RNA.sequence}\n".encode() * 200_001))
    assert "200,000 rows" in command("predict", "rna.fa", "--alignment", "a.a3m.gz")[2]
