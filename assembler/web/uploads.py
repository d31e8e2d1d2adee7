"""What was pasted into a field of the form or uploaded to it, read as the file that it would be."""

import base64
import binascii
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from assembler.formats.writing import one_line
from assembler.web.limits import Refusal
from energy import InputError
from energy.errors import collecting_warnings, warn

_SUFFIXES = (".a2m", ".a3m", ".a2m.gz", ".a3m.gz")  # only these change how a file is read


class Upload(NamedTuple):
    field: str
    name: str  # as the command shows it; it is never a path here
    content: bytes
    is_pasted: bool

    @contextmanager
    def as_file(self) -> Iterator[str]:
        """Errors and warnings name the user's file, and belong to this field."""
        suffix = next((one for one in _SUFFIXES if self.name.lower().endswith(one)), "")
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, self.field + suffix)).write_bytes(self.content)
            try:
                with collecting_warnings() as warnings:
                    yield str(path)
            except InputError as error:
                raise Refusal(422, str(error).replace(str(path), self.name), self.field) from None
        for warning in warnings:
            warn(warning.replace(str(path), self.name))


def upload_of(field: str, value: object) -> Upload | None:
    """`value` is the field's text, or a file as its `name` and its `base64`."""
    if value is None or isinstance(value, str):
        content = (value or "").strip().encode(errors="replace")
        return Upload(field, f"{field}.txt", content + b"\n", True) if content else None
    try:
        name, content = value["name"], base64.b64decode(value["base64"], validate=True)  # type: ignore[index]
        return Upload(field, one_line(name)[:100], content, False)
    except (TypeError, KeyError, AttributeError, ValueError, binascii.Error):
        raise Refusal(400, f"{field} must be text, or a file's name and base64", field) from None
