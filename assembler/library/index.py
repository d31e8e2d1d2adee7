"""The index of a library, in the cache under a hash of the file's content.

It is built in a folder of its own and renamed when it is whole, so neither Ctrl-C nor a second run
can leave half of one. Checksums find damage before HMMER reads a byte.
"""

import atexit
import hashlib
import json
import os
import secrets
import shutil
import sys
import tempfile
import threading
import time
import zlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from assembler.folding.deadline import Compilation
from assembler.folding.machine import cache_home, cores
from assembler.library.search import FamilyIndex
from assembler.library.seeds import Columns, build, check_library, name_of, read_blocks, seed_of
from assembler.stockholm import Block
from energy import InputError
from energy.errors import warn
from energy.files import WriteError

_VERSION = 1  # of what `build` makes
_MOST_WARNINGS, _IN_FLIGHT, _ABANDONED_SECONDS = 10, 64, 86_400
_ADVICE = "set XDG_CACHE_HOME to a folder of your own, with room"
_LOCK = threading.Lock()


class Pinned(str):
    """The path of a library, with the content that it had when a run began."""

    digest: str


def pin(path: str) -> Pinned:
    """Build the index once, before any worker needs it."""
    if isinstance(path, Pinned):
        return path
    pinned = Pinned(os.path.abspath(path))
    pinned.digest = digest_of(pinned)
    open_library(pinned)
    return pinned


def open_library(path: str) -> FamilyIndex:
    """A process keeps it while the file stays as it is. No time limit counts this."""
    start, before = time.monotonic(), Compilation.seconds
    with _LOCK:
        digest = path.digest if isinstance(path, Pinned) else digest_of(path)
        library = _open(os.path.abspath(path), digest)
    Compilation.seconds = max(Compilation.seconds, before + time.monotonic() - start)
    return library


def digest_of(path: str) -> str:
    """The SHA-256 of the file."""
    return _digest(os.path.abspath(path), _signature(path))


def _signature(path: str) -> tuple[int, ...] | None:
    status = os.stat(path) if os.path.isfile(path) else None
    return status and (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=8)
def _digest(path: str, _: object) -> str:
    try:
        check_library(path)
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@lru_cache(maxsize=2)
def _open(path: str, digest: str) -> FamilyIndex:
    import pyhmmer

    folder = cache_home() / "families" / f"{digest[:32]}-{_VERSION}-{pyhmmer.__version__}"
    if (contents := _contents(folder)) is None:
        folder, contents = _install_anywhere(path, digest, folder)
    for note in contents["skipped"][:_MOST_WARNINGS]:
        warn(f"{path}, {note}")
    if len(contents["skipped"]) > _MOST_WARNINGS:
        warn(f"{path}: {len(contents['skipped'])} families are skipped in all")
    with pyhmmer.plan7.HMMPressedFile(folder / "profiles") as pressed:
        profiles = pyhmmer.plan7.OptimizedProfileBlock(pyhmmer.easel.Alphabet.rna(), pressed)
    with np.load(folder / "columns.npz") as stored:
        arrays = [stored[name] for name in Columns._fields]
    sizes = np.array(
        [[rows * width, width, width, width - 1] for *_, rows, width in contents["families"]]
    )
    ends = sizes.cumsum(axis=0)

    def columns(key: int) -> Columns:
        codes, *others = (
            whole[end - size : end]
            for whole, size, end in zip(arrays, sizes[key], ends[key], strict=True)
        )
        return Columns(codes.reshape(-1, len(others[0])), *others)

    return FamilyIndex(profiles, [tuple(one[:2]) for one in contents["families"]], columns)


def _contents(folder: Path) -> dict[str, Any] | None:
    """None unless the index is there and undamaged."""
    with suppress(OSError):
        if (folder / "checksums").read_bytes() == _checksums(folder):
            return dict(json.loads((folder / "contents.json").read_bytes()))
    return None


