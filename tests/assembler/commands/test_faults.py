"""Full disks, dying workers and other machines."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
import RNA
from distributed import LocalCluster

from assembler import boltzmann, methods, predict, predict_many, scan
from assembler.folding import deadline
from assembler.running import journal
from energy import Model, evaluate
from tests.cases import BWYV, BWYV_KNOT, ROOT

KERNEL = """
import numba, numpy
{before}
from assembler.kernels.compiler import cache_folder, kernel
from energy import Model
from energy.thermo import formulas, tables
@kernel
def stack(tables):
    return formulas.loop_size(tables, tables.hairpin, 4)
assert numba.__version__ in str(cache_folder())
print(*{{stack(tables.tables_for(Model())) for _ in range(50)}})
"""
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "processes": False,
    "protocol": "tcp",
}


@pytest.fixture
def compiled(tmp_path):
    def run(before=""):
        script, text = tmp_path / "kernel.py", KERNEL.format(before=before)
        if not script.exists():
            script.write_text(text)
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "PYTHONPATH": str(ROOT),
        }
        done = subprocess.run(
            [sys.executable, script], env=environment, capture_output=True, text=True
        )
        assert done.stdout == "560\n", done.stderr
        return done.stderr

    return run


def test_a_truncated_cache_is_compiled_again(compiled, tmp_path):
    compiled()
    for suffix in "nbc", "nbi":
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(path.read_bytes()[:40])
        assert compiled() == "" and path.stat().st_size > 40


def test_a_failed_write_to_the_cache_is_a_warning(compiled):
    full = (
        "def full(*_): raise OSError(28, 'No "
        "space')\nnumba.core.caching.IndexDataCacheFile.save = full"
    )
    assert "cannot be cached (No space)" in compiled(full)


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.cpu._options_mixin._nrt",
        "C = numba.core.caching.Cache; C._load = C._load_overload; "
        "C._load_overload = lambda self: 0\n"
        "C.load_overload = lambda self, s, c: (c.refresh(), self._load(s, c))[1]",
    ],
)
def test_numbas_private_ways_may_change(compiled, change):
    assert compiled(change) == compiled(change) == ""


@pytest.fixture
def ticking(monkeypatch):
    """A clock on which every look takes a hundredth of a second."""
    ticks = iter(range(10**9))
    monkeypatch.setattr(deadline, "_clock", lambda: next(ticks) / 100)


def test_one_limit_covers_the_list(command, ticking):
    status, out, err = command(
        "predict", BWYV * 3, "--within", 30, "--limit", 10**7, "--time-limit", 5
    )
    assert (status, "time limit" in err) == (0, True) and 100 < out.count("\n") < 600


def test_the_limit_covers_the_nested_fold(ticking):
    with pytest.warns(match="time limit"):
        best = predict("GC" * 500, time_limit=0)
    assert best.nested_energy is None
    assert best.lower_bound < best.energy == evaluate(best.sequence, best.structure).total < 0


def test_the_list_has_a_cap(monkeypatch):
    monkeypatch.setattr("assembler.weights.ensemble.MOST_LISTED", 50)
    with pytest.warns(match="limit of 50"):
        assert len(boltzmann(BWYV).structures(30, None)) == 50


def test_a_picture_never_costs_a_result(command, monkeypatch):
    status, out, err = command("predict", BWYV, "--plot", "no/such.svg")
    assert (status, out, "cannot be written" in err) == (2, "", True)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: 1 / 0)
    _, out, err = command("predict", BWYV, "--plot", "a.svg")
    assert str(BWYV_KNOT) in out and "picture failed" in err


def test_ctrl_c_says_what_is_safe(command, interrupt_at):
    interrupt_at("AAAA")
    Path("in.fa").write_text(f"{BWYV}\nACGU\nAAAA\n")
    status, _, err = command("predict", "in.fa", "-o", "o.dbn")
    assert status == 130 and "2 records are safe" in err
    assert "genusfold predict --resume in.fa -o o.dbn" in err


@pytest.fixture
def deadly(monkeypatch, tmp_path):
    """Forked workers die of a run of eight A every time, and of eight U once."""

    real = methods.best_of

    def fold(problem, *others):
        sequence = problem.sequence
        if "A" * 8 in sequence or ("U" * 8 in sequence and not (tmp_path / "died").exists()):
            (tmp_path / "died").touch()
            os._exit(1)
        return real(problem, *others)

    predict(BWYV)
    monkeypatch.setattr(methods, "best_of", fold)


def test_only_a_record_that_kills_twice_fails(deadly, command):
    records = [BWYV] * 10 + ["U" * 8] + [BWYV] * 90 + ["A" * 8] + [BWYV] * 20
    with ProcessPoolExecutor(2) as pool:
        assert [name for name, _, error in predict_many(records, executor=pool) if error] == ["102"]
    Path("in.txt").write_text("\n".join(records))
    status, out, err = command("predict", "in.txt", "--format", "dbn", "--jobs", 2)
    assert (status, out.count(">"), err.count("died twice")) == (1, 121, 1)


def test_a_scan_outlives_a_worker(deadly):
    with ProcessPoolExecutor(2) as pool:
        hits = scan("U" * 8 + "C" * 40 + "AA" + BWYV, width=30, step=6, executor=pool)
        assert [hit.stop for hit in hits] == [78]


def test_dask_without_workers_or_on_another_release(command, monkeypatch):
    from assembler.running import cluster

    monkeypatch.setattr(cluster, "_WAIT_SECONDS", 0.2)
    with LocalCluster(n_workers=0, **LOOPBACK) as local:
        call = "predict", BWYV, "--scheduler", local.scheduler_address
        assert "no worker has joined" in command(*call)[2]
        local.scale(1)
        local.wait_for_workers(1)
        monkeypatch.setattr(cluster, "VERSION", "9")
        assert "every worker need 9" in command(*call)[2]
        monkeypatch.setattr(cluster, "_VERSION_NAME", "absent:VERSION")
        assert "lacks genusfold" in command(*call)[2]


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


def test_bed_is_not_quoted_and_gaps_are_noted(command):
    Path("in.fa").write_text(f'>a"b\n--{BWYV}\n')
    _, out, err = command("scan", "in.fa", "--format", "bed")
    assert out.startswith('a"b\t2\t28') and "gaps are removed" in err


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("program", ["forgi", "rnapolis"])
def test_other_programs_read_the_plain_form(command, program):
    module = pytest.importorskip(
        {"forgi": "forgi.graph.bulge_graph", "rnapolis": "rnapolis.common"}[program]
    )
    assert command("predict", BWYV, "--no-energy", "-o", "out.dbn")[0] == 0
    if program == "forgi":
        pairs = module.BulgeGraph.from_fasta("out.dbn")[0].to_pair_tuples()
        assert [(i - 1, j - 1) for i, j in pairs if i < j] == list(BWYV_KNOT.pairs)
    else:
        assert sorted(module.DotBracket.from_file("out.dbn").pairs) == list(BWYV_KNOT.pairs)


def test_viennarnas_warnings_are_passed_on(tmp_path):
    (tmp_path / "odd.par").write_text(
        RNA.parameter_set_rna_turner2004.replace("# Triloops", "# Trilops")
    )
    with pytest.warns(match="odd.par: ViennaRNA says.*Trilops"):
        Model(parameters=tmp_path / "odd.par")


def test_matplotlib_is_new_enough_for_numpy_2():
    assert "matplotlib>=3.8.4" in (ROOT / "setup.cfg").read_text()
