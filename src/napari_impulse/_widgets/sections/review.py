"""Check a result: before and after, each changed spot in turn, and correction by hand."""

from dataclasses import replace
from typing import Any

import numpy as np
from magicgui.widgets import CheckBox
from qtpy.QtWidgets import QApplication

from ..._core.classes import CLASS_COLOURS, CLASS_NAMES
from ..._core.errors import ImpulseError
from ..._core.wording import percent, pixels
from ..controls.basic import Fold, Group, Legend, Note, Switch, line, tip
from ..frame.panel import Panel
from ..inputs.settings import Settings
from ..inputs.source import subscript
from ..layers.display import Display, View
from ..layers.making import has_stand_in_levels
from ..layers.python_call import python_call
from ..layers.reading import read_map, read_source
from ..layers.view import focus, go_to
from ..results.command import command_line
from ..results.outcome import Outcome, clean_all, repair_marked, spots_in
from ..results.spots import Spots
from .save import SaveCleaned

_SPARSE_SHARE = 0.005
"""Up to this share of flagged pixels, the map does not hide the result, so it is shown at once."""

_FEW_SPOTS = 150
"""Up to this many spots to a plane, rings help more than they clutter."""


class Review(Group):
    """Hidden until there is something to review."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.display: Display | None = None
        self._at: int | None = None
        action = panel.action
        self.view, self.legend = Switch(View, self._show), Legend()
        self.ring = CheckBox(text="Ring the spots")
        self.ring.tooltip = tip("Rings make single pixels easy to find in the whole image.")
        self.previous = action("◂", lambda: self.step(-1), "The previous spot")
        self.next = action("Next spot ▸", lambda: self.step(1), "Largest change first")
        self.previous.native.setFixedWidth(26)
        self.place = Note(quiet=True)
        self.paint = action("Paint", lambda: self._edit("paint"), "Mark pixels that were missed")
        self.erase = action("Erase", lambda: self._edit("erase"), "Unmark pixels that were fine")
        self.repair = action("Repair marked", self._repair)
        self.python = action("Copy Python call", self._copy_python)
        self.command = action("Copy command line", self._copy_command)
        self.copied = Note(quiet=True)
        how = "Edit the noise map. Then exactly its marked pixels are interpolated in the original."
        self.by_hand = Fold(
            "Correct by hand", Note(how, quiet=True), line(self.paint, self.erase, self.repair)
        )
        self.repeat = Fold("Repeat this result", line(self.python, self.command), self.copied)
        self.save = SaveCleaned(panel, lambda: self._shown().image)
        self._spots = Group(line(self.ring, self.previous, self.next), self.place)
        super().__init__(self.view, self.legend, self._spots, self.by_hand, self.save, self.repeat)
        self.ring.changed.connect(self._show)
        self.visible = False
        panel.closing.connect(self.leave)
        panel.layers_removed.connect(self._leave_if_removed)

    def clean(self, layer: Any, settings: Settings) -> None:
        """Clean every plane of a layer, and open the outcome."""
        source = read_source(layer)
        box = focus(self._panel.viewer, source)
        self._panel.run(
            "Cleaning…", lambda progress: clean_all(source, settings, box, progress), self.open
        )

    def open(
        self,
        outcome: Outcome,
        *,
        preview: bool = False,
        with_image: bool = True,
        with_map: bool = True,
    ) -> None:
        """Add the outcome's layers, and choose the view that suits how much was changed."""
        self.leave()
        self.display = Display(self._panel.viewer, outcome, preview=preview)
        self.display.add_layers(with_image=with_image)
        sparse = outcome.share <= _SPARSE_SHARE
        self.view.choose(View.CHANGES if with_map and (sparse or not with_image) else View.AFTER)
        spots = outcome.spots
        planes = 1 if outcome.source.lazy else int(np.prod(outcome.source.shape[:-2]))
        with self.ring.changed.blocked():
            self.ring.value = sparse and spots.complete and len(spots.found) <= _FEW_SPOTS * planes
        self.view.visible = with_image
        self.by_hand.visible = self.repeat.visible = not preview
        self.save.visible = with_image and not preview
        self.visible = True
        self._refresh()
        if not preview:
            self._panel.reveal(self)

    def replace_outcome(self, outcome: Outcome) -> None:
        """Keep the layers and the view."""
        assert self.display is not None
        self.display.update(outcome)
        self.view.visible = True
        self.save.visible = not self.display.preview
        self._refresh()

    def leave(self) -> None:
        if self.display:
            self.display.leave()
        self.display, self.visible = None, False

    def step(self, direction: int) -> None:
        """A lazy result is searched where the user is looking, and again when that changes."""
        display, viewer = self._shown(), self._panel.viewer
        outcome = display.outcome
        if outcome.source.lazy:
            box = focus(viewer, outcome.source)
            sides = zip(box, outcome.spots.searched, strict=True)
            if not all(old.start <= (new.start + new.stop) // 2 < old.stop for new, old in sides):
                self._panel.run(
                    "Looking for spots…",
                    lambda progress: spots_in(outcome.source, outcome.result, box, progress),
                    lambda spots: self._searched(spots, direction),
                )
                return
        if not (found := outcome.spots.found):
            self.place.say("No pixel was changed here.")
            return
        self._at = (min(direction, 0) if self._at is None else self._at + direction) % len(found)
        spot, box = found[self._at], outcome.source.box or outcome.source.everything
        go_to(viewer, display.map, spot.position)
        self._show()
        where = tuple(at + side.start for at, side in zip(spot.position, box, strict=True))
        among = f"{len(found):,}" if outcome.spots.complete else f"the largest {len(found):,}"
        change = f"{spot.before:.7g} → {spot.after:.7g}"
        self.place.say(f"{self._at + 1:,} of {among}, at {where}: {change}")

    def _leave_if_removed(self) -> None:
        if self.display and self.display.removed:
            self.leave()
            if not self._panel.locked:
                self._panel.status.say("")

    def _searched(self, spots: Spots, direction: int) -> None:
        display = self._shown()
        display.outcome = replace(display.outcome, spots=spots)
        self._refresh()
        self.step(direction)

    def _shown(self) -> Display:
        assert self.display is not None
        return self.display

    def _refresh(self) -> None:
        outcome, self._at = self._shown().outcome, None
        self._announce()
        self._spots.visible = outcome.source.lazy or bool(outcome.spots.found)
        self.place.say("")
        self.copied.say("")
        self._show()

    def _announce(self) -> None:
        display = self._shown()
        outcome = display.outcome
        summary, detail = outcome.summary, outcome.reason
        if display.image is None:
            summary = summary.replace("repaired", "flagged")
        if outcome.source.lazy:
            detail += f" {pixels(outcome.spots.flagged)} in {subscript(outcome.spots.searched)}."
        if share := outcome.audit.signal_removed:
            where = " there" if outcome.source.lazy else ""
            detail += f" The changes{where} amount to {percent(share)} of the signal."
        if has_stand_in_levels(outcome.source):
            detail += " Zoom in to see the result: its smaller levels are the original's."
        self._panel.status.say(
            f"Preview. {summary}" if display.preview else summary,
            detail.strip(),
            cautions=outcome.cautions,
        )

    def _show(self) -> None:
        if self.display is None:
            return
        view, outcome = View(self.view.chosen), self.display.outcome
        found = outcome.spots.found
        self.legend.list(CLASS_NAMES if view is View.CHANGES else {}, CLASS_COLOURS, outcome.counts)
        current = [] if self._at is None else [found[self._at]]
        self.display.show(view, found if self.ring.value else current)

    def _editable_map(self) -> Display:
        display = self._shown()
        if display.outcome.source.lazy or display.map.multiscale:
            raise ImpulseError(
                "A lazy or multiscale map cannot be edited: clean only this plane or view first."
            )
        if display.map not in self._panel.viewer.layers:
            raise ImpulseError("The noise map was removed: clean the image again.")
        return display

    def _edit(self, mode: str) -> None:
        layer = self._editable_map().map
        if self._panel.viewer.dims.ndisplay == 3:
            raise ImpulseError("Switch to the 2-D view to paint.")
        self.view.choose(View.CHANGES)
        self._show()
        self._panel.viewer.layers.selection.active = layer
        layer.mode = mode

    def _repair(self) -> None:
        display = self._editable_map()
        source = display.outcome.source
        marks = read_map(display.map, source).copy()
        nodata = display.outcome.result.params.get("nodata")
        self._panel.run(
            "Repairing…",
            lambda progress: repair_marked(source, marks, nodata, progress),
            self.replace_outcome,
        )

    def _copy_python(self) -> None:
        self._copy(python_call(self._shown()), "Copied, for napari's console.")

    def _copy_command(self) -> None:
        outcome = self._shown().outcome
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
