"""The audit: a table of the planes, and one of every spot, under the canvas."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from magicgui.widgets import PushButton

from ..._api.changes import Changes
from ..._core.progress import no_progress
from ..._core.types import Progress
from ..._core.wording import counted, percent
from ..._document.cleaning import Cleaning, examine_all
from ..._document.corrections import is_given_back
from ..._document.document import Channel
from ..._document.repairs import changes_of
from ..._document.saving import change_rows
from ..._document.spots import Spot, position_of
from ..._document.summary import names_of, plane_rows
from ..._report.changes import plane_text, write_changes
from ..._report.tables import write_csv
from ..controls.basic import Note, WidgetGroup, line, tip
from ..controls.dialogs import ask_where_to_save
from ..controls.long_table import Column, LongTable
from ..frame.drawer import Drawer
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.view import slide_to
from .spot_walk import SpotWalk

_HEIGHT = 0.3
_SIGNAL = "The sum of the changes, over that of the values' distances from the plane's median"


class AuditTables:
    """The planes are those of the whole file; the spots, those of the page or scene on show."""

    def __init__(self, panel: Panel, walk: SpotWalk) -> None:
        self._panel, self._walk = panel, walk
        self._display: Display | None = None
        self._planes: list[tuple[Channel, dict[str, Any]]] = []
        self._spots: dict[Channel, Changes] = {}
        self._listed: list[object] | None = None
        self.button = PushButton(text="Audit", tooltip=tip("Tables of every plane and spot."))
        self.button.native.setCheckable(True)
        self.planes, self.changes = LongTable(), LongTable()
        self.about_planes, self.about_changes = Note(), Note()
        self.give_back = walk.new_give_back_button()
        self.save_planes = panel.action("Save CSV…", self._save_planes)
        self.save_changes = panel.action("Save CSV…", self._save_changes, "Of the whole file.")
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
        self.changes.picked.connect(self._go_to_spot)
        self.changes.model.struck = self._is_given_back
        panel.cancelled.connect(self._shut)

    def take(self, display: Display | None) -> None:
        self._display = None if display is None or display.preview else display
        self._draw()

    def _toggled(self, *_: object) -> None:
        self._draw()

    def _shut(self) -> None:
        self.button.native.setChecked(False)

    def _cleanings(self) -> list[Cleaning]:
        """In the order of the file."""
        assert self._display is not None
        version = self._display.version
        return [version.of(c) for c in version.document.channels if c in version.cleanings]

    def _of_scene(self) -> list[Cleaning]:
        assert self._display is not None
        return [c for c in self._cleanings() if c.channel in self._display.stage.scene.channels]

    def _is_current(self) -> bool:
        complete = all(cleaning.complete for cleaning in self._cleanings())
        return complete and self._listed == _made_of(self._of_scene())

    def _draw(self) -> None:
        if self._display is None or not self.button.native.isChecked():
            self._pause.stop()
            self.drawer.shut()
            self._planes, self._spots, self._listed = [], {}, None
            self.planes.list([])
            self.changes.list([])
            return
        self._draw_planes(self._display)
        if not self._is_current():
            self._spots, self._listed = {}, None
            self.changes.list([])
            self.about_changes.say("Listing the spots")
            self._pause.start()
        self.changes.repaint()
        if not self.drawer.is_open:
            self.drawer.open(_HEIGHT)

    def _list(self) -> None:
        if self._panel.runner.busy:
            self._pause.start()
            return
        display, every, own = self._display, self._cleanings(), self._of_scene()

        def work(progress: Progress) -> dict[Channel, Changes]:
            examine_all(every, progress)
            return {cleaning.channel: changes_of(cleaning.proposed()) for cleaning in own}

        def listed(spots: dict[Channel, Changes]) -> None:
            self._spots = {channel: found for channel, found in spots.items() if len(found)}
            self._listed, columns = _made_of(own), _columns(self._spots, several=len(spots) > 1)
            self.changes.list(columns, len(columns) - 1 if columns else None)
            self.about_changes.say(counted(sum(map(len, spots.values())), "spot"))
            if display:
                display.draw()
                display.changed.emit()

        quick = all(cleaning.complete for cleaning in every)
        self._panel.run("Auditing every plane…", work, listed, failed=self._shut, quietly=quick)

    def _draw_planes(self, display: Display) -> None:
        document, old = display.stage.document, self._planes
        self._planes = [(c.channel, row) for c in self._cleanings() for row in plane_rows(c)]
        rows, columns = [row for _, row in self._planes], []
        order = np.arange(len(rows))
        if len(document.channels) > 1:
            names = np.array([_place_name(display, channel) for channel, _ in self._planes])
            title = document.scene_word.capitalize() if len(document.scenes) > 1 else "Channel"
            columns.append(Column(title, names, keys=order))
        if any(row["plane"] for row in rows):
            texts = np.array([plane_text(row["plane"]) for row in rows])
            columns.append(Column("Plane", texts, keys=order))
        counts, shares = (
            np.array([r[key] for r in rows]) for key in ("repaired", "signal_removed")
        )
        columns += [
            Column("Pixels", counts, largest_first=True, hint="Pixels repaired"),
            Column("Signal", shares, percent, None, True, _SIGNAL),
        ]
        same = [(c, row["plane"]) for c, row in old] == [(c, r["plane"]) for c, r in self._planes]
        (self.planes.revise if same else self.planes.list)(columns)
        self.about_planes.say(counted(len(rows), "plane"))

    def _go_to_plane(self, number: int) -> None:
        assert self._display is not None
        stage, (channel, row) = self._display.stage, self._planes[number]
        stage.turn_to(stage.document.scene_of(channel))
        slide_to(stage.viewer, stage.original(channel), position_of(channel, row["plane"], 0, 0))

    def _spot(self, number: int) -> Spot:
        for channel, found in self._spots.items():
            if number < len(found):
                place = tuple(found.plane[number]), found.row[number], found.column[number]
                values = float(found.before[number]), float(found.after[number])
                return Spot(channel, position_of(channel, *place), *values)
            number -= len(found)
        raise IndexError(number)

    def _is_given_back(self, number: int) -> bool:
        assert self._display is not None
        spot = self._spot(number)
        return is_given_back(self._display.version.of(spot.channel), spot.position)

    def _go_to_spot(self, number: int) -> None:
        with self._panel.reporting():
            self._walk.visit(self._spot(number))

    def _save_planes(self) -> None:
        rows = [row | {"plane": plane_text(row["plane"])} for _, row in self._planes]
        self._save("planes", lambda path: write_csv(path, rows))

    def _save_changes(self) -> None:
        rows = change_rows(self._cleanings(), no_progress)
        self._save("changes", lambda path: write_changes(path, rows))

    def _save(self, what: str, write: Callable[[Path], object]) -> None:
        assert self._display is not None
        name = f"{self._display.stage.document.name}_{what}"
        if path := ask_where_to_save(self.button, name, "CSV table", ".csv"):
            self._panel.save(path, write)


def _made_of(cleanings: list[Cleaning]) -> list[object]:
    return [each for cleaning in cleanings for each in cleaning.sources_of_repairs]


def _place_name(display: Display, channel: Channel) -> str:
    document = display.stage.document
    name = names_of(document, [channel])
    both = len(document.scenes) > 1 and len(document.scene_of(channel).channels) > 1
    return f"{name}, {channel.title}" if both else name


def _titled(table: LongTable, title: Note, *buttons: PushButton) -> WidgetGroup:
    title.native.setWordWrap(False)
    heading = line(title, *buttons)
    heading.native.layout().setStretch(0, 1)
    return WidgetGroup(heading, table)


def _columns(spots: dict[Channel, Changes], *, several: bool) -> list[Column]:
    """The size of the change comes last."""
    if not spots:
        return []
    columns = zip(*(vars(found).values() for found in spots.values()), strict=True)
    changes = Changes(*map(np.concatenate, columns))
    names = np.repeat([c.title or c.name for c in spots], [*map(len, spots.values())])
    sizes = np.nan_to_num(abs(changes.difference), nan=np.inf)
    return [
        *[Column("Channel", names)] * several,
        *[Column("Plane", changes.plane, plane_text)] * bool(changes.plane.size),
        Column("Row", changes.row, str),
        Column("Column", changes.column, str),
        Column("Size", changes.size, largest_first=True, hint="Changed pixels that touch"),
        Column("Before", changes.before, largest_first=True),
        Column("After", changes.after, largest_first=True),
        Column("Change", changes.difference, keys=sizes, largest_first=True),
    ]
