"""Screens as real processes: interrupted, killed and resumed, and on a Dask cluster on loopback."""

import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from tests.cases import ROOT, random_sequence

RECORDS = 400
SCREEN = "predict", "in.fa", "--mfe-only", "--format", "tsv"


@pytest.fixture
def expected(command):
    rng = random.Random(0)
    sequences = ["ACJ" if k == 3 else random_sequence(rng, 80) for k in range(RECORDS)]
    Path("in.fa").write_text(
        "".join(f">r{k}\n{sequence}\n" for k, sequence in enumerate(sequences))
    )
    status, out, _ = command(*SCREEN, "--jobs", 1)
    assert (status, out.count("\n")) == (1, RECORDS + 1)
    return out


def start_and_wait_for(records, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    process = subprocess.Popen(
        [sys.executable, "-m", "assembler", *SCREEN, "-o", "out", *arguments],
        env=environment,
        # A suite that runs in the background would pass its deafness to Ctrl-C on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    journal = Path("out.partial.journal")
    while not (journal.exists() and journal.read_text().count("\n") > records):
        assert process.poll() is None
        time.sleep(0.005)
    return process


@pytest.mark.parametrize(
    ("ending", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]
)
def test_resume_does_only_the_rest_and_only_for_the_same_call(command, expected, ending, status):
    process = start_and_wait_for(20, "--jobs", "2")
    process.send_signal(ending)
    assert process.wait() == status
    assert not Path("out").exists()
    with open("out.partial", "a") as partial:
        partial.write("half a rec")

    resume = *SCREEN, "-o", "out", "--jobs", 1, "--resume"
    assert "--resume" in command(*resume[:-1])[2]
    assert "other input or options" in command(*resume, "--mu-g", 3)[2]
    original = Path("in.fa").read_text()
    Path("in.fa").write_text(original + "A")
    assert "other input or options" in command(*resume)[2]
    Path("in.fa").write_text(original)

    status, _, err = command(*resume)
    assert (status, Path("out").read_text()) == (1, expected)
    assert "resuming after" in err
    assert "ACJ" not in err and "record 4" not in err
    assert sorted(path.name for path in Path().iterdir()) == ["in.fa", "out"]


def test_dask_survives_a_worker_killed_halfway(expected):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        victim = min(client.run(os.getpid).values())
        process = start_and_wait_for(RECORDS // 2, "--scheduler", cluster.scheduler_address)
        os.kill(victim, signal.SIGKILL)
        assert process.wait() == 1
    assert Path("out").read_text() == expected
