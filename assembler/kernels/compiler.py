"""How kernels are compiled and cached.

Kernels never allocate: Python hands them every array. That lets numba leave out reference
counting, which is dear in inner loops.
"""

import hashlib
import inspect
import os
import threading
import time
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.core.cpu
from numba.core import event
from numba.extending import register_jitable

import energy
from assembler.folding.deadline import Compilation
from assembler.folding.machine import cache_home
from assembler.kernels.addresses import by_address
from assembler.kernels.store import guard_cache
from energy.thermo import formulas
from energy.thermo.tables import Strand, Tables

Function = TypeVar("Function", bound=Callable[..., Any])

# The first two are private to numba, and only make kernels faster.
_OPTIONS: dict[str, Any] = {
    name: value
    for name, value in (("_nrt", False), ("no_cfunc_wrapper", True))
    if hasattr(getattr(numba.core.cpu, "CPUTargetOptions", None), name)
} | {"error_model": "numpy"}
_COMPILED_FOLDERS = (
    Path(energy.__file__).with_name("thermo"),
    *(
        Path(__file__).parents[1] / name
        for name in ("kernels", "exact", "weights", "sampler", "targets")
    ),
)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    folder = cache_folder()
    # numba picks the cache's place when it decorates, so other users of it are not affected.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if folder and (store := getattr(compiled, "_cache", None)):
        guard_cache(store, may_skip_start="_nrt" in _OPTIONS)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Let kernels call a function. From Python it stays plain Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


@cache
def cache_folder() -> Path | None:
    """A folder named after the content of all compiled sources.

    numba only watches a kernel's own file. This name changes with any of its callees too.
    """
    digest = hashlib.sha256()
    for source in sorted(path for folder in _COMPILED_FOLDERS for path in folder.glob("*.py")):
        digest.update(source.read_bytes())
    folder = cache_home() / f"numba-{numba.__version__}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    warnings.warn(
        f"cannot write {folder}, so every run compiles anew; "
        "set NUMBA_CACHE_DIR to a writable folder",
        stacklevel=1,
    )
    return None


class _CompilationTimer(event.Listener):  # type: ignore[misc]
    """numba holds one lock while it compiles or loads, and takes it again for callees."""

    _thread = threading.local()

    def on_start(self, _: Any) -> None:
        self._thread.__dict__.setdefault("starts", []).append(
            (time.monotonic(), Compilation.seconds)
        )

    def on_end(self, _: Any) -> None:
        # Counting from the total at the start keeps overlapping waits from adding up twice.
        start, seconds = self._thread.starts.pop()
        Compilation.seconds = max(Compilation.seconds, seconds + time.monotonic() - start)


class _CompilationHerald(event.Listener):  # type: ignore[misc]
    def on_start(self, _: Any) -> None:
        announce, Compilation.announce = Compilation.announce, None
        if announce:
            announce()

    def on_end(self, _: Any) -> None:
        """Nothing is said afterwards."""


event.register("numba:compile", _CompilationHerald())
event.register("numba:compiler_lock", _CompilationTimer())
by_address(Tables)
by_address(Strand)
for _, _formula in inspect.getmembers(formulas, inspect.isfunction):
    helper(_formula)
