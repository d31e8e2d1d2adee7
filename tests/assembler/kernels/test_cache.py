import os
import subprocess
import sys

import pytest

from tests.cases import ROOT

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
