"""Runs the commands that a page of the manual shows, as a reader would type them."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.cases import DATA

RFAM = DATA / "reference/Rfam.seed.gz"
_BLOCK = re.compile(r"(?<!not run -->\n)```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
_END = "end of a block"


def blocks_of(page):
    """Each block of commands with the output that is shown below it."""
    blocks = _BLOCK.findall(page.read_text("utf-8"))
    return [block for block in blocks if RFAM.exists() or "--families rfam" not in block[0]]


def outputs_of(blocks, folder):
    """One shell runs them all. A file named rfam stands in for the download."""
    if RFAM.exists():
        (folder / "rfam").symlink_to(RFAM.resolve())
    script = "".join(f"{commands}echo {_END}\n" for commands, _ in blocks)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split(f"{_END}\n")[:-1]
