"""Ring the marks that despeckle kept in doubt, and remove those that the user clicks."""

from typing import Any

import numpy as np

from ..._core.errors import ImpulseError
from ..._document.boxes import contains
from ..._document.run import Run
from ..._document.unsure import UnsureMark, find_unsure, may_have_unsure
from ..controls.basic import Note, WidgetGroup, line
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.making import add, discard, ring_layer
from ..layers.selection import select
from ..layers.view import shown_planes

_COLOUR = "#00A651"  # Unlike the rings around what was removed, and unlike the map's colours.
_NUMBER = "mark"


class UnsureMarks(WidgetGroup):
    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._display: Display | None = None
        self._runs: list[Run] = []
        self._marks: list[UnsureMark] = []
        self.rings: Any = None
        hint = "Ring the marks that could be either dust or print, and were kept."
        self.find = panel.action("Show unsure marks", self._find, hint)
        self.remove_selected = panel.action("Remove selected", self._remove)
        self.note = Note(quiet=True)
        super().__init__(line(self.find, self.remove_selected), self.note)

    def take(self, display: Display | None) -> None:
        """The rings stay while their page is corrected, and go when it is cleaned or turned."""
        cleanings = display.on_show if display and display.with_image else []
        runs = [run for each in cleanings for run in each.runs if may_have_unsure(run)]
        if runs != self._runs:
            discard(self._panel.viewer, self.rings)
            self._marks, self.rings = [], None
            self.note.say("")
        self._display, self._runs = display, runs
        self.visible, self.remove_selected.visible = bool(runs), bool(self._marks)

    def _find(self) -> None:
        assert self._display is not None
        display, runs = self._display, self._runs
        for run in reversed(runs):
            plane = shown_planes(self._panel.viewer, display.stage.source(run.channel))
            if contains(run.box, plane):
                break
        else:
            raise ImpulseError("Clean this plane first.")
        cleaning = display.version.of(run.channel)
        self._panel.run(
            "Looking…",
            lambda progress: find_unsure(cleaning, run, plane, progress),
            lambda marks: self._show(display, run, marks) if runs == self._runs else None,
        )

    def _show(self, display: Display, run: Run, marks: list[UnsureMark]) -> None:
        viewer, source = self._panel.viewer, display.stage.source(run.channel)
        discard(viewer, self.rings)
        self._marks = marks
        display.changed.emit()
        if not marks:
            self.note.say("No mark was kept in doubt here.")
            return
        centres, side = [mark.centre for mark in marks], max(source.layout.plane_shape)
        rings = ring_layer(centres, side, source.placement, "unsure marks")
        rings.border_color, rings.features = _COLOUR, {_NUMBER: np.arange(len(marks))}
        self.rings = add(viewer, rings)
        select(viewer, rings)
        rings.selected_data, rings.mode = set(), "select"
        self.note.say("Click the green rings around dust, with Shift for several.")

    def _remove(self) -> None:
        assert self._display is not None
        rings = self.rings
        if rings not in self._panel.viewer.layers or not rings.selected_data:
            raise ImpulseError("Select the rings around the marks to remove first.")
        numbers = rings.features[_NUMBER].to_numpy()[list(rings.selected_data)]
        rings.remove_selected()
        self._display.correct("removing the marks", [self._marks[n].removal for n in numbers])
