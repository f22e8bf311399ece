"""Correct by hand: edit the noise map, and interpolate exactly its pixels."""

from collections.abc import Callable

from ..._core.errors import ImpulseError
from ..controls.basic import Fold, Note, line
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.reading import read_map
from ..layers.selection import select
from ..results.outcome import Outcome, repair_marked
from .unsure_marks import UnsureMarks

_HOW = "Edit the noise map. Then exactly its marked pixels are interpolated in the original."


class ByHand(Fold):
    def __init__(self, panel: Panel, show_map: Callable[[], object]) -> None:
        self._panel, self._show_map, action = panel, show_map, panel.action
        self._display: Display | None = None
        self.paint = action("Paint", lambda: self._edit("paint"), "Mark pixels that were missed")
        self.erase = action("Erase", lambda: self._edit("erase"), "Unmark pixels that were fine")
        self.repair = action("Repair marked", self._repair)
        buttons = line(self.paint, self.erase, self.repair)
        self.unsure = UnsureMarks(panel, self._editable, self._repair)
        super().__init__("Correct by hand", self.unsure, Note(_HOW, quiet=True), buttons)

    def take(self, display: Display | None) -> None:
        self._display = display
        self.unsure.take(display)

    def _editable(self) -> Display:
        assert self._display is not None
        if self._display.outcome.source.lazy or self._display.map.multiscale:
            raise ImpulseError(
                "A lazy or multiscale map cannot be edited: clean only this plane or view first."
            )
        if not self._display.holds(self._display.map):
            raise ImpulseError("The noise map was removed: clean the image again.")
        return self._display

    def _edit(self, mode: str) -> None:
        layer = self._editable().map
        if self._panel.viewer.dims.ndisplay == 3:
            raise ImpulseError("Switch to the 2-D view to paint.")
        self._show_map()
        select(self._panel.viewer, layer)
        layer.mode = mode

    def _repair(self) -> None:
        display = self._editable()
        source = display.outcome.source
        marks = read_map(display.map, source).copy()
        nodata = display.outcome.result.params.get("nodata")

        def show(outcome: Outcome) -> None:
            if not display.removed:
                display.keep()
                display.update(outcome)
                select(self._panel.viewer, display.image)  # Which is what Ctrl+S then saves.

        self._panel.run("Repairing…", lambda step: repair_marked(source, marks, nodata, step), show)
