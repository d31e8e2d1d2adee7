"""The three layouts as light SVG for the web page, from the geometry that the figures use.

`data-b` lists the bases that an element stands for, by which the page's script marks it. All looks
are attributes, so a drawing that is saved from the page needs nothing else.
"""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

import numpy as np

from assembler.pictures.canvas import DARK_GREY, PALETTE
from assembler.pictures.loops import Drawing
from assembler.pictures.pieces import BASE_SIZE
from assembler.pictures.scene import MISSED, Scene, ink_on
from energy.structures.diagram import Pair

_UNIT = 20  # pixels a step; browsers round the size of very small text
_FAINTEST = 0.003


def loops_svg(scene: Scene) -> str:
    drawing = Drawing(scene)
    places, colour_of = drawing.layout.places.conj(), drawing.pair_colours()
    parts = []
    for group, join in zip(drawing.outlined, drawing.joins, strict=True):
        colour, bases = colour_of[group[len(group) // 2]], _bases_of(group)
        strands = [strand.conj() for strand in drawing.strands(group)]
        parts += [
            _path(strands, colour, 1.1),
            _path(strands, "white", 0.92),
            _path([join.conj()], colour, 0.11, bases),
        ]
    parts.append(_path([path.conj() for path in drawing.layout.backbone], "#B0B0B0", 0.07))
    parts.append(
        _path([line.conj() for line in drawing.missed], MISSED, 0.08, stroke_dasharray="4 4")
    )
    for pair, rung in drawing.rungs.items():
        if (kind := scene.kind_of(pair)) == "pairs":
            parts.append(_path([rung.conj()], colour_of[pair], 0.14, pair))
        else:
            fill = colour_of[pair] if kind == "wobbles" else "white"
            parts.append(_disc(rung.conj().mean(), 0.15, pair, fill=fill, stroke=colour_of[pair]))
    parts += _bases(scene, places)
    for label in drawing.labels():
        style = {"font_weight": "bold", "data_b": label.bases} if label.tick is None else {}
        parts.append(
            _text(label.place.conjugate(), label.text, label.size, fill=label.colour, **style)
        )
        parts += [] if label.tick is None else [_path([label.tick.conj()], DARK_GREY, 0.04)]
    (left, bottom), (right, top) = drawing.low, drawing.high
    return _svg(complex(left, -top), complex(right, -bottom), parts, "The fold as stems and loops")


def arcs_svg(scene: Scene, lower: Sequence[Pair] | None = None) -> str:
    """With a `lower` fold, the pairs that only one of the two has are in colour."""
    length, upper = len(scene.structure), scene.structure.pairs
    colour_of = scene.pair_colours(scene.bands)
    widest = max((j - i for i, j in (*upper, *(lower or ()))), default=1)
    height, parts = min(widest / 2, 6 + length / 8), []
    for side, pairs in (-1, upper), (1, scene.missed if lower is None else lower):
        for i, j in pairs:
            colour = colour_of.get((i, j), MISSED)
            if lower is not None:
                colour = "#B5B5B5" if (i, j) in upper and (i, j) in lower else PALETTE[side > 0]
            radii, y = _xy(complex((j - i) / 2, height * (j - i) / widest)), 0.5 + side
            path = f"M{_xy(complex(i, y))}A{radii} 0 0 {int(side < 0)} {_xy(complex(j, y))}"
            parts.append(
                _tag(
                    "path",
                    d=path,
                    fill="none",
                    stroke=colour,
                    stroke_width=3,
                    data_b=(i, j),
                    data_pair="",
                )
            )
    parts += _bases(scene, np.arange(length, dtype=complex))
    parts += [
        _text(complex(base, 0.95), str(scene.number(base)), 0.55, fill=DARK_GREY)
        for base in range(length)
        if scene.number(base) % 10 == 0
    ]
    for name, helix in scene.labels.items() if lower is None else ():
        i, j = helix[len(helix) // 2]
        place, halo = (
            complex((i + j) / 2, -0.5 - height * (j - i) / widest),
            {"stroke": "white", "stroke_width": 5, "paint_order": "stroke"},
        )
        parts.append(
            _text(
                place,
                name,
                0.7,
                fill=colour_of[i, j],
                font_weight="bold",
                data_b=_bases_of(helix),
                **halo,
            )
        )
    if cut := scene.structure.cut:
        parts.append(_path([np.array([-0.7j, 1.3j]) + cut - 0.5], "black", 0.1))
    below = height * bool(lower or scene.missed) + 2
    return _svg(complex(-1, -height - 1.5), complex(length, below), parts, "The fold as arcs")


def dots_svg(scenes: Sequence[Scene]) -> str:
    """The weights above the diagonal, and below it each fold, of which the first is shown."""
    scene = scenes[0]
    length, weights, size = (
        len(scene.structure),
        scene.probabilities,
        0.5 + len(scene.structure) / 55,
    )
    step, end = 10 if length < 130 else 20 if length < 300 else 100, length - 0.5
    marks = [base for base in range(length) if scene.number(base) % step == 0]

    def cross(at: float) -> list[Any]:
        return [np.array([at - 0.5j, at + end * 1j]), np.array([at * 1j - 0.5, at * 1j + end])]

    frame = [*cross(-0.5), *cross(end), np.array([-0.5, end]) * (1 + 1j)]
    frame += cross(scene.structure.cut - 0.5) if scene.structure.cut else []
    parts = [
        _path([line for base in marks for line in cross(base)], "#E4E4E4", size / 16),
        _path(frame, DARK_GREY, size / 16),
    ]
    parts += [
        _text(place, str(scene.number(base)), size, fill=DARK_GREY)
        for base in marks
        for place in (complex(base, -0.5 - size), complex(-0.5 - 1.3 * size, base))
    ]
    if weights is not None:
        for i, j in np.argwhere(np.triu(weights) >= _FAINTEST).tolist():
            parts.append(_square(complex(j, i), 0.95 * weights[i, j] ** 0.5, (i, j), "black"))
    for number, own in enumerate(scenes):
        colour_of = own.pair_colours(own.bands)
        squares = (
            _square(complex(i, j), 0.95, (i, j), colour) for (i, j), colour in colour_of.items()
        )
        parts.append(
            _tag("g", "".join(squares), data_fold=number, display="none" if number else None)
        )
    return _svg(-(0.5 + 2.6 * size) * (1 + 1j), length * (1 + 1j), parts, "The dot plot")


def base_fills(scene: Scene) -> list[tuple[str, str]]:
    """The colour of each base, and of its letter."""
    colours = scene.base_colours() or [None] * len(scene.structure)
    return [(as_hex(colour) if colour else "white", ink_on(colour)) for colour in colours]


def as_hex(colour: Sequence[float]) -> str:
    return "#" + "".join(f"{round(255 * part):02x}" for part in colour[:3])


def _bases(scene: Scene, places: Any) -> Iterator[str]:
    letters = scene.sequence or "·" * len(places)
    for base, (letter, (fill, ink)) in enumerate(zip(letters, base_fills(scene), strict=True)):
        both = _disc(places[base], BASE_SIZE / 2 + 0.03, None, fill=fill) + _text(
            places[base], letter, 0.62, fill=ink
        )
        yield _tag("g", both, class_="base", data_b=[base])


def _bases_of(pairs: Iterable[Pair]) -> list[int]:
    return [base for pair in pairs for base in pair]


def _svg(low: complex, high: complex, parts: Iterable[str], name: str) -> str:
    return _tag(
        "svg", "".join(parts), xmlns="http://www.w3.org/2000/svg",
        viewBox=f"{_xy(low)} {_xy(high - low)}",
        role="img", aria_label=name, font_family="sans-serif", text_anchor="middle",
        stroke_linecap="round", stroke_linejoin="round",
    )  # fmt: skip


def _path(lines: Iterable[Any], colour: str, width: float, bases: Any = None, **style: Any) -> str:
    path = "".join("M" + "L".join(map(_xy, line)) for line in lines if len(line) > 1)
    return _tag(
        "path",
        d=path,
        fill="none",
        stroke=colour,
        stroke_width=f"{_UNIT * width:.1f}",
        data_b=bases,
        **style,
    ) * bool(path)


def _disc(place: complex, radius: float, bases: Any, **style: Any) -> str:
    x, y = _xy(place).split()
    return _tag("circle", cx=x, cy=y, r=f"{_UNIT * radius:.1f}", data_b=bases, **style)


def _square(place: complex, side: float, pair: Pair, fill: str) -> str:
    (x, y), width = _xy(place - side * (0.5 + 0.5j)).split(), f"{_UNIT * side:.1f}"
    return _tag("rect", x=x, y=y, width=width, height=width, fill=fill, data_b=pair, data_pair="")


def _text(place: complex, text: str, size: float, **style: Any) -> str:
    x, y = _xy(place + 0.36j * size).split()
    return _tag("text", escape(text), x=x, y=y, font_size=f"{_UNIT * size:.1f}", **style)


def _xy(place: complex) -> str:
    return f"{_UNIT * place.real:.1f} {_UNIT * place.imag:.1f}"


def _tag(name: str, inner: str = "", /, **attributes: Any) -> str:
    spelt = (
        (key.rstrip("_").replace("_", "-"), " ".join(map(str, value)) if key == "data_b" else value)
        for key, value in attributes.items()
        if value is not None
    )
    listed = "".join(f' {key}="{value}"' for key, value in spelt)
    return f"<{name}{listed}>{inner}</{name}>"
