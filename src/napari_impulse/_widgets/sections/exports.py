"""Buttons that save a dock's results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._api.trials import Trial
from ..._report.tables import Rows, write_csv
from ..controls.basic import WidgetGroup
from ..controls.dialogs import ask_where_to_save
from ..frame.panel import Panel


@dataclass(frozen=True)
class Exportable:
    """`rows` are the CSV; the rest is the report."""

    name: str
    rows: Rows
    trials: Sequence[Trial] = ()
    sweep: Rows = ()
    facts: Mapping[str, object] = field(default_factory=dict)


class Exports(WidgetGroup):
    def __init__(self, panel: Panel, *, with_report: bool = True) -> None:
        self._panel = panel
        self.findings = Exportable("", [])
        self.csv = panel.action("Save CSV…", self._save_csv)
        self.report = panel.action(
            "Save report…",
            self._save_report,
            "One self-contained HTML page with tables, plots, crops, parameters and versions.",
        )
        super().__init__(self.csv, *[self.report] * with_report, layout="horizontal")

    def _save_csv(self) -> None:
        rows = self.findings.rows
        self._save("CSV table", ".csv", lambda path: write_csv(path, rows))

    def _save_report(self) -> None:
        found = self.findings

        def write(path: Path) -> None:
            from ..._report.html import write_report

            write_report(
                path, found.name, trials=found.trials, sweep=found.sweep, facts=found.facts
            )

        self._save("HTML report", ".html", write)

    def _save(self, kind: str, suffix: str, write: Callable[[Path], object]) -> None:
        if path := ask_where_to_save(self, self.findings.name, kind, suffix):
            self._panel.save(path, write)