def _checksums(folder: Path) -> bytes:
    sums = {}
    for path in sorted(set(folder.iterdir()) - {folder / "checksums"}):
        with path.open("rb") as stream:
            sums[path.name] = 0
            while chunk := stream.read(1 << 20):
                sums[path.name] = zlib.crc32(chunk, sums[path.name])
    return json.dumps(sums).encode()


def _install_anywhere(path: str, digest: str, folder: Path) -> tuple[Path, dict[str, Any]]:
    try:
        return folder, _install(path, digest, folder)
    except OSError as error:
        reason = error.strerror or error
        warn(f"cannot write {folder} ({reason}), so every run indexes {path} anew; {_ADVICE}")
    try:
        atexit.register(shutil.rmtree, home := tempfile.mkdtemp(), ignore_errors=True)
        return Path(home, folder.name), _install(path, digest, Path(home, folder.name))
    except OSError as error:
        raise WriteError(
            f"the index of {path} cannot be written, neither to {folder.parent} nor to a "
            f"temporary folder: {error.strerror or error}; {_ADVICE}"
        ) from None


def _install(path: str, digest: str, folder: Path) -> dict[str, Any]:
    # Unlike a temporary folder, this one can be read by the other users of a shared cache.
    (draft := folder.with_name(f"{secrets.token_hex(8)}.draft")).mkdir(parents=True)
    for old in folder.parent.glob("*.draft"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(old)
    try:
        signature = _signature(path)
        contents = _write(path, draft) if digest_of(path) == digest else None
        if contents is None or _signature(path) != signature:
            raise InputError(f"{path} was changed while it was in use; run the call again")
        if _contents(folder) is None:  # else another run was quicker
            shutil.rmtree(folder, ignore_errors=True)
            try:
                draft.rename(folder)
            except OSError:
                if _contents(folder) is None:
                    raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return contents


def _write(path: str, folder: Path) -> dict[str, Any]:
    from pyhmmer.hmmer import hmmpress

    contents: dict[str, Any] = {"families": [], "skipped": []}
    kept: list[Columns] = []

    def profiles() -> Iterator[Any]:
        for number, block, future in _built(path):
            try:
                accession, name, hmm, columns = future.result()
            except ValueError as error:
                contents["skipped"].append(
                    f"line {block.end}: {name_of(block, number)} is skipped: {error}"
                )
                continue
            hmm.name = str(len(kept))
            contents["families"].append([accession, name, *columns.codes.shape])
            kept.append(columns._replace(codes=columns.codes.ravel()))
            yield hmm
        if not kept:
            raise InputError(
                "; ".join([f"{path} holds no usable family", *contents["skipped"][:3]])
            )

    hmmpress(profiles(), folder / "profiles")
    arrays: dict[str, Any] = dict(
        zip(Columns._fields, map(np.concatenate, zip(*kept, strict=True)), strict=True)
    )
    np.savez(folder / "columns.npz", **arrays)
    (folder / "contents.json").write_text(json.dumps(contents))
    (folder / "checksums").write_bytes(_checksums(folder))
    return contents


def _built(path: str) -> Iterator[tuple[int, Block, Future[Any]]]:
    """On threads, since HMMER lets go of Python's lock."""
    from tqdm import tqdm

    def make(block: Block, number: int) -> tuple[Any, ...]:
        seed = seed_of(block, number)
        return seed.accession, seed.name, *build(seed, number)

    total = sum(block.is_whole for block in read_blocks(path)) if sys.stderr.isatty() else None
    pool, waiting = ThreadPoolExecutor(cores()), deque[tuple[int, Block, Future[Any]]]()
    try:
        with tqdm(
            read_blocks(path),
            "indexing the families, once",
            total,
            leave=False,
            disable=None,
            delay=1,
        ) as bar:
            for number, block in enumerate(bar, 1):
                waiting.append((number, block, pool.submit(make, block, number)))
                if len(waiting) > _IN_FLIGHT:
                    yield waiting.popleft()
        yield from waiting
    finally:
        pool.shutdown(cancel_futures=True)
