"""Ring the marks that despeckle kept in doubt, and remove those that the user picks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._core.errors import ImpulseError
from ..controls.basic import Group, Note, line
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.making import add, discard, ring_layer
from ..layers.selection import select
from ..results.unsure import Unsure, find_unsure, may_have_unsure

_COLOUR = "#00A651"  # Unlike the rings around what was removed, and unlike the map's colours.
_NUMBER = "mark"


class UnsureMarks(Group):
    def __init__(
        self, panel: Panel, editable: Callable[[], Display], repair: Callable[[], None]
    ) -> None:
        self._panel, self._editable, self._repair = panel, editable, repair
        self._unsure: Unsure | None = None
        self._display: Display | None = None
        self.rings: Any = None
        hint = "Ring the marks that could be either dust or print, and were kept."
        self.find = panel.action("Show unsure marks", self._find, hint)
        self.remove_selected = panel.action(
            "Remove selected", self._remove, "Add them to the noise map."
        )
        self.note = Note(quiet=True)
        super().__init__(line(self.find, self.remove_selected), self.note)

    def take(self, display: Display | None) -> None:
        """The rings stay while their result is corrected, and go when another is reviewed."""
        if display is not self._display:
            discard(self._panel.viewer, self.rings)
            self._display, self._unsure, self.rings = display, None, None
            self.note.say("")
        offered = bool(display and may_have_unsure(display.outcome))
        self.find.visible, self.remove_selected.visible = offered, self._unsure is not None
        self.visible = offered or self._unsure is not None

    def _find(self) -> None:
        outcome = self._editable().outcome
        self._panel.run("Looking…", lambda progress: find_unsure(outcome, progress), self._show)

    def _show(self, unsure: Unsure) -> None:
        source, count = self._editable().outcome.source, len(unsure.centres)
        self._panel.status.say(f"Unsure marks kept: {count:,}")
        if not count:
            return
        side = max((source.whole or source).layout.plane_shape)
        rings = ring_layer(unsure.centres, side, source.placement, f"{source.name} unsure marks")
        rings.border_color, rings.features = _COLOUR, {_NUMBER: np.arange(1, count + 1)}
        discard(self._panel.viewer, self.rings)
        self._unsure, self.rings = unsure, add(self._panel.viewer, rings)
        select(self._panel.viewer, rings)
        rings.selected_data, rings.mode = set(), "select"
        self.remove_selected.visible = True
        self.note.say("Click the green rings around dust, with Shift for several.")

    def _remove(self) -> None:
        rings, layer = self.rings, self._editable().map
        if (
            self._unsure is None
            or rings not in self._panel.viewer.layers
            or not rings.selected_data
        ):
            raise ImpulseError("Select the rings around the marks to remove first.")
        numbers = rings.features[_NUMBER].to_numpy()[list(rings.selected_data)]
        layer.data[np.isin(self._unsure.labels, numbers)] = layer.selected_label
        rings.remove_selected()
        self._repair()
