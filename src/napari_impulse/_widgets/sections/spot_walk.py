"""Ring the changed spots, visit them in turn, and give one back."""

from typing import Any

from magicgui.widgets import CheckBox, PushButton

from ..._core.types import Progress
from ..._document.boxes import Box, contains, nearest_within
from ..._document.cleaning import Cleaning
from ..._document.corrections import is_given_back, is_proposed, pixel_box, toggle_spot
from ..._document.run import Run, are_sparse
from ..._document.spots import Spot, Spots, find_spots
from ..controls.basic import Note, WidgetGroup, line, tip
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.making import add, discard, place_rings, ring_layer
from ..layers.view import focus, go_to

_FEW_SPOTS = 150
"""Up to this many spots to a plane, rings help more than they clutter."""


class SpotWalk(WidgetGroup):
    """A lazy result is examined where the user is looking, and again when that changes."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._display: Display | None = None
        self._spots, self._spots_of = Spots([], True), list[object]()
        self._current: Spot | None = None
        self._give_buttons: list[PushButton] = []
        self._ring_chosen = False
        self.rings: Any = None
        self.ring = CheckBox(text="Ring the spots")
        self.ring.tooltip = tip("Rings make single pixels easy to find in the whole image.")
        self.previous = panel.action("◂", lambda: self.step(-1), "The previous spot")
        self.next = panel.action("Next spot ▸", lambda: self.step(1), "Largest change first")
        self.previous.native.setFixedWidth(26)
        self.place, self.give_back = Note(quiet=True), self.new_give_back_button()
        self._about = line(self.place, self.give_back)
        self._about.native.layout().setStretch(0, 1)
        super().__init__(line(self.ring, self.previous, self.next), self._about)
        self.ring.changed.connect(self._ring_ticked)
        self._pause = panel.pause_timer(self._follow_view)
        panel.listen(panel.viewer.dims.events.point, self._slider_moved)

    def new_give_back_button(self) -> PushButton:
        hint = "Gives this spot its original values back, in the channels that are shown."
        self._give_buttons.append(self._panel.action("Give back", self._toggle, hint))
        return self._give_buttons[-1]

    def take(self, display: Display | None) -> None:
        if display is not self._display:
            self._display, self._ring_chosen, self._current = display, False, None
        if display is None:
            discard(self._panel.viewer, self.rings)
            self._spots, self._spots_of, self.rings = Spots([], True), [], None
            return
        self._find()
        self._draw()
        self._slider_moved()

    def step(self, direction: int) -> None:
        if self._examine(direction):
            return
        self._find()
        if not (found := self._spots.found):
            self.place.say("No pixel was changed here.")
            return
        at = found.index(self._current) + direction if self._current in found else min(direction, 0)
        among = f"{len(found):,}" if self._spots.complete else f"the largest {len(found):,}"
        self.visit(found[at % len(found)], f"{at % len(found) + 1:,} of {among}")

    def visit(self, spot: Spot, lead: str = "") -> None:
        assert self._display is not None
        stage, self._current = self._display.stage, spot
        go_to(self._panel.viewer, stage.original(spot.channel), spot.position)
        self._describe(spot, lead)
        self._draw()

    def _describe(self, spot: Spot, lead: str) -> None:
        assert self._display is not None
        rows, columns = spot.channel.window_in(pixel_box(spot.position))
        several = len(self._display.stage.scene.channels) > 1
        where = (spot.channel.title or spot.channel.name) if several else ""
        words = filter(None, (lead, where, f"row {rows.start}, column {columns.start}"))
        self.place.say(f"{', '.join(words)}: {spot.before:.7g}\u00a0→\u00a0{spot.after:.7g}")

    def _find(self) -> None:
        """Giving back leaves the list as it is, so that the user keeps their place in it."""
        assert self._display is not None
        cleanings = self._display.on_show
        made_of = [each for cleaning in cleanings for each in cleaning.sources_of_repairs]
        if made_of == self._spots_of:
            return
        self._spots, self._spots_of = find_spots(cleanings), made_of
        if self._current and not any(_is_repair(each, self._current) for each in cleanings):
            self._current = None
        elif self._current:
            self._describe(self._current, "")
        if not self._ring_chosen:
            runs = [run for cleaning in cleanings for run in cleaning.runs]
            planes = max((len(run.findings.signal) for run in runs), default=1)
            few = self._spots.complete and len(self._spots.found) <= _FEW_SPOTS * planes
            with self.ring.changed.blocked():
                self.ring.value = few and are_sparse(runs)

    def _ring_ticked(self) -> None:
        self._ring_chosen = True
        self._draw()

    def _draw(self) -> None:
        if (display := self._display) is None:
            return
        of, current = display.version.of, self._current
        ringed = [current] if current else []
        if self.ring.value:
            ringed += [s for s in self._spots.found if not is_given_back(of(s.channel), s.position)]
        positions = sorted({spot.position for spot in ringed})
        self._ring(display, [] if display.too_slow else positions)
        given = current is not None and is_given_back(of(current.channel), current.position)
        for button in self._give_buttons:
            button.text = "Repair again" if given else "Give back"
            button.visible = bool(current) and display.with_image and not display.preview
        if not current:
            self.place.say("")

    def _ring(self, display: Display, positions: list[tuple[int, ...]]) -> None:
        viewer, stage = self._panel.viewer, display.stage
        if positions:
            source = stage.source(stage.shown_channels()[0])
            if not (stage.holds(self.rings) and self.rings.ndim == len(source.shape)):
                discard(viewer, self.rings)
                side = max(source.layout.plane_shape)
                self.rings = add(viewer, ring_layer(positions, side, source.placement, "spots"))
            place_rings(self.rings, positions, source)
            if (at := viewer.layers.index(self.rings)) < max(
                map(viewer.layers.index, stage.layers)
            ):
                viewer.layers.move(at, len(viewer.layers))
        if stage.holds(self.rings):
            self.rings.visible = bool(positions)

    def _toggle(self) -> None:
        display, spot = self._display, self._current
        assert display is not None
        assert spot is not None
        own = display.version.of(spot.channel)
        cleanings = [own, *(each for each in display.on_show if each is not own)]
        give_back = not is_given_back(own, spot.position)
        corrections = toggle_spot(cleanings, spot.position, give_back=give_back)
        display.correct("giving back" if give_back else "repairing again", corrections)

    def _slider_moved(self, event: Any = None) -> None:
        if self._display and not all(each.complete for each in self._display.on_show):
            self._pause.start()

    def _follow_view(self) -> None:
        if self._panel.runner.busy:
            self._pause.start()
        else:
            with self._panel.reporting():
                self._examine(0)

    def _examine(self, direction: int) -> bool:
        """Start if the view has left the part that was examined, and afterwards take the step."""
        if (display := self._display) is None:
            return False
        wanted: dict[Run, Box] = {}
        for cleaning in display.on_show:
            for run in (run for run in cleaning.runs if not run.complete):
                source = display.stage.source(run.channel)
                box = nearest_within(focus(self._panel.viewer, source), run.box)
                if not contains(
                    run.findings.box, pixel_box([(s.start + s.stop) // 2 for s in box])
                ):
                    wanted[run] = box

        def work(progress: Progress) -> None:
            for run, box in wanted.items():
                run.examine(box, progress)

        def examined(_: None) -> None:
            display.changed.emit()
            if direction and display is self._display:
                self.step(direction)

        if wanted:
            self._panel.run("Looking for spots…", work, examined, quietly=not direction)
        return bool(wanted)


def _is_repair(cleaning: Cleaning, spot: Spot) -> bool:
    return cleaning.channel is spot.channel and is_proposed(cleaning, spot.position)
