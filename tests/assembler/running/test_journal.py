import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from assembler import read
from assembler.running import journal
from assembler.running.outputs import Output
from tests.cases import BWYV, ROOT


def test_ctrl_c_says_what_is_safe(command, interrupt_at):
    interrupt_at("AAAA")
    Path("in.fa").write_text(f"{BWYV}\nACGU\nAAAA\n")
    status, _, err = command("predict", "in.fa", "-o", "o.dbn")
    assert status == 130 and "2 records are safe" in err
    assert "genusfold predict --resume in.fa -o o.dbn" in err


def test_what_windows_refuses(command, monkeypatch):
    opened, unlink = [], Path.unlink

    def noting(*arguments, **options):
        opened.append(open(*arguments, **options))  # noqa: SIM115
        return opened[-1]

    def strict(path, *arguments):
        assert all(stream.closed for stream in opened)
        unlink(path, *arguments)

    monkeypatch.setattr(journal, "open", noting, raising=False)
    monkeypatch.setattr(Path, "unlink", strict)
    Path("in.fa").write_text(">a\nJ\n")
    assert command("predict", "in.fa", "-o", "out")[0] == 1 and opened
    from assembler.studies.pools import pool_size

    monkeypatch.setattr(sys, "platform", "win32")
    assert pool_size(64) == 61


FULL = OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (FULL, 1)], ids=["Ctrl-C", "disk"]
)
@pytest.mark.parametrize(
    "call",
    [
        "predict in.dbn -o out.csv.gz",
        "mutants in.dbn --compensatory --jobs 1 -o out.tsv",
        "scan in.dbn -o out.bed",
        "design in.dbn --count 3 --jobs 1 -o out.json",
        "design ((((....)))) --count 4 --jobs 1 -o out.tsv",
    ],
)
def test_finished_records_are_kept_and_resumed(command, monkeypatch, call, fault, status):
    Path("in.dbn").write_text(f">a\n{BWYV}\n..(((((..[[[[)))))......]]]]\n" * 3)
    output = Path(call.split()[-1])
    assert command(*call.split())[0] == 0
    whole, writes, real = output.read_bytes(), iter(range(100)), Output.write
    output.unlink()

    def write(self, text):
        if next(writes) == 3:
            real(self, text[:5])
            raise fault
        real(self, text)

    monkeypatch.setattr(Output, "write", write)
    found, _, err = command(*call.split())
    assert (found, f"are safe in {output}.partial; go on with" in err) == (status, True), err
    assert "resuming after 2" in command(*call.split(), "--resume")[2]
    assert output.read_bytes() == whole and {path.name for path in Path().iterdir()} == {
        "in.dbn",
        output.name,
    }


def test_a_failed_write_is_no_wrong_call(command, monkeypatch):
    def write(*_):
        raise FULL

    monkeypatch.setattr(Output, "write", write)
    status, _, err = command("classify", "([)]", "-o", "out")
    assert (status, "No space" in err, list(Path().iterdir())) == (1, True, [])


@pytest.mark.parametrize("name", ["convert", "predict"])
def test_sigterm_is_like_ctrl_c(tmp_path, name):
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "assembler",
            name,
            "-",
            "-o",
            "out.dbn",
            *["--jobs=2"] * (name == "predict"),
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
    process.stdin.write(f">a\n{BWYV}\n".encode() * 1500)
    process.stdin.flush()
    while not any(
        path.stat().st_size > 1000 for path in tmp_path.iterdir() if path.suffix != ".journal"
    ):
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 130 and b"interrupted" in process.communicate()[1]
    assert not list(tmp_path.glob(".*"))
    assert name == "convert" or next(read(tmp_path / "out.dbn.partial")).sequence == BWYV


def test_a_resumed_design_remembers_what_was_not_solved(command, monkeypatch):
    def stopping(output, *arguments, **options):
        add(output, *arguments, **options)
        raise KeyboardInterrupt

    Path("in.dbn").write_text(">hard\n((...))...((...))\n>easy\n(((((....)))))\n")
    call, add = ["design", "in.dbn", "--time-limit", "0.5", "-o", "out.tsv"], Output.add
    with monkeypatch.context() as patch:
        patch.setattr(Output, "add", stopping)
        assert command(*call)[0] == 130
    status, _, err = command(*call, "--resume")
    assert status == 1 and "1 designs of the earlier run are not solved" in err
