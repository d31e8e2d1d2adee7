"""Rfam's seed file, which the name `rfam` fetches once into the cache. Nothing else downloads."""

import gzip
import os
import secrets
import sys
import zlib
from http.client import HTTPException
from pathlib import Path

from assembler.folding.machine import cache_home
from assembler.library.seeds import MOST_BYTES, check_library
from energy import InputError

RFAM, _MIRROR = "rfam", "GENUSFOLD_RFAM_URL"
_ADDRESS = "https://ftp.ebi.ac.uk/pub/databases/Rfam/CURRENT/Rfam.seed.gz"
_SILENT_SECONDS, _CHUNK = 30, 1 << 16


def library_file(name: str) -> str:
    """Where a library is, or will be once it is fetched. A file called `rfam` wins."""
    is_rfam = name == RFAM and not os.path.isfile(name)
    return str(cache_home() / "Rfam.seed.gz") if is_rfam else name


def fetched(name: str) -> str:
    """Like `library_file`, but the file is downloaded if it is still missing."""
    if (path := library_file(name)) == name or os.path.isfile(path):
        return path
    address = os.environ.get(_MIRROR) or _ADDRESS
    draft = Path(f"{path}.{secrets.token_hex(8)}.draft")
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            _download(address, draft)
            _check_whole(draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, HTTPException, ValueError, EOFError, zlib.error) as error:
        reason = str(getattr(error, "reason", error)).replace(str(draft), "the file")
        raise InputError(
            f"Rfam could not be downloaded from {address}: {reason}. Nothing was kept. Download it "
            f"yourself and give it, as in --families Rfam.seed.gz, or set {_MIRROR} to a mirror"
        ) from None
    return path


def _download(address: str, path: Path) -> None:
    from urllib.request import urlopen

    from tqdm import tqdm

    print(f"genusfold: downloading {address} into {path.parent}, once", file=sys.stderr, flush=True)
    with urlopen(address, timeout=_SILENT_SECONDS) as answer, path.open("wb") as file:
        size = int(answer.headers.get("content-length") or 0)
        with tqdm(total=size or None, unit="B", unit_scale=True, leave=False, disable=None) as bar:
            while chunk := answer.read(_CHUNK):
                bar.update(file.write(chunk))
                if file.tell() > MOST_BYTES:
                    raise InputError(f"it has more than the limit of {MOST_BYTES:,} bytes")
        if file.tell() < size:
            raise InputError(f"it stopped after {file.tell():,} of {size:,} bytes")


def _check_whole(path: Path) -> None:
    """Reading gzip to its end checks its checksum."""
    check_library(str(path))
    with path.open("rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    end = b""
    with gzip.open(path) if is_packed else path.open("rb") as stream:
        while chunk := stream.read(_CHUNK):
            end = (end + chunk).rstrip()[-2:]
    if end != b"//":
        raise InputError("its last family is cut short")
