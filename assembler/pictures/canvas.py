"""Figures that do not depend on the user's backend, and files whose text stays text."""

import io
import os
import sys
import threading
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from energy.errors import check_choice
from energy.files import FilePath, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("svg", "png", "pdf")
# The palette of Okabe and Ito, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DPI = 200
GREY, DARK_GREY = "#8C8C8C", "#555555"
# matplotlib reads these only from its global settings, and only as it writes a file.
_WHILE_WRITING = {
    "svg.fonttype": "none",
    "svg.image_inline": True,
    "svg.hashsalt": "genusfold",
    "pdf.fonttype": 42,
}
_LOCK = threading.RLock()


def picture_format(path: FilePath) -> str:
    return check_choice(
        f"the suffix of {path}", Path(path).suffix.lower().lstrip("."), PICTURE_FORMATS
    )


def new_figure(size: tuple[float, float]) -> "Figure":
    with _LOCK:
        try:
            import matplotlib
        except ValueError:
            # Jupyter exports a backend that only its own environment has. Files need none.
            backend = os.environ.pop("MPLBACKEND")
            for name in [name for name in sys.modules if name.partition(".")[0] == "matplotlib"]:
                del sys.modules[name]
            try:
                import matplotlib  # noqa: F401
            finally:
                os.environ["MPLBACKEND"] = backend
        from matplotlib.figure import Figure

    figure = Figure(figsize=size)
    figure.set_layout_engine("none")
    return figure


def keep_text_plain(artist: Any) -> None:
    """No name is ever read as TeX."""
    from matplotlib.text import Text

    for text in artist.findobj(Text):
        text.set(usetex=False, parse_math=False)


def save(figure: "Figure", path: FilePath, dpi: float = DPI) -> None:
    _write(figure, whole := io.BytesIO(), picture_format(path), dpi)
    with replacing(path) as stream:
        stream.write(whole.getvalue())


def as_svg(figure: "Figure") -> str:
    """An element for a web page."""
    _write(figure, stream := io.BytesIO(), "svg")
    text = stream.getvalue().decode()
    return text[text.index("<svg") :]


def _write(figure: "Figure", stream: IO[bytes], format: str, dpi: float = DPI) -> None:
    import matplotlib

    settings: Any = matplotlib.rcParams
    metadata = (
        dict.fromkeys(("Date", "Creator", "Format", "Type"))
        if format == "svg"
        else {"CreationDate": None}
        if format == "pdf"
        else None
    )
    with _LOCK:
        before = {name: settings[name] for name in _WHILE_WRITING}
        settings.update(_WHILE_WRITING)
        try:
            figure.savefig(stream, format=format, dpi=dpi, metadata=metadata)
        finally:
            settings.update(before)


def points_per_unit(axes: Any) -> float:
    """Of axes with equal scales and fixed limits."""
    box, (left, right), (low, high) = (
        axes.get_position(original=True),
        axes.get_xlim(),
        axes.get_ylim(),
    )
    width, height = box.size * axes.figure.bbox.size * 72 / axes.figure.dpi
    return float(min(width / abs(right - left), height / abs(high - low)))
