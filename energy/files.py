"""Reading text as people save it, and replacing a file only once it is whole."""

import codecs
import gzip
import io
import os
import re
import secrets
import shutil
import sys
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from energy.errors import InputError, warn

FilePath = str | os.PathLike[str]

_NOT_UTF_8 = re.compile("[\udc80-\udcff]+")
# What copying from a terminal or a web page brings along: colour codes and code fences.
_DECORATION = re.compile(r"\x1b\[[0-9;]*m|^```\w*\s*$")
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or another zip file; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or a Word file; save it as CSV or plain text",
    b"%PDF-": "a PDF; copy its text into a plain file",
    (
        b"BZh9",
        b"\xfd7zXZ",
        b"\x28\xb5\x2f\xfd",
    ): "packed with bzip2, xz or zstd; unpack it, or use gzip",
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Line(NamedTuple):
    number: int
    text: str


Lines = Iterator[Line]


class LineError(InputError):
    """An error that belongs to one line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


class WriteError(InputError):
    """A file could be opened, but not written, as on a full disk. The call was not wrong."""


def text_lines(path: FilePath, longest: int = sys.maxsize) -> Iterator[str]:
    """Yield the lines of a file, or of standard input for `-`, without their line ends.

    The content tells gzip, UTF-16 and UTF-32. What is not UTF-8 is read as Windows-1252.
    A line is cut after `longest` characters, so that a caller can refuse it without holding it.
    """
    try:
        with ExitStack() as opened:
            raw: Any = (
                sys.stdin.buffer if path == "-" else opened.enter_context(open(_path(path), "rb"))
            )
            if raw.peek(2)[:2] == b"\x1f\x8b":
                raw = opened.enter_context(gzip.open(raw))
            for sign, advice in _NOT_TEXT.items():
                if raw.peek(8).startswith(sign):
                    raise InputError(f"{source_name(path)} is not a text file, but {advice}")
            encoding = _encoding(raw.peek(64)[:64])
            errors = "surrogateescape" if encoding == "utf-8" else "strict"
            text = io.TextIOWrapper(raw, encoding, errors)
            opened.callback(lambda: raw.closed or text.detach())
            yield from _tidy(iter(lambda: text.readline(longest), ""), source_name(path))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise InputError(f"{source_name(path)}: cannot be read: {_reason(error)}") from None


def source_name(path: FilePath) -> str:
    """Name an input in a message."""
    return "standard input" if path == "-" else str(path)


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a file that takes the place of `path` only if the block ends without an error."""
    given = _path(path)
    target = Path(os.path.realpath(given))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}")
    failure: type[InputError] = InputError
    try:
        if given.exists() and not given.is_file():  # a device or a pipe cannot be replaced
            with open(given, "wb") as stream:
                failure = WriteError
                yield stream
            return
        with open(draft, "xb") as stream:
            failure = WriteError
            yield stream
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except (TimeoutError, BrokenPipeError):
        raise
    except OSError as error:
        raise failure(f"{path}: cannot be written: {_reason(error)}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def _path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not Path(path).name:
        raise InputError(f"path is {path!r:.60}, but must name a file")
    return Path(path)


def _encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in most odd or most even bytes.
    if len(start) >= 4 and start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    if len(start) >= 4 and start[0::2].count(0) > len(start) // 4:
        return "utf-16-be"
    return "utf-8"


def _tidy(lines: Iterable[str], source: str) -> Iterator[str]:
    has_warned = False
    for number, line in enumerate(lines, 1):
        if "\0" in line:
            raise InputError(f"{source}, line {number}: a zero byte, so this is not a text file")
        if not line.isascii():
            line, guessed = _NOT_UTF_8.subn(_as_windows_1252, line)
            if guessed and not has_warned:
                has_warned = True
                warn(f"{source}, line {number} is not UTF-8, so it is read as Windows-1252")
            line = unicodedata.normalize("NFC", line).replace("\xa0", " ").replace("\ufeff", "")
        if "\x1b" in line or line.startswith("`"):
            line = _DECORATION.sub("", line)
        yield line.rstrip("\n\x1a")


def _as_windows_1252(found: re.Match[str]) -> str:
    return found[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
