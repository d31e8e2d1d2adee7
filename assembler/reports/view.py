"""One result as the interactive part of a page. `view.js` brings it to life; it reads without."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape
from typing import Any, NamedTuple

from assembler.folding.results import Ensemble, Prediction, is_score
from assembler.formats.writing import one_line, render_result
from assembler.pictures import vector
from assembler.pictures.scene import COLOURINGS, Scene, scene_of
from assembler.reports import summary
from energy import InputError, Structure, classify
from energy.errors import warn
from energy.sequence import without_break
from energy.structures.brackets import kinds_in
from energy.structures.structure import pairs_within, partners, spelt_like

_BLOCK = 10
_COLOURING_NAMES = {
    "unpaired": "chance of being unpaired",
    "reactivity-classes": "reactivity, in classes",
    "values": "your values",
}


class Shown(NamedTuple):
    """A structure that can be chosen."""

    label: str
    structure: Structure
    energy: float
    share: str = ""
    difference: str = ""


@dataclass(frozen=True)
class View:
    name: str
    result: Prediction | Ensemble
    folds: Sequence[Shown]
    answer: Sequence[str]  # the sentences to read first
    notes: Sequence[str]
    json: str
    look: dict[str, Any]
    reference: Structure | None = None

    def html(self, number: int) -> str:
        colourings = self._colourings()
        scenes = [self._scene(fold, next(iter(colourings.values()))) for fold in self.folds]
        data = {
            "name": one_line(self.name),
            "json": self.json,
            "bases": [
                f"{letter} {scenes[0].numbering.span(scenes[0].region.start + k)}"
                for k, letter in enumerate(scenes[0].sequence or "")
            ],
            "folds": [
                self._data(fold, scene, colourings)
                for fold, scene in zip(self.folds, scenes, strict=True)
            ],
        }
        drawings = "".join(self._drawings(k, scene) for k, scene in enumerate(scenes))
        keys = "".join(
            _key(name, self._scene(self.folds[0], colouring), is_hidden=k > 0)
            for k, (name, colouring) in enumerate(colourings.items())
        )
        tables = (
            html_table(self._helices(fold), _helix_bases(fold, scene))
            for fold, scene in zip(self.folds, scenes, strict=True)
        )
        caption = paragraph([scenes[0].title]) if self.reference or "title" in self.look else ""
        return f"""<section id="record-{number}" class="view" data-view="{escape(json.dumps(data))}">
