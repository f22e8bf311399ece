"""The audit: a table of the planes, and one of every change, under the canvas."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from magicgui.widgets import PushButton

from ..._api.changes import Changes
from ..._core.progress import share
from ..._core.types import Progress
from ..._core.wording import percent
from ..._report.changes import in_layer, plane_text, write_changes
from ..._report.tables import write_csv
from ..controls.basic import Group, Note, line, tip
from ..controls.dialogs import ask_where_to_save
from ..controls.long_table import Column, LongTable
from ..frame.drawer import Drawer
from ..frame.panel import Panel
from ..layers.companions import channels_of
from ..layers.display import Display
from ..layers.open_results import open_results
from ..layers.view import slide_to
from ..results.audit_rows import pixel_at, placed_changes, plane_rows, standing_changes
from ..results.giving_back import Pixel, is_given_back
from ..results.outcome import Listing
from ..results.spots import Spot
from ..results.whole import list_changes
from .spot_walk import SpotWalk

_HEIGHT = 0.3
_SIGNAL = "The sum of the changes, over that of the values' distances from the plane's median"


class AuditTables:
    """The planes are those of every cleaned channel; the changes, those of the result in review."""

    def __init__(self, panel: Panel, walk: SpotWalk, turn_to: Callable[[Display], object]) -> None:
        self._panel, self._walk, self._turn_to = panel, walk, turn_to
        self._display: Display | None = None
        self._planes: list[tuple[Display, dict[str, Any]]] = []
        self._listed: Changes | None = None
        self._placed: Changes | None = None
        self.button = PushButton(text="Audit", tooltip=tip("Tables of every plane and change."))
        self.button.native.setCheckable(True)
        self.planes, self.changes = LongTable(), LongTable()
        self.about_planes, self.about_changes = Note(), Note()
        self.give_back = walk.new_give_back_button()
        self.save_planes = panel.action("Save CSV…", self._save_planes)
        self.save_changes = panel.action("Save CSV…", self._save_changes)
        self.drawer = Drawer(
            panel,
            _titled(self.planes, self.about_planes, self.save_planes),
            _titled(self.changes, self.about_changes, self.give_back, self.save_changes),
            layout="horizontal",
        )
        for side, stretch in enumerate((2, 3)):
            self.drawer.native.layout().setStretch(side, stretch)
        self._pause = panel.pause_timer(self._list)
        self.button.native.toggled.connect(self._toggled)
        self.planes.picked.connect(self._go_to_plane)
        self.changes.picked.connect(self._go_to_change)
        self.changes.model.struck = self._is_given_back
        panel.cancelled.connect(self._shut_if_unlisted)

    def take(self, display: Display | None) -> None:
        self._display = None if display is None or display.preview else display
        self._draw()

    def _toggled(self, *_: object) -> None:
        self._draw()

    def _audited(self) -> list[Display]:
        """The result in review, and the newest of each other channel of its image."""
        if (display := self._display) is None:
            return []
        viewer, own = self._panel.viewer, display.outcome.source.layer
        newest = {each.outcome.source.layer: each for each in open_results(viewer).displays}
        channels = channels_of(viewer, own)
        newest[own] = display
        return [
            newest[layer] for layer in (channels if own in channels else [own]) if layer in newest
        ]

    def _unlisted(self) -> list[Display]:
        wanted = (d for d in self._audited() if d is self._display or d.outcome.source.lazy)
        return [display for display in wanted if display.outcome.listing is None]

    def _draw(self) -> None:
        if self._display is None or not self.button.native.isChecked():
            self._pause.stop()
            self.drawer.shut()
            self._planes, self._listed, self._placed = [], None, None
            self.planes.list([])
            self.changes.list([])
            return
        self._draw_planes()
        self._draw_changes(self._display)
        if not self.drawer.is_open:
            self.drawer.open(_HEIGHT)
        if self._unlisted():
            self._pause.start()

    def _list(self) -> None:
        if self._panel.runner.busy:
            self._pause.start()
            return
        displays = self._unlisted()
        outcomes = [display.outcome for display in displays]

        def work(progress: Progress) -> list[Listing]:
            count = len(outcomes)
            return [list_changes(o, share(progress, n, count)) for n, o in enumerate(outcomes)]

        def listed(listings: list[Listing]) -> None:
            for display, old, listing in zip(displays, outcomes, listings, strict=True):
                if display.outcome.result is old.result:
                    display.outcome = replace(display.outcome, listing=listing)
            if self._display:
                self._display.changed.emit()

        if displays:
            self._panel.run("Auditing every plane…", work, listed, failed=self._shut_if_unlisted)

    def _shut_if_unlisted(self) -> None:
        if self._unlisted():
            self.button.native.setChecked(False)

    def _draw_planes(self) -> None:
        audited, old = self._audited(), self._planes
        self._planes = [(each, row) for each in audited for row in plane_rows(each.outcome)]
        rows = [row for _, row in self._planes]
        values = {name: np.array([row[name] for row in rows]) for name in (rows or [{}])[0]}
        columns = []
        if rows:
            columns = [Column("Layer", values["layer"])] * (len(audited) > 1)
            columns += [Column("Plane", values["plane"], plane_text)] * bool(values["plane"].size)
            columns += [
                Column("Pixels", values["repaired"], largest_first=True, hint="Pixels repaired"),
                Column("Signal", values["signal_removed"], percent, None, True, _SIGNAL),
            ]
        same = [(d, row["plane"]) for d, row in old] == [(d, r["plane"]) for d, r in self._planes]
        (self.planes.revise if same else self.planes.list)(columns)
        self.about_planes.say(f"{len(rows):,} plane{'s' * (len(rows) != 1)}")

    def _draw_changes(self, display: Display) -> None:
        outcome = display.outcome
        listed = outcome.listing.changes if outcome.listing else None
        if listed is not self._listed:
            self._listed, self._placed = listed, None if listed is None else placed_changes(outcome)
            columns = _columns(self._placed) if self._placed else []
            self.changes.list(columns, len(columns) - 1 if columns else None)
        self.changes.repaint()
        count = (
            "Listing the spots"
            if listed is None
            else f"{len(listed):,} spot{'s' * (len(listed) != 1)}"
        )
        self.about_changes.say(f"{count} in {outcome.source.name}")

    def _go_to_plane(self, number: int) -> None:
        display, row = self._planes[number]
        if not display.removed:
            source = display.outcome.source
            pixel = pixel_at(display.outcome, row["plane"], 0, 0)[: len(source.shape)]
            layer = display.image if display.holds(display.image) else display.map
            slide_to(self._panel.viewer, layer, pixel)
            self._turn_to(display)

    def _pixel(self, number: int) -> Pixel:
        assert self._display is not None
        assert self._placed is not None
        found = self._placed
        place = tuple(found.plane[number]), found.row[number], found.column[number]
        return pixel_at(self._display.outcome, *place)

    def _is_given_back(self, number: int) -> bool:
        if self._display is None or self._placed is None or not self._display.outcome.given_back:
            return False
        return is_given_back(self._display.outcome, self._pixel(number))

    def _go_to_change(self, number: int) -> None:
        assert self._display is not None
        assert self._placed is not None
        pixel, axes = self._pixel(number), len(self._display.outcome.source.shape)
        values = float(self._placed.before[number]), float(self._placed.after[number])
        with self._panel.reporting():
            self._walk.visit(Spot(pixel[:axes], *values), pixel)

    def _save_planes(self) -> None:
        rows = [row | {"plane": plane_text(row["plane"])} for _, row in self._planes]
        self._save("planes", lambda path: write_csv(path, rows))

    def _save_changes(self) -> None:
        assert self._display is not None
        outcome = self._display.outcome
        rows = in_layer(outcome.source.name, standing_changes(outcome))
        self._save("changes", lambda path: write_changes(path, rows))

    def _save(self, what: str, write: Callable[[Path], object]) -> None:
        assert self._display is not None
        name = f"{self._display.outcome.source.name}_{what}"
        if not self._unlisted() and (
            path := ask_where_to_save(self.button, name, "CSV table", ".csv")
        ):
            self._panel.save(path, write)


def _titled(table: LongTable, title: Note, *buttons: PushButton) -> Group:
    title.native.setWordWrap(False)
    heading = line(title, *buttons)
    heading.native.layout().setStretch(0, 1)
    return Group(heading, table)


def _columns(changes: Changes) -> list[Column]:
    """The size of the change comes last."""
    difference = changes.difference
    return [
        *[Column("Plane", changes.plane, plane_text)] * bool(changes.plane.size),
        Column("Row", changes.row, str),
        Column("Column", changes.column, str),
        Column("Size", changes.size, largest_first=True, hint="Changed pixels that touch"),
        Column("Before", changes.before, largest_first=True),
        Column("After", changes.after, largest_first=True),
        Column(
            "Change",
            difference,
            keys=np.nan_to_num(abs(difference), nan=np.inf),
            largest_first=True,
        ),
    ]
