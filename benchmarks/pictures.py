"""How the stem-and-loop drawing does on the references, without their lone pairs."""

import tempfile
from argparse import Namespace
from collections import defaultdict
from pathlib import Path

import numpy as np

from assembler import Record, draw
from assembler.pictures.loops import Drawing
from assembler.pictures.pieces import self_crossings
from assembler.pictures.scene import scene_of
from benchmarks.drawings import letters_crossed, longest_step, overlaps
from benchmarks.measuring import timed
from energy import Structure, classify
from energy.structures.structure import without_lone_pairs
from fitting.references import short_references
from fitting.running import print_table

_KINDS = {"nested": "nested", "ABAB": "H-type", "ABACBC": "kissing hairpins"}


def layouts(arguments: Namespace) -> None:
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.svg")
        draw(Structure(1), path, layout="loops")  # the imports are not timed
        for one in short_references(arguments.folder):
            record = Record(one.name, one.sequence, structure := without_lone_pairs(one.structure))
            seconds, first = timed(draw, record, path, layout="loops")[1], path.read_bytes()
            draw(record, path, layout="loops")
            drawing = Drawing(scene_of(record, "", None))
            found[_KINDS.get(classify(structure).label, "others")].append(
                (
                    not drawing.outlined,
                    not overlaps(drawing),
                    not letters_crossed(drawing),
                    first == path.read_bytes(),
                    self_crossings(drawing.layout.backbone),
                    longest_step(drawing),
                    seconds,
                )
            )
    heading = (
        "",
        "RNAs",
        "all ladders",
        "no overlap",
        "no line through a letter",
        "repeats",
        "self-crossings",
        "longest step",
        "worst s",
    )
    rows = (
        (kind, len(own), *np.sum(own, axis=0)[:5].astype(int), *np.max(own, axis=0)[5:].round(1))
        for kind, own in found.items()
    )
    print_table("Drawings", heading, rows)
