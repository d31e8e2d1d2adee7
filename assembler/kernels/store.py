"""Makes a kernel's cache on disk a convenience that can never stop a run."""

from contextlib import suppress
from functools import cache
from typing import Any

from energy.errors import warn


def guard_cache(store: Any, *, may_skip_start: bool) -> None:
    """`store` is numba's cache of one function."""
    load, save = store.load_overload, store.save_overload

    def load_or_compile(*arguments: Any) -> Any:
        # Before reading its cache numba imports its whole compiler, half of a short run's time.
        # Kernels that never allocate need none of it. This way is private, and may fail.
        if may_skip_start:
            with suppress(Exception):
                return store._load_overload(*arguments)
        try:
            return load(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                store.flush()
            return None

    def save_or_warn(*arguments: Any) -> None:
        try:
            save(*arguments)
        except Exception as error:
            _warn_once(getattr(error, "strerror", None) or str(error))

    store.load_overload, store.save_overload = load_or_compile, save_or_warn


@cache
def _warn_once(reason: str) -> None:
    warn(
        f"the compiled code cannot be cached ({reason}), so the next run compiles again; "
        "set NUMBA_CACHE_DIR to a writable folder"
    )
