"""What the fit and the benchmarks both do: load the kernels first, and print tables."""

from collections.abc import Iterable, Sequence

from assembler import boltzmann

BWYV = "GGCGCGGCACCGUCCGCGGAACAAACGG"


def warm_up() -> None:
    boltzmann(BWYV)


def print_table(title: str, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, row by row as they are measured."""
    print(f"\n{title}\n\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
