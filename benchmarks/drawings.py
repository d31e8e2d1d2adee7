"""The faults of a stem-and-loop drawing, counted from its geometry."""

import numpy as np

from assembler.pictures.loops import Drawing
from assembler.pictures.pieces import BASE_SIZE, along, distances_along
from assembler.pictures.routes import CLEARANCE


def overlaps(drawing: Drawing) -> int:
    places = drawing.layout.places
    return int(np.triu(abs(places[:, None] - places) < BASE_SIZE, 1).sum())


def letters_crossed(drawing: Drawing) -> int:
    """A line may end on a base, which hides that end."""
    places, count = drawing.layout.places, 0
    for line in *drawing.layout.backbone, *drawing.rungs.values(), *drawing.joins:
        others = places[np.minimum(abs(places - line[0]), abs(places - line[-1])) > 1e-6]
        count += int((abs(along(line, 0.05)[:, None] - others) < CLEARANCE).any(axis=0).sum())
    return count


def longest_step(drawing: Drawing) -> float:
    """Along the backbone from a base to the next, in usual steps."""
    return max((distances_along(path)[-1] for path in drawing.layout.backbone), default=0.0)
