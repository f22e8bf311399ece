"""Repeat this result: copy the call or the command that gives it again."""

from collections.abc import Callable

from qtpy.QtWidgets import QApplication

from ..controls.basic import Fold, Note, line
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.python_call import python_call
from ..results.command import command_line


class Repeat(Fold):
    def __init__(self, panel: Panel, announce: Callable[[], object]) -> None:
        self._panel, self._announce = panel, announce
        self._display: Display | None = None
        self.python = panel.action("Copy Python call", self._copy_python)
        self.command = panel.action("Copy command line", self._copy_command)
        self.copied = Note(quiet=True)
        super().__init__("Repeat this result", line(self.python, self.command), self.copied)

    def take(self, display: Display | None) -> None:
        self._display = display
        self.copied.say("")

    def _copy_python(self) -> None:
        assert self._display is not None
        self._copy(python_call(self._display), "Copied, for napari's console.")

    def _copy_command(self) -> None:
        assert self._display is not None
        outcome = self._display.outcome
        path = outcome.source.layer.source.path
        self._panel.run(
            "Checking the file…",
            lambda progress: command_line(outcome, path),
            lambda answer: self._copy(*answer),
        )

    def _copy(self, text: str, remark: str) -> None:
        if text and (clipboard := QApplication.clipboard()):
            clipboard.setText(text)
        self._announce()
        self.copied.say(f"{remark}\n{text}".strip())
        self._panel.reveal(self.copied)
