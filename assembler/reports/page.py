"""Results as HTML that needs nothing else: a report to send, and what a notebook shows."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from assembler.folding.results import Ensemble, Prediction, WeightedStructure
from assembler.formats.writing import one_line, weight
from assembler.pictures.canvas import as_svg, keep_text_plain, new_figure
from assembler.pictures.drawing import draw, draw_named
from assembler.reports import sentences, summary
from assembler.version import VERSION
from energy import Structure, classify
from energy.errors import warn
from energy.structures.brackets import kinds_in
from energy.structures.structure import spelt_like

_LONGEST_SHOWN = 1000
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 68em; margin: 1.5em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 0.6em 0 }
th, td { padding: 0.15em 0.7em; text-align: left; border-bottom: 1px solid #ddd }
section { border-top: 2px solid #555; margin-top: 2em }
svg { max-width: 100%; height: auto; vertical-align: top }
h2, td { overflow-wrap: anywhere }
pre { overflow-x: auto }
"""
_OVERVIEW = ("Record", "nt", "kcal/mol", "Topology", "Proven", "Chance of a knot")


def page_top(rows: Sequence[str]) -> str:
    """`rows` are the first lines of the sections. Several make an overview."""
    overview = f"<table>{_row(_OVERVIEW, 'th')}{''.join(rows)}</table>" if len(rows) > 1 else ""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<title>genusfold report</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>genusfold report</h1>{overview}\n"
    )


def page_end() -> str:
    return f"<p>genusfold {VERSION}</p></body></html>\n"


def section(
    name: str,
    number: int,
    result: Prediction | Ensemble,
    ranked: list[WeightedStructure],
    reference: Structure | None,
    look: dict[str, Any],
) -> str:
    """The first line is the record's row of the overview."""
    best, ensemble = summary.split(result)
    cells = (
        len(best.structure),
        f"{best.energy:.2f}",
        best.topology.label,
        "yes" if best.proven else "no",
        summary.chance(ensemble.knot_confidence) if ensemble else "",
    )
    title, offset = escape(one_line(name)), look.get("offset", 0)
    row = f'<tr><td><a href="#record-{number}">{title}</a></td>{_row(cells).removeprefix("<tr>")}'
    look = {"color": "confidence" if ensemble else None} | look
    layouts = (
        [look.pop("layout")]
        if "layout" in look
        else ["loops", "dots"]
        if ensemble
        else ["loops", "arcs"]
    )
    pictures = [_picture(result, reference, look | {"layout": layout}) for layout in layouts]
    kinds = kinds_in(str(best.structure))
    listed = [(one.structure, one.energy, weight(one.probability)) for one in ranked] or [
        (best.structure, best.energy, "")
    ]
    if (nested := summary.best_nested(best)) and best.nested_energy is not None:
        listed.append((nested, best.nested_energy, "best nested"))
    lines = [f"{best.sequence}  kcal/mol  model weight"] + [
        f"{spelt_like(one, kinds)}  {energy:8.2f}  {note:>12}  {classify(one).label}"
        for one, energy, note in listed
    ]
    settings = [
        *(sentences.ensemble_state(ensemble, verbose=False) if ensemble else []),
        *sentences.inputs(best, offset),
    ]
    settings += [
        f"Constraint: {marks}" for marks in [summary.settings_of(best)["constraint"]] if marks
    ]
    parts = [
        row,
        f'<section id="record-{number}"><h2>{title}</h2>',
        _paragraph(sentences.verdict(result)),
        *pictures,
        f"<h3>Helices</h3>{_table(summary.helix_table(result, offset))}",
        _paragraph(summary.lacking_lines(best, offset)),
        "<h3>Alternatives</h3><pre>" + escape("\n".join(lines)) + "</pre>",
        _table(summary.topology_table(ensemble)) if ensemble else "",
        f"<h3>Settings</h3>{_paragraph([*settings, sentences.PROVEN])}</section>\n",
    ]
    return "\n".join(parts)


def _picture(
    result: Prediction | Ensemble, reference: Structure | None, look: dict[str, Any]
) -> str:
    try:
        return as_svg(draw_named(result, "", None, reference, **look))
    except Exception as error:  # whatever it is, the result is worth more
        warn(message := f"the picture failed: {error}")
        return _paragraph([message])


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
        f"<div>{_paragraph(sentences.verdict(result))}{_table(summary.helix_table(result))}</div></div><pre>{text}</pre>"
    )


def _structure_html(structure: Structure) -> str | None:
    if not 0 < len(structure) <= _LONGEST_SHOWN:
        return None
    figure = new_figure((min(9, 2 + 0.06 * len(structure)), 1.5))
    draw(structure, ax=figure.add_axes((0, 0, 1, 1)))
    keep_text_plain(figure)
    return f"<div>{as_svg(figure)}<pre>{escape(repr(structure), quote=False)}</pre></div>"


def _paragraph(lines: Iterable[str]) -> str:
    return f"<p>{'<br>'.join(map(escape, lines))}</p>"


def _table(rows: list[list[str]]) -> str:
    return (
        f"<table>{_row(rows[0], 'th')}{''.join(map(_row, rows[1:]))}</table>"
        if rows
        else "<p>None.</p>"
    )


def _row(cells: Iterable[object], tag: str = "td") -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"
