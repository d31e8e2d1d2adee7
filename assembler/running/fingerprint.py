"""What tells whether a `.partial` file was begun by the same call.

Journals outlive releases. So only the flags that are set and the terms that are changed count, and
a new flag or term needs no mention here. The weights of evidence stand apart, since a release may
refit some: they matter only where a finished record has used them.
"""

import hashlib
import json
import os
from argparse import Namespace
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from assembler.evidence.kinds import EVIDENCE_KINDS
from assembler.formats.record import data_of
from assembler.request import Request
from assembler.running.arguments import given
from assembler.running.evidence_files import evidence_files, libraries_of, with_reagent
from assembler.running.inputs import Input
from assembler.running.old_fingerprint import old_weights
from energy import InputError
from energy.errors import collecting_warnings, warn
from energy.thermo.model import FIELDS, spell_model

_WITHOUT_EFFECT = {"call", "run", "formats", "input", "output", "resume", "jobs", "scheduler"}


@dataclass(frozen=True)
class Fingerprint:
    arguments: Namespace
    request: Request
    source: Input

    @cached_property
    def line(self) -> str:
        model = self.request.options.model
        terms = spell_model(model, tuple(name for name in FIELDS if name != "evidence"))
        typed = self.source.source if self.source.is_typed else None
        call = json.dumps([self._flags, terms, model._source, self._files, typed], sort_keys=True)
        apart = dict(model.evidence) | {"libraries": self._libraries}
        return f"{hashlib.sha256(call.encode()).hexdigest()} {json.dumps(apart)}"

    def check(self, recorded: str, partial: Path, finished: int) -> None:
        call, _, weights = recorded.partition(" ")
        then: dict[str, Any] | None
        if not weights:
            then = old_weights(call, self._flags, self._files, self.request, self.source, partial)
        else:
            then = json.loads(weights) if self.line.startswith(f"{call} ") else None
        if then is None:
            raise InputError(
                f"{partial} was made from other input or options; use the same ones, or delete it"
            )
        if "libraries" not in then and len(self._libraries) > len(self._files.get("families", ())):
            warn(f"{partial} does not say which library it used; it is taken to be unchanged")
        if then.get("libraries", self._libraries) != self._libraries:
            raise InputError(
                f"{partial} was made with a library of families that has since changed; "
                "put the old one back, or delete it"
            )
        now = dict(self.request.options.model.evidence)
        changed = [name for name in now if then.get(name) != now[name]]
        used = self._weights_used(finished) if changed else set()
        for name in (name for name in changed if name.partition(".")[0] in used):
            raise InputError(
                f"{partial} has records made before the weight {name} became {now[name]}; "
                "finish it with the same model and release, or delete it"
            )

    @cached_property
    def _flags(self) -> dict[str, Any]:
        return given(
            self.arguments, vars(self.arguments).keys() - {"model", *FIELDS} - _WITHOUT_EFFECT
        )

    @cached_property
    def _files(self) -> dict[str, list[str]]:
        named = evidence_files(self.arguments)
        named["input"] = [self.source.source] * self.source.is_regular_file
        named |= {name: [path] for name, path in given(self.arguments, ["query", "only"]).items()}
        return {
            name: [_digest(path) for path in paths if os.path.isfile(path)]
            for name, paths in named.items()
        }

    @cached_property
    def _libraries(self) -> list[str]:
        """Apart from the hash, since the journals of release 0.3 left some of them out of it."""
        paths = libraries_of(self.arguments, self.source)
        return [_digest(path) for path in paths if Path(path).is_file()]

    def _weights_used(self, finished: int) -> set[str]:
        data = [self.request.data]
        with collecting_warnings():
            entries = with_reagent(self.source.again(), getattr(self.arguments, "reagent", None))
            return {
                prefix
                for one in chain(
                    data, (data_of(e.record) for e in islice(entries, finished) if e.record)
                )
                for name in one.keys() & EVIDENCE_KINDS.keys()
                for prefix in EVIDENCE_KINDS[name].weights(one[name])
            }


def _digest(path: str) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
