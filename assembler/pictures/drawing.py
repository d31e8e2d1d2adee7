"""`draw`: one result in one of the layouts."""

from typing import TYPE_CHECKING, Any

from assembler.folding.results import Ensemble
from assembler.formats.record import Record
from assembler.pictures import arcs, dots, loops
from assembler.pictures.canvas import DPI, keep_text_plain, picture_format, save
from assembler.pictures.scene import Colouring, scene_of
from assembler.studies.comparison import HasStructure
from energy import InputError
from energy.errors import check_choice, check_number
from energy.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LAYOUTS = {"arcs": arcs, "loops": loops, "dots": dots}


def draw(
    result: HasStructure | Ensemble,
    path: FilePath | None = None,
    *,
    reference: HasStructure | None = None,
    layout: str = "arcs",
    color: Colouring = None,
    region: tuple[int, int] | None = None,
    offset: int = 0,
    size: tuple[float, float] | None = None,
    ax: "Axes | None" = None,
    title: str | None = None,
    labels: bool = False,
    dpi: float = DPI,
) -> "Figure":
    """Draw a structure, record, prediction or ensemble, and save it to any `path`.

    `layout` is `arcs`, `loops` or `dots`. `color` is a name that `docs/pictures.md` lists, or one
    number a base. A `reference` marks right, extra and missed pairs. `title` replaces the usual
    one, and `labels` numbers the helices as the report does.
    `region` is a start and a stop as in a slice, and `offset` is added to the numbers shown.
    `size` is a width and a height in inches; or `ax` is where to draw in a figure of your own.
    """
    return draw_named(name=result.name if isinstance(result, Record) else "", **locals())


def draw_named(
    result: HasStructure | Ensemble,
    name: str,
    path: FilePath | None = None,
    reference: HasStructure | None = None,
    *,
    layout: str = "arcs",
    size: tuple[float, float] | None = None,
    ax: Any = None,
    dpi: float = DPI,
    **look: Any,
) -> "Figure":
    if path is not None:
        picture_format(path)
    check_dpi(dpi)
    module = LAYOUTS[check_choice("layout", layout, LAYOUTS)]
    scene = scene_of(result, name, reference, **look)
    if ax is None:
        figure: Figure = module.figure_of(scene, check_size(size))
        keep_text_plain(figure)
    elif size is not None or not hasattr(ax, "add_collection"):
        raise InputError(f"ax is {ax!r:.60}, but must be matplotlib axes, and goes without a size")
    else:
        ax.set_axis_off()
        module.draw_in(ax, scene)
        if scene.title:
            ax.set_title(scene.title, loc="left", fontsize=10)
        scene.add_legend(ax, loc="upper center", bbox_to_anchor=(0.5, 0))
        keep_text_plain(ax)
        figure = ax.figure.figure
    if path is not None:
        save(figure, path, dpi)
    return figure


def check_size(size: Any) -> tuple[float, float] | None:
    if size is None:
        return None
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise InputError(f"size is {size!r:.60}, but must be a width and a height in inches")
    return check_number("the width", size[0], 1, 50), check_number("the height", size[1], 1, 50)


def check_dpi(dpi: object) -> float:
    return check_number("dpi", dpi, 20, 1200)
