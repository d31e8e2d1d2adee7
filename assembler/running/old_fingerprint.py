"""What tells whether a `.partial` file was begun by the same call.

Journals outlive releases, so the text that is hashed here must never change for a given call. An
option that is added later joins it only when the user sets it.
"""

import hashlib
import math
from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import Any

from assembler.commands.options import given
from assembler.formats.profile import Reactivities
from assembler.reports.predictions import Report
from energy import Model
from energy.thermo.model import spell_model

_SEARCH = ("max_genus", "time_limit", "constraint", "method", "seed", "window")
_REPORT = ("format", "within", "limit", "samples", "pair_probabilities", "seed")
_MODEL = (
    "parameters", "temperature", "mu_g", "mu_c", "knot_start", "extra_stem", "band_cut",
    "stem_loop", "gap_base", "gap_branch", "flush", "knot_in_knot", "knot_in_loop", "stem_gc",
    "stem_au", "stem_gu", "deep_strain", "shallow_strain", "knot_reach", "longest_link",
    "shape_slope", "shape_intercept", "corrections",
)  # fmt: skip


def fingerprint(
    arguments: Namespace,
    model: Model,
    shape: Reactivities | None,
    report: Report,
    *,
    ensemble: bool,
    is_single: bool,
    later: Mapping[str, Any],
    files: Iterable[str],
) -> str:
    """`later` holds the further options that are set, and `files` count by their content."""
    search = "".join(f"{key!r}: {value!r}, " for key, value in given(arguments, _SEARCH).items())
    listing = ", ".join(f"{key}={getattr(report, key)!r}" for key in _REPORT)
    call = (
        f"Job(options={{{search}'model': {spell_model(model, _MODEL)}}}, "
        f"reactivities={shape and _spell_shape(shape)}, ensemble={ensemble}, "
        f"report=Report({listing}), plot={arguments.plot!r}, is_single={is_single})"
    )
    text = f"('0.1.0', {call}, {model._source!r})" + (repr(sorted(later.items())) if later else "")
    digest = hashlib.sha256(text.encode(errors="replace"))
    for path in files:
        with open(path, "rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _spell_shape(shape: Reactivities) -> str:
    rows = {
        position: (line, base, value if value >= 0 else math.nan)
        for position, (line, base, value) in shape.rows.items()
    }
    return f"Reactivities(source={shape.source!r}, rows={rows})"
