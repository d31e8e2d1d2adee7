"""What `predict` does with one record, in this process or on a worker."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from assembler.folding.deadline import one_limit
from assembler.folding.problem import DEFAULT_TIME_LIMIT
from assembler.folding.progress import listening
from assembler.folding.results import Ensemble, Prediction
from assembler.formats.alignments import Alignment, render_stockholm
from assembler.formats.record import Record
from assembler.pictures.drawing import draw_named
from assembler.reports.page import section
from assembler.reports.predictions import Report
from assembler.reports.summary import split, verdict
from assembler.running.evidence_files import Sources
from assembler.running.messages import say
from assembler.running.plots import plot
from assembler.studies.best_by_topology import best_by_topology
from assembler.studies.screens import fold_record


@dataclass(frozen=True)
class Job:
    options: dict[str, Any]
    sources: Sources
    ensemble: bool
    report: Report
    plot: str | None
    is_single: bool
    by_topology: bool = False
    look: dict[str, Any] = field(default_factory=dict)
    is_watched: bool = False  # whether a person is waiting for this one record

    def __call__(self, record: Record, number: int) -> str:
        with one_limit(self.options.get("time_limit", DEFAULT_TIME_LIMIT)):
            options = self.options | self.sources.keywords(record)
            with listening(_show_early if self.is_watched else None):
                result = fold_record(record, ensemble=self.ensemble, options=options)
            text = (
                self._page(record, number, result)
                if self.report.format == "html"
                else self._render(record.name, result)
            )
        figure = partial(draw_named, result, record.name, None, record.structure, **self.look)
        plot(self.plot, record.name, None if self.is_single else number, figure)
        return text

    def _page(self, record: Record, number: int, result: Prediction | Ensemble) -> str:
        ensemble = split(result)[1]
        ranked = ensemble.structures(self.report.within, self.report.limit) if ensemble else []
        return section(record.name, number, result, ranked, record.structure, self.look)

    def _render(self, name: str, result: Prediction | Ensemble) -> str:
        best = split(result)[0]
        if self.report.format == "stockholm":
            rows = self.sources.alignment or Alignment((name,), (best.sequence,))
            return render_stockholm(rows, best.sequence, best.structure)
        if self.by_topology:
            return self.report.render_by_topology(name, result, best_by_topology(best))
        return self.report.render(name, result)


def _show_early(best: Prediction) -> None:
    say(f"{verdict(best)[0]}; the weights follow", best.sequence, str(best.structure))
