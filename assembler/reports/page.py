"""Results as HTML that needs nothing else: a report to send, and what a notebook shows."""

import base64
import hashlib
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from assembler.folding.results import Ensemble, Prediction, problem_of
from assembler.formats.writing import one_line, weight
from assembler.pictures.canvas import as_svg, keep_text_plain, new_figure
from assembler.pictures.drawing import draw
from assembler.reports import sentences, summary
from assembler.reports.rivals import differences
from assembler.reports.text import Listing, share_of
from assembler.reports.view import Shown, View, html_row, html_table, paragraph
from assembler.version import VERSION
from energy import Structure
from energy.errors import warn

_LONGEST_SHOWN, _MOST_DRAWN = 1000, 20
_OVERVIEW = ("Record", "nt", "Energy", "Topology", "Proven", "Chance of a knot")


def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def security_policy(script: str, connect: str = "'none'") -> str:
    """Only our own script runs, and nothing is loaded."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        f"img-src data:; connect-src {connect}; base-uri 'none'; form-action 'none'"
    )


def page_head(title: str, policy: str, style: str = "") -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<title>{title}</title><style>{asset('view.css')}{style}</style></head>\n<body>"
    )


def page_top(rows: Sequence[str]) -> str:
    """`rows` are the first lines of the sections. Several make an overview."""
    overview = f'<div class="wide"><table>{html_row(_OVERVIEW, "th")}{"".join(rows)}</table></div>'
    head = page_head("genusfold report", security_policy(asset("view.js")))
    return f"{head}<h1>genusfold report</h1>{overview * (len(rows) > 1)}\n"


def page_end() -> str:
    script = f"<script>{asset('view.js')}</script>"
    return f'<p class="small">genusfold {VERSION}</p>{script}</body></html>\n'


def section(
    name: str,
    number: int,
    result: Prediction | Ensemble,
    listing: Listing,
    reference: Structure | None,
    look: dict[str, Any],
    json: str,
    further: list[str],
) -> str:
    """The first line is the record's row of the overview. `further` are sentences for its end."""
    best, ensemble = summary.split(result)
    cells = (
        len(best.structure),
        f"{best.energy:.2f}",
        best.topology.label,
        "yes" if best.proven else "no",
        summary.chance(ensemble.knot_confidence) if ensemble else "",
    )
    title, offset = escape(one_line(name)), look.get("offset", 0)
    link = f'<td><a href="#record-{number}">{title}</a></td>'
    notes = [*further, *summary.lacking_lines(best, offset), *sentences.inputs(best, offset)]
    notes += [f"Constraint: {marks}" for marks in [problem_of(best).constraint] if marks]
    answer = [*sentences.verdict(result), *sentences.advice(result)]
    folds = _shown(best, listing, offset)
    view = View(name, result, folds, answer, [*notes, sentences.PROVEN], json, look, reference)
    return f"<tr>{link}{html_row(cells).removeprefix('<tr>')}\n{view.html(number)}"


def _shown(best: Prediction, listing: Listing, offset: int) -> list[Shown]:
    apart = ["", *differences(listing.folds, offset)]
    shown = [
        Shown(f"Fold {k + 1}", fold.structure, fold.energy, share_of(fold), apart[k])
        for k, fold in enumerate(listing.folds)
    ]
    ranked = [
        Shown(f"Rank {k}", one.structure, one.energy, weight(one.probability))
        for k, one in enumerate(listing.ranked[:_MOST_DRAWN], 1)
    ]
    if len(listing.ranked) > _MOST_DRAWN:
        warn(f"a page shows {_MOST_DRAWN} ranked structures; the JSON that it saves has them all")
    if not shown:
        others = [one for one in ranked if one.structure != best.structure]
        own = next((one.share for one in ranked if one not in others), "")
        shown, ranked = [Shown("Best", best.structure, best.energy, own)], others
        if (nested := summary.best_nested(best)) and best.nested_energy is not None:
            ranked.append(Shown("Best nested", nested, best.nested_energy))
    return shown + ranked


def failed_section(name: str, error: str) -> str:
    name, error = (escape(one_line(text)) for text in (name, error))
    return f'<tr><td>{name}</td><td colspan="5">failed: {error}</td></tr>\n'


def notebook_html(result: Structure | Prediction | Ensemble) -> str | None:
    if isinstance(result, Structure):
        return _structure_html(result)
    best, ensemble = summary.split(result)
    figure = draw(result, layout="loops", color="confidence" if ensemble else None)
    picture = as_svg(figure).replace(
        "<svg", '<svg style="max-width:100%;max-height:32em;height:auto"', 1
    )
    text = escape(f"{best.sequence}\n{best.structure}")
    return (
        f'<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start">{picture}'
        f"<div>{paragraph(sentences.verdict(result))}{html_table(summary.helix_table(result))}</div></div><pre>{text}</pre>"
    )


def _structure_html(structure: Structure) -> str | None:
    if not 0 < len(structure) <= _LONGEST_SHOWN:
        return None
    figure = new_figure((min(9, 2 + 0.06 * len(structure)), 1.5))
    draw(structure, ax=figure.add_axes((0, 0, 1, 1)))
    keep_text_plain(figure)
    return f"<div>{as_svg(figure)}<pre>{escape(repr(structure), quote=False)}</pre></div>"
