"""How often the stem-and-loop drawing puts one base on another."""

from argparse import Namespace

from assembler.pictures.layout import lay_out, overlaps
from fitting.references import short_references


def layouts(arguments: Namespace) -> None:
    counts = [overlaps(lay_out(one.structure).points) for one in short_references(arguments.folder)]
    print(f"\nNo two bases overlap in {counts.count(0)} of {len(counts)} drawings", flush=True)
