"""What SHAPE data add: the folder `shape` holds NAME.dbn beside NAME.shape."""

from argparse import Namespace

import numpy as np

from assembler import compare, predict, read
from assembler.formats.reactivities import read_reactivities
from assembler.formats.record import sequence_of
from fitting.running import print_table


def shape(arguments: Namespace) -> None:
    scores = {}
    for path in sorted(arguments.folder.glob("shape/*.dbn")):
        (record,) = read(path)
        sequence = sequence_of(record)
        reactivities = read_reactivities(path.with_suffix(".shape")).for_sequence(sequence)
        scores[path.stem] = [
            compare(predict(sequence, model=arguments.model, shape=data), record).f1
            for data in (None, reactivities)
        ]
    if scores:
        scores["mean"] = np.mean(list(scores.values()), axis=0)
        print_table(
            "F1 with SHAPE data",
            ("RNA", "without", "with"),
            ((name, *np.round(f1, 3)) for name, f1 in scores.items()),
        )
