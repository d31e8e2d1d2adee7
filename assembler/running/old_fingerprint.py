"""The fingerprint of `predict` in releases 0.1 and 0.2. What it hashes must never change."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

from assembler.formats.profile import Reactivities
from assembler.request import Request
from assembler.running.inputs import Input
from energy.errors import warn
from energy.thermo.model import FIELDS, spell_model
from energy.thermo.weights import as_released, shipped_weights

_SEARCH = ("max_genus", "time_limit", "constraint", "method", "seed", "window")
_REPORT = {
    "format": "",
    "within": 2.0,
    "limit": 5,
    "samples": 0,
    "pair_probabilities": False,
    "seed": 0,
}
_FIRST_FLAGS = {*_SEARCH, *_REPORT, "command", "mfe_only", "plot", "shape"}
_FILES = ("input", "probing", "alignment", "homologs", "pair_energies", "pair_prior")


def old_weights(
    recorded: str,
    flags: dict[str, Any],
    files: dict[str, list[str]],
    request: Request,
    source: Input,
    partial: Path,
) -> dict[str, float] | None:
    """The weights of evidence that its records were made with, or None if the call was another."""
    model, shape = request.options.model, request.data.get("shape")
    weights = as_released(dict(model.evidence), is_trained=bool(model.corrections))
    later = {name: value for name, value in flags.items() if name not in _FIRST_FLAGS}
    if later.keys() & {*_FILES, "reagent"}:
        later["weights"] = tuple(weights.items())
    if flags["format"] not in ("text", "json") and flags.keys() & {"within", "limit"}:
        later["lists_ranked"] = True
    search = "".join(f"{key!r}: {flags[key]!r}, " for key in _SEARCH if key in flags)
    listing = ", ".join(f"{key}={flags.get(key, usual)!r}" for key, usual in _REPORT.items())
    terms = spell_model(model, tuple(name for name in FIELDS if name != "evidence"))
    call = (
        f"Job(options={{{search}'model': {terms}}}, "
        f"reactivities={shape and _spell_shape(shape)}, ensemble={request.ensemble}, "
        f"report=Report({listing}), plot={flags.get('plot')!r}, is_single={source.is_single})"
    )
    text = f"('0.1.0', {call}, {model._source!r})" + (repr(sorted(later.items())) if later else "")
    contents = bytes.fromhex("".join(digest for name in _FILES for digest in files.get(name, ())))
    if hashlib.sha256(text.encode(errors="replace") + contents).hexdigest() != recorded:
        return None
    # Without a flag of evidence the weights were not hashed, but JSON records state them.
    shipped = shipped_weights(is_trained=bool(model.corrections))
    if "weights" not in later and flags["format"] == "json":
        with partial.open(errors="replace") as lines:
            stated = json.loads(next((line for line in lines if '"model"' in line), "{}"))
        usual = as_released(shipped, is_trained=bool(model.corrections))
        return dict(stated.get("model", {}).get("evidence", usual))
    if "weights" not in later and dict(model.evidence) != shipped:
        warn(f"{partial} does not say its weights of evidence; they are taken to be this model's")
    return weights


def _spell_shape(shape: Reactivities) -> str:
    rows = {
        position: (line, base, value if value >= 0 else math.nan)
        for position, (line, base, value) in shape.rows.items()
    }
    return f"Reactivities(source={shape.source!r}, rows={rows})"
