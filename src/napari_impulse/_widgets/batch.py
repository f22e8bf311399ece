"""The Batch dock."""

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from magicgui.types import FileDialogMode
from magicgui.widgets import CheckBox, ComboBox, FileEdit, LineEdit, PushButton
from qtpy.QtCore import QUrl
from qtpy.QtWidgets import QFileDialog, QPlainTextEdit

from .._core.errors import ImpulseError
from .._core.types import Progress
from .controls.basic import Fold, Note, WidgetGroup, heading, line, row
from .controls.table import ResultTable
from .frame.panel import Panel
from .results.pace import Pace
from .results.wording import OVERWRITE, on_screen, without_flags
from .sections.settings_buttons import SettingsButtons
from .sections.shared_settings import shared_settings

if TYPE_CHECKING:
    from .._batch.ignored import Ignored
    from .._batch.run import Outcome

_SUMMARY = "summary.csv"
_FORMATS = [
    ("As each input", None),
    ("TIFF", "tif"),
    ("OME-TIFF", "ome.tif"),
    ("PNG", "png"),
    ("OME-Zarr", "ome.zarr"),
    ("NumPy", "npy"),
]
_LOOK_TWICE = "Look twice at {:,} of the results: click a row to see why."
_MORE_IS_LEFT = "More could be removed from {:,} of the results: click a row to see how."
_MOST_ROWS = 500


class Batch(Panel):
    """Clean files and folders with the settings of the Denoise dock."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self._shared, self.settings = shared_settings(self.viewer), Note()
        self.inputs = QPlainTextEdit()
        self.inputs.setPlaceholderText("Files, folders or patterns such as scans/*.tif, one a line")
        self.inputs.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.inputs.setFixedHeight(72)
        self.inputs.setStyleSheet("border: 1px solid rgba(128, 128, 128, 110);")
        inputs = WidgetGroup()
        files = PushButton(text="Add files…")
        folder = PushButton(text="Add folder…")
        inputs.native.layout().addWidget(self.inputs)
        self.output = FileEdit(mode=FileDialogMode.EXISTING_DIRECTORY, nullable=True)
        self.output.choose_btn.text = "Choose…"
        self.format = ComboBox(choices=_FORMATS)
        self.maps = CheckBox(text="Also write noise maps")
        self.changes = CheckBox(text="Also write tables of changes")
        self.dataset, self.files = LineEdit(), SettingsButtons(self)
        self.dataset.native.setPlaceholderText("the evident one")
        self.overwrite = CheckBox(text=OVERWRITE)
        self.start = self.action(
            "Clean files",
            self._start,
            "Files that an earlier run finished with these settings are skipped, unless outputs "
            "are to be replaced.",
            main=True,
        )
        self.table = ResultTable()
        self._outcomes: list[Outcome] = []
        self._listed: list[Outcome] = []
        self.fill(
            row("Method", self.settings),
            Note("As set in the Denoise dock. A region set there does not apply.", quiet=True),
            self.files,
            heading("Inputs"),
            inputs,
            line(files, folder),
            heading("Outputs"),
            row("Folder", self.output, f"It also gets {_SUMMARY}, with a row for each file."),
            row("Format", self.format),
            self.maps,
            self.changes,
            self.overwrite,
            Fold("Advanced", row("Dataset", self.dataset, "The HDF5 dataset or FITS extension.")),
            self.start,
            self.status,
            self.table,
        )
        self.table.visible = False
        files.clicked.connect(self._add_files)
        folder.clicked.connect(self._add_folder)
        self.table.picked.connect(self._explain)
        self.cancelled.connect(self._tabulate)
        self.listen(self._shared.changed, self._show_settings)
        self._show_settings()

    def _show_settings(self) -> None:
        self.settings.say(str(self._shared))

    def _add_files(self) -> None:
        for name in QFileDialog.getOpenFileNames(self.native, "Add files")[0]:
            self.inputs.appendPlainText(name)

    def _add_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self.native, "Add a folder"):
            self.inputs.appendPlainText(name)

    def _start(self) -> None:
        settings, folder = self._shared.get(), _path(self.output.line_edit.value)
        inputs = [_path(text) for text in self.inputs.toPlainText().splitlines() if text.strip()]
        if not inputs:
            raise ImpulseError("Add the files or folders to clean.")
        if not folder:
            raise ImpulseError("Choose a folder for the outputs.")
        self._outcomes, self.table.visible = [], False
        pace, ignored = Pace(self._outcomes), list["Ignored"]()
        options: dict[str, Any] = {
            "noise_maps": self.maps.value,
            "changes": self.changes.value,
            "dataset": self.dataset.value.strip() or None,
            "on_start": pace.start,
            "overwrite": self.overwrite.value,
            "resume": not self.overwrite.value,
            "summary": Path(folder, _SUMMARY),
            "suffix": self.format.value,
            "on_outcome": self._outcomes.append,
            "on_ignored": ignored.append,
        }

        def work(progress: Progress) -> None:
            from .._batch.run import run_batch

            output = folder + os.sep
            run_batch(
                inputs, output, settings.method, settings.params, progress=progress, **options
            )

        self.run(
            "Cleaning files…",
            work,
            lambda _: self._finish(folder, ignored),
            failed=self._tabulate,
            remark_on=pace.words,
        )

    def _finish(self, folder: str, ignored: "list[Ignored]") -> None:
        self._tabulate()
        counts: Counter[str] = Counter(outcome.status for outcome in self._outcomes)
        words = {"done": "cleaned", "skipped": "already done", "failed": "failed"}
        tally = ", ".join(
            f"{counts[status]:,} {word}" for status, word in words.items() if counts[status]
        )
        first_error = next((outcome.error for outcome in self._outcomes if outcome.error), "")
        detail = without_flags(first_error) or f"See {Path(folder, _SUMMARY)}"
        detail = " ".join([*map(str, ignored), detail])
        doubted = sum(bool(outcome.cautions) for outcome in self._outcomes)
        hinted = sum(bool(outcome.hints) for outcome in self._outcomes)
        self.status.say(
            f"Files: {tally}",
            detail,
            failed=bool(first_error),
            caution=_LOOK_TWICE.format(doubted) if doubted else "",
            hint=_MORE_IS_LEFT.format(hinted) if hinted else "",
        )

    def _tabulate(self) -> None:
        """Failures and cautions come first, so that a long batch cannot hide them."""
        self._listed = sorted(
            self._outcomes, key=lambda o: (not o.error, not o.cautions, not o.hints)
        )[:_MOST_ROWS]
        self.table.visible = bool(self._listed)
        wanted = {"status": "status", "repaired": "pixels_repaired", "noise": "noise"}
        self.table.list(
            [
                {"file": o.source.name, **{title: o.row[key] for title, key in wanted.items()}}
                for o in self._listed
            ]
        )
        self.reveal(self.table)

    def _explain(self, number: int) -> None:
        outcome = self._listed[number]
        told = outcome.error or " ".join(
            [
                f"Written to {outcome.output}",
                *map(on_screen, (*outcome.cautions, *outcome.hints)),
                *outcome.notes,
            ]
        )
        self.status.detail.say(without_flags(told))


def _path(text: str) -> str:
    """File managers drop a file as a URL, and may copy its path in quotes."""
    text = text.strip()
    if text.startswith("file://"):
        return QUrl(text).toLocalFile()
    return text[1:-1] if text.startswith('"') and text.endswith('"') else text