<h2>{escape(one_line(self.name))}</h2>
<div class="first"><div class="drawing">{self._controls(colourings)}
<div class="canvas" tabindex="0" aria-label="The drawing. The arrow keys step along the bases.">{drawings}</div>{keys}{caption}</div>
<div class="answer">{paragraph(self.answer)}
<div class="brackets" tabindex="0" aria-label="The sequence and its dot-bracket. The arrow keys step along the bases.">
{_by_fold(map(self._brackets, scenes))}</div>
<p class="pointed" aria-live="polite"></p>{_ACTIONS}</div></div>
<div class="second"><div><h3>Helices</h3>{_by_fold(tables)}</div>
<div class="dots"><h3>Dot plot</h3>{vector.dots_svg(scenes)}
<p class="small">{"Above the diagonal, a square's area is the model's weight of a pair. " * bool(scenes[0].ensemble)}Below it is the fold that is shown.</p></div></div>
{self._rivals(scenes)}<h3>Settings</h3>{paragraph(self.notes)}</section>
"""

    def _scene(self, fold: Shown, colouring: Any) -> Scene:
        look = {key: self.look[key] for key in ("region", "offset", "title") if key in self.look}
        return scene_of(
            self.result, "", self.reference, colouring, labels=True, rival=fold.structure, **look
        )

    def _colourings(self) -> dict[str, Any]:
        """Those that this result has, the first to show first."""
        asked = self.look.get("color")
        found: dict[str, Any] = (
            {} if asked is None else {asked if isinstance(asked, str) else "values": asked}
        )
        try:
            self._scene(self.folds[0], asked)
        except InputError as error:  # the result is worth more than its colours
            warn(f"the picture failed to take its colours: {error}")
            found = {}
        for name in (*COLOURINGS, "none"):
            with suppress(InputError):
                self._scene(self.folds[0], colouring := None if name == "none" else name)
                found.setdefault(name, colouring)
        return found

    def _data(self, fold: Shown, scene: Scene, colourings: dict[str, Any]) -> dict[str, Any]:
        best = summary.split(self.result)[0]
        files = {
            format: render_result(
                self.name,
                best.sequence,
                fold.structure,
                format,
                fold.energy,
                is_score=is_score(best),
            )
            for format in ("dbn", "ct")
        }
        fills = {
            name: vector.base_fills(self._scene(fold, own)) for name, own in colourings.items()
        }
        return files | {"partners": partners(scene.structure), "fills": fills}

    def _controls(self, colourings: Iterable[str]) -> str:
        layouts = {"loops": "stems and loops", "arcs": "arcs"}
        choices = {
            "fold": {
                str(k): f"{fold.label}, {fold.energy:.2f}" for k, fold in enumerate(self.folds)
            },
            "layout": dict(sorted(layouts.items(), key=lambda item: item[0] != self._layout)),
            "colour": {name: _COLOURING_NAMES.get(name, name) for name in colourings},
        }
        menus = "".join(
            f'<label{" hidden" * (len(options) < 2)}>{name.title()} <select data-choose="{name}" autocomplete="off">'
            + "".join(
                f'<option value="{value}">{escape(text)}</option>'
                for value, text in options.items()
            )
            + "</select></label>"
            for name, options in choices.items()
        )
        return f'<div class="controls" hidden>{menus}{_ZOOM}</div>'

    @property
    def _layout(self) -> str:
        return "arcs" if self.look.get("layout") == "arcs" else "loops"

    def _drawings(self, fold: int, scene: Scene) -> str:
        parts = []
        for layout, draw in ("loops", vector.loops_svg), ("arcs", vector.arcs_svg):
            try:
                picture = draw(scene)
            except Exception as error:  # whatever it is, the result is worth more
                warn(message := f"the picture failed: {error}")
                picture = paragraph([message])
            hidden = " hidden" * (fold > 0 or layout != self._layout)
            parts.append(f'<div data-fold="{fold}" data-layout="{layout}"{hidden}>{picture}</div>')
        return "".join(parts)

    def _brackets(self, scene: Scene) -> str:
        kinds = kinds_in(
            str(pairs_within(self.folds[0].structure, scene.region.start, scene.region.stop))
        )
        marks, cut = without_break(spelt_like(scene.structure, kinds)), scene.structure.cut
        blocks: list[str] = []
        for base, (letter, mark) in enumerate(zip(scene.sequence or "", marks, strict=True)):
            if base in (0, cut) or scene.number(base) % _BLOCK == 1:
                blocks.append(f"<small>{scene.numbering.span(scene.region.start + base)}</small>")
            blocks[-1] += f'<span data-b="{base}">{letter}<br>{escape(mark)}</span>'
        return "".join(f'<div class="block">{block}</div>' for block in blocks)

    def _helices(self, fold: Shown) -> list[list[str]]:
        rows = summary.helix_table(self.result, self.look.get("offset", 0), fold.structure)
        return rows[:1] + [[f"H{number}", *cells] for number, *cells in rows[1:]]

    def _rivals(self, scenes: list[Scene]) -> str:
        if len(self.folds) < 2:
            return ""
        best = summary.split(self.result)[0]
        kinds, unit = kinds_in(str(best.structure)), "score" if is_score(best) else "kcal/mol"
        rows = [
            [fold.label, f"{fold.energy:.2f}", fold.share, classify(fold.structure).label]
            for fold in self.folds
        ]
        lines = [
            best.sequence,
            *(f"{spelt_like(fold.structure, kinds)}  {fold.label}" for fold in self.folds),
        ]
        plain = replace(scenes[0], values=None, by_helix=False)
        both = (
            f'<div class="both">{vector.arcs_svg(plain, scenes[k].structure.pairs)}</div>'
            f'<p class="small">{self.folds[0].label} is above and {self.folds[k].label.lower()} below. '
            "Grey pairs are in both.</p>"
            for k in (1, *range(1, len(scenes)))
        )
        return (
            f"<h3>Other folds</h3>{html_table([['', unit, 'share' * any(row[2] for row in rows), 'topology'], *rows])}"
            f"{paragraph(fold.difference for fold in self.folds if fold.difference)}"
            f"<pre>{escape(chr(10).join(lines))}</pre>{_by_fold(both)}"
        )


_ZOOM = (
    '<span class="zoom"><button type="button" data-zoom="1.4" aria-label="Zoom in">+</button>'
    '<button type="button" data-zoom="0.714" aria-label="Zoom out">−</button></span>'
)
_ACTIONS = (
    '<div class="controls" hidden><button type="button" data-copy>Copy the dot-bracket</button>'
    + "".join(
        f'<button type="button" data-save="{one.lower()}">Save {one}</button>'
        for one in ("SVG", "CT", "JSON")
    )
    + "</div>"
)


def _helix_bases(fold: Shown, scene: Scene) -> Iterator[str]:
    for number in range(1, len(fold.structure.pairs) + 1):
        pairs = scene.labels.get(f"H{number}", ())
        yield f' tabindex="0" data-b="{" ".join(str(base) for pair in pairs for base in pair)}"'


def _by_fold(parts: Iterable[str]) -> str:
    return "".join(
        f'<div data-fold="{k}"{" hidden" * (k > 0)}>{part}</div>' for k, part in enumerate(parts)
    )


def _key(name: str, scene: Scene, *, is_hidden: bool) -> str:
    swatches = "".join(
        f' <i style="background:{vector.as_hex(colour)}"></i>{label}'
        for label, colour in scene.key().items()
    )
    return f'<p class="key small" data-colour="{name}"{" hidden" * is_hidden}>{scene.scale[0]}{swatches}</p>'


def paragraph(lines: Iterable[str]) -> str:
    return f"<p>{'<br>'.join(map(escape, lines))}</p>"


def html_table(rows: list[list[str]], attributes: Iterable[str] = ()) -> str:
    if not rows:
        return "<p>None.</p>"
    own = iter(attributes)
    body = "".join(html_row(row, attributes=next(own, "")) for row in rows[1:])
    return f'<div class="wide"><table>{html_row(rows[0], "th")}{body}</table></div>'


def html_row(cells: Iterable[object], tag: str = "td", attributes: str = "") -> str:
    return (
        f"<tr{attributes}>"
        + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells)
        + "</tr>"
    )
