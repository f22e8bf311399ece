"""Check a result: before and after, spot by spot, and as tables."""

from collections.abc import Sequence
from typing import Any

from magicgui.widgets import CheckBox
from psygnal import Signal

from ..._core.classes import CLASS_COLOURS, CLASS_NAMES
from ..._core.wording import pixels
from ..controls.basic import Group, Legend, Switch, line, tip
from ..controls.result_picker import ResultPicker
from ..frame.panel import Panel
from ..inputs.settings import Settings
from ..layers.display import Display, View
from ..layers.making import has_stand_in_levels
from ..layers.open_results import open_results
from ..layers.reading import read_source
from ..layers.selection import select
from ..layers.view import focus
from ..results.outcome import Outcome
from ..results.several import Cleaned, clean_each
from ..results.whole import in_memory
from ..results.wording import extent
from .audit import AuditTables
from .by_hand import ByHand
from .repeat import Repeat
from .save import SaveCleaned
from .spot_walk import SpotWalk

_WITHHELD = "This view needs all planes at once, so it shows the original until they are computed."
_SAVING_LAZILY = "Use Save cleaned…: other ways to save freeze the window while it is computed."


class Review(Group):
    """Hidden until there is something to review."""

    changed = Signal()

    def __init__(self, panel: Panel) -> None:
        self._panel, self.results = panel, open_results(panel.viewer)
        self.display: Display | None = None
        self.picker = ResultPicker()
        self.keep = CheckBox(text="Keep")
        self.keep.tooltip = tip("Otherwise the next cleaning of this image replaces this result.")
        self._heading = line(self.picker, self.keep)
        self._heading.native.layout().setStretch(0, 1)
        self.view, self.legend = Switch(View, self._show), Legend()
        self.compute = panel.action("Compute all planes", self._compute, "Holds them in memory.")
        self.spots = SpotWalk(panel)
        self.audit = AuditTables(panel, self.spots, self.turn_to)
        self.by_hand = ByHand(panel, lambda: self.look_at(View.CHANGES))
        self.repeat = Repeat(panel, self._announce)
        self.save = SaveCleaned(panel, lambda: self.display and self.display.image)
        super().__init__(
            self._heading,
            self.compute,
            self.view,
            self.legend,
            self.spots,
            line(self.audit.button, self.save.button),
            self.save.beside,
            self.by_hand,
            self.repeat,
        )
        self.visible = False
        self.picker.chosen.connect(self.turn_to)
        self.keep.native.clicked.connect(self._keep_clicked)
        panel.listen(self.results.changed, self._list_results)
        panel.closing.connect(self.leave)
        panel.layers_removed.connect(self._leave_if_removed)

    def clean(self, layers: Sequence[Any], settings: Sequence[Settings]) -> None:
        """Clean every plane of each layer, and open the outcomes."""
        sources = [read_source(layer) for layer in layers]
        boxes = [focus(self._panel.viewer, source) for source in sources]
        tasks = list(zip(sources, settings, boxes, strict=True))
        self._panel.run("Cleaning…", lambda progress: clean_each(tasks, progress), self._open_all)

    def open(
        self,
        outcome: Outcome,
        *,
        preview: bool = False,
        with_image: bool = True,
        with_map: bool = True,
    ) -> Display:
        """Add the outcome's layers, and choose the view that suits how much was changed."""
        viewer = self._panel.viewer
        self.leave()
        if preview:
            display = Display(viewer, outcome, preview=True)
            display.add_layers()
        else:
            display = self.results.add(viewer, outcome, with_image=with_image)
        changes = with_map and (outcome.sparse or not with_image)
        self._attach(display, View.CHANGES if changes else View.AFTER)
        self._show()
        if not preview:
            select(viewer, display.image if with_image else outcome.source.layer)
            self._panel.reveal(self)
        return display

    def turn_to(self, display: Display, *, show: bool = True) -> None:
        """Review another result. Without `show`, its layers stay visible or hidden as they are."""
        if display is self.display or display.removed:
            return
        view = View.CHANGES if display.map.visible else View.AFTER
        self._attach(display, View(self.view.chosen) if show and display.image else view)
        if show:
            self._show()

    def look_at(self, view: View) -> None:
        self.view.choose(view)
        self._show()

    def leave(self) -> None:
        self._detach()
        self.visible = False
        self._tell_sections()

    def _open_all(self, cleaned: Cleaned) -> None:
        *others, last = cleaned.outcomes
        self.leave()
        displays = [self.results.add(self._panel.viewer, outcome) for outcome in others]
        for display in displays:
            display.show(View.CHANGES if display.outcome.sparse else View.AFTER)
        displays.append(self.open(last))
        if others or cleaned.refusals:
            select(self._panel.viewer, *(display.image for display in displays))
            self._sum_up(cleaned)

    def _sum_up(self, cleaned: Cleaned) -> None:
        outcomes = cleaned.outcomes
        cautions = [f"{o.source.name}: {caution}" for o in outcomes for caution in o.cautions]
        total = (
            ""
            if any(o.source.lazy for o in outcomes)
            else (f": {pixels(sum(o.audit.repaired for o in outcomes))} repaired")
        )
        self._panel.status.say(
            f"Cleaned {len(outcomes)} of {len(outcomes) + len(cleaned.refusals)} layers{total}",
            "\n".join(f"{outcome.source.name}: {outcome.summary}" for outcome in outcomes),
            cautions=[*cleaned.refusals, *cautions],
        )

    def _attach(self, display: Display, view: View) -> None:
        self._detach()
        display.claimed.emit()
        self.display = display
        for signal, callback in self._connections(display):
            signal.connect(callback)
        self.view.choose(view)
        self.visible = True
        self._list_results()
        self._refresh()

    def _detach(self) -> None:
        display, self.display = self.display, None
        if display:
            for signal, callback in self._connections(display):
                signal.disconnect(callback)
            display.leave()

    def _connections(self, display: Display) -> list[tuple[Any, Any]]:
        return [
            (display.changed, self._refresh),
            (display.updated, self._show),
            (display.touched, self._list_results),
            (display.claimed, self._hand_over),
        ]

    def _hand_over(self) -> None:
        self.leave()
        if not self._panel.locked:
            self._panel.status.say("")

    def _leave_if_removed(self) -> None:
        if self.display and self.display.removed:
            self._hand_over()

    def _list_results(self) -> None:
        if self.display and not self.display.preview:
            self.picker.list(self.results.displays, self.display)
            self.keep.value = self.display.kept

    def _keep_clicked(self, *_: object) -> None:
        if self.display:
            self.display.keep(self.keep.value)

    def _refresh(self) -> None:
        assert self.display is not None
        final, has_image = not self.display.preview, self.display.image is not None
        self._heading.visible = self.by_hand.visible = self.repeat.visible = final
        self.view.visible = has_image
        self.audit.button.visible = final
        self.save.button.visible = self.save.beside.visible = final and has_image
        self.compute.visible = self.display.too_slow
        self._announce()
        self._list_classes()
        self._tell_sections()

    def _tell_sections(self) -> None:
        for section in (self.spots, self.audit, self.by_hand, self.repeat):
            section.take(self.display)
        self.changed.emit()

    def _announce(self) -> None:
        if (display := self.display) is None or self._panel.locked:
            return
        outcome = display.outcome
        summary, detail = outcome.summary, [outcome.reason, extent(outcome)]
        if display.image is None:
            summary = summary.replace("repaired", "flagged")
        if has_stand_in_levels(outcome.source):
            detail.append("Zoom in to see the result: its smaller levels are the original's.")
        if outcome.source.lazy and display.image is not None:
            detail.append(_SAVING_LAZILY)
        self._panel.status.say(
            f"Preview. {summary}" if display.preview else summary,
            " ".join(filter(None, detail)),
            cautions=[*[_WITHHELD] * display.too_slow, *outcome.cautions],
        )

    def _show(self) -> None:
        if self.display:
            self.display.show(View(self.view.chosen))
            self._list_classes()

    def _list_classes(self) -> None:
        assert self.display is not None
        names = CLASS_NAMES if self.view.chosen == View.CHANGES else {}
        self.legend.list(names, CLASS_COLOURS, self.display.outcome.counts)

    def _compute(self) -> None:
        assert self.display is not None
        lazy, outcome = self.display, self.display.outcome

        def swap(loaded: Outcome) -> None:
            lazy.remove()
            self.open(loaded, with_image=lazy.image is not None).keep(lazy.kept)

        self._panel.run("Computing all planes…", lambda step: in_memory(outcome, step), swap)
