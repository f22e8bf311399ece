"""Check a document's cleaning: before and after, spot by spot, and as tables. Then save it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from magicgui.widgets import CheckBox
from psygnal import Signal

from ..._core.classes import CLASS_COLOURS, CLASS_NAMES
from ..._core.types import Progress
from ..._document.cleaner import Cleaned, Cleaner, Task
from ..._document.cleaning import examine_all
from ..._document.run import are_sparse
from ..._document.settings import CleaningSettings
from ..controls.basic import Fold, Legend, Note, OwnList, Switch, WidgetGroup, line, tip
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.documents import documents_of
from ..layers.making import has_stand_in_levels
from ..layers.scopes import Scope, tasks_for
from ..layers.selection import select
from ..layers.stage import Stage, ViewMode
from ..results.report import report_on
from .audit import AuditTables
from .by_hand import ByHand
from .repeat import Repeat
from .save import SaveCleaned
from .spot_walk import SpotWalk
from .unsure_marks import UnsureMarks

_WITHHELD = "This view needs all planes at once, so it shows the original until they are computed."
_ONE_OF_SEVERAL = "Select each of the other images to check and save it."
_ZOOM_IN = "Zoom in to see the result: its smaller levels are the original's."


class Review(WidgetGroup):
    """Hidden until there is something to review. One dock of a viewer reviews at a time."""

    changed = Signal()

    def __init__(self, panel: Panel, owner: str = "") -> None:
        """Docks of one `owner` work on the same version of a document."""
        self._panel, self._owner, self.documents = panel, owner, documents_of(panel.viewer)
        self.display: Display | None = None
        self._last: Display | None = None
        self._refusals: dict[Any, str] = {}
        self.view, self.legend = Switch(ViewMode, self._view_chosen), Legend()
        self.view.buttons[ViewMode.BEFORE].tooltip = tip("Or hold the key B down.")
        self.compute = panel.action("Compute all planes", self._compute)
        self.spots = SpotWalk(panel)
        self.audit = AuditTables(panel, self.spots)
        self.by_hand, self.unsure = ByHand(panel, self.look_at), UnsureMarks(panel)
        self.repeat, self.save = Repeat(panel), SaveCleaned(panel)
        self.details, self.picker, self.keep = Note(quiet=True), OwnList(), CheckBox(text="Keep")
        self.picker.tooltip = tip("The result under review")
        self.keep.tooltip = tip("Sets this result aside, so that the next cleaning makes another.")
        results, self._last_row = line(self.picker, self.keep), line(self.audit.button)
        self._last_row.append(self.save.button)
        results.native.layout().setStretch(0, 1)
        self._last_row.native.layout().setStretch(1, 1)
        self.audit.button.native.setStyleSheet("QPushButton { padding: 7px 22px; }")
        self.more = Fold("More", self.details, self.unsure, results, self.save.beside, self.repeat)
        super().__init__(
            self.compute,
            self.view,
            self.legend,
            self.spots,
            self.by_hand,
            self._last_row,
            self.more,
        )
        self.visible = False
        self.picker.native.activated.connect(self._picked)
        self.keep.native.clicked.connect(self._keep_clicked)
        panel.bind_key("B", self._while_held)
        panel.listen(self.documents.changed, self._refresh)
        panel.listen(self.documents.claimed, self.hand_over)
        panel.on_show_changed.connect(self._resume)
        panel.closing.connect(self.leave)

    def clean(self, layer: Any, settings: CleaningSettings) -> None:
        """Clean all of the document that a layer belongs to."""
        self.run(tasks_for(self.documents, [layer], Scope.FILE, lambda _: settings))

    def run(self, tasks: Mapping[Stage[Display], Sequence[Task]], click: object = None) -> None:
        """Clean, and review the last of these documents."""
        every = [task for own in tasks.values() for task in own]

        def add(cleaned: Cleaned) -> None:
            for stage in tasks:
                if (own := cleaned.of(stage.document.channels)).runs:
                    self.open(stage, own, as_before=click is not None)
            self._refusals = cleaned.refusals
            self._refresh()
            if len(tasks) > 1:
                self._panel.status.detail.say(_ONE_OF_SEVERAL)

        def work(progress: Progress) -> Cleaned:
            return Cleaner().clean_all(every, progress, click)

        self._panel.run("Cleaning…", work, add, remark_on=_place_in(tasks))

    def open(
        self,
        stage: Stage[Display],
        cleaned: Cleaned,
        *,
        apart: bool = False,
        with_image: bool = True,
        as_before: bool = False,
    ) -> Display:
        """Add runs to this dock's version, or to one `apart`. Show them as suits their number."""
        self.documents.reopen(stage)
        display = self.own_display(stage, with_image=with_image) if not apart else None
        display = display or Display(stage, self._owner, with_image=with_image)
        display.kept = apart
        for task, _ in cleaned.runs:
            if task.on_top_of and not display.version.of(task.channel).runs:
                display.version.change("the cleaning", [task.on_top_of])
        display.version.add(cleaned)
        if len(results := [d for d in stage.displays if d.with_image and not d.preview]) > 1:
            for each in results:
                each.name_by_method()
        if not as_before or stage.view is ViewMode.BEFORE:
            stage.view = view_for(cleaned) if with_image else ViewMode.CHANGES
        display.update()
        stage.bring_forward()
        self.attach(display)
        channels = [run.channel for _, run in cleaned.runs if run.channel in display.images]
        if channels and not (as_before or self.by_hand.brush):
            select(stage.viewer, display.images[channels[0]])
        self._panel.reveal(self)
        return display

    def own_display(self, stage: Stage[Display], *, with_image: bool = True) -> Display | None:
        """Return the version that this dock's next cleaning goes into, if there is one."""
        usable = (d for d in stage.displays if not (d.kept or d.preview) and d.owner == self._owner)
        return next((d for d in usable if d.with_image == with_image), None)

    def attach(self, display: Display) -> None:
        if display is not self.display:
            self.leave()
            self.documents.claimed.emit()
            self.display, self._refusals = display, {}
            display.changed.connect(self._refresh)
            display.stage.moved.connect(self._refresh)
            self.visible = True
            if display.stage.front is not display:
                display.update()
        self._refresh()

    def leave(self) -> None:
        """Take the aids away, and leave a result showing."""
        if (display := self.display) is None:
            return
        self.display, self._last = None, self._last if display.preview else display
        display.changed.disconnect(self._refresh)
        display.stage.moved.disconnect(self._refresh)
        self.visible = False
        self._tell_sections()
        if display.preview:
            display.remove()
        elif display.stage.view is ViewMode.BEFORE and display.stage.layers:
            display.stage.show(display.stage.front, ViewMode.AFTER)

    def end_preview(self) -> None:
        if self.display and self.display.preview:
            self.leave()
            self._resume()

    def look_at(self, view: ViewMode) -> None:
        if self.display:
            self.display.stage.show(self.display, view)
            self.view.choose(view)
            self.spots.take(self.display)  # The user may have hidden a channel since.

    def _view_chosen(self) -> None:
        self.look_at(ViewMode(self.view.chosen))

    def _while_held(self) -> Iterator[None]:
        view = ViewMode(self.view.chosen)
        self.look_at(ViewMode.BEFORE)
        yield
        self.look_at(view)

    def hand_over(self) -> None:
        if self.display:
            self.leave()
            if not self._panel.locked:
                self._panel.status.say("")

    def _resume(self) -> None:
        last, in_use = self._last, self._panel.on_show and not self._panel.closed
        if in_use and not self.display and last in self.documents.displays:
            front = last.stage.front
            alike = front and not front.preview and front.with_image == last.with_image
            self.attach(front if front and alike else last)

    def _results(self) -> list[Display]:
        """The newest first, as in napari's list."""
        listed = (d for d in self.documents.displays if d.version.cleanings or d is self.display)
        return [display for display in listed if not display.preview][::-1]

    def _picked(self, number: int) -> None:
        display = self._results()[number]
        self.attach(display)
        display.stage.bring_forward()
        self._panel.viewer.layers.selection = display.layers[:1]

    def _keep_clicked(self, *_: object) -> None:
        if self.display:
            self.display.kept = self.keep.value

    def _refresh(self) -> None:
        if (display := self.display) is None:
            return
        if display not in self.documents.displays:
            self.hand_over()
            return
        final, too_slow = not display.preview, display.too_slow
        self.view.visible = display.with_image
        self.more.visible = self._last_row.visible = self.by_hand.visible = final
        self.save.button.visible = self.save.beside.visible = display.with_image
        self.compute.visible = too_slow
        results = self._results()
        self.picker.list([each.name for each in results], results.index(display) if final else -1)
        self.keep.value = display.kept
        for layer in display.maps.values():
            self._panel.share_keys(layer, "B")
        self._announce(display, too_slow)
        self.view.choose(display.stage.view)
        self._list_classes(display)
        self._tell_sections()

    def _announce(self, display: Display, too_slow: bool) -> None:
        stage = display.stage
        report = report_on(stage.document, display.version.cleanings, stage.scene, self._refusals)
        self.details.say(report.details)
        headline = report.headline if display.with_image else report.flagged
        zoomed_out = any(has_stand_in_levels(cleaning.channel) for cleaning in display.on_show)
        if not self._panel.locked:
            self._panel.status.say(
                f"Preview. {headline}" if display.preview else headline,
                caution=report.caution,
                hint=_WITHHELD if too_slow else _ZOOM_IN if zoomed_out else report.hint,
            )

    def _list_classes(self, display: Display) -> None:
        """In every view, so that the buttons below stay under the mouse."""
        counts: Counter[int] = Counter()
        for cleaning in display.on_show:
            counts += cleaning.totals.classes
        self.legend.list(CLASS_NAMES if counts else {}, CLASS_COLOURS, counts)

    def _tell_sections(self) -> None:
        for section in (self.spots, self.audit, self.by_hand, self.unsure, self.repeat, self.save):
            section.take(self.display)
        self.changed.emit()

    def _compute(self) -> None:
        assert self.display is not None
        display = self.display
        cleanings = [*display.version.cleanings.values()]
        self._panel.run(
            "Computing all planes…",
            lambda progress: examine_all(cleanings, progress),
            lambda _: display.update(),
        )


def view_for(cleaned: Cleaned) -> ViewMode:
    return ViewMode.CHANGES if are_sparse([run for _, run in cleaned.runs]) else ViewMode.AFTER


def _place_in(tasks: Mapping[Stage[Display], Sequence[Task]]) -> Callable[[int, int], str] | None:
    """Word the progress through a book."""
    places = [
        stage.document.scene_of(task.channel).name for stage in tasks for task in tasks[stage]
    ]
    if len({*places}) < 2:
        return None
    return lambda done, total: places[min(len(places) * done // max(total, 1), len(places) - 1)]
