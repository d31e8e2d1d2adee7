import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from distributed import LocalCluster

from assembler import methods, predict, predict_many, scan
from tests.cases import BWYV

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "processes": False,
    "protocol": "tcp",
}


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
