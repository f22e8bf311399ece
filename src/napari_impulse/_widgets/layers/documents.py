"""The documents that a viewer holds, whichever dock opened them and whether or not it is open."""

from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary, ref

from napari.layers import Image
from napari.utils.events import EventEmitter
from napari.utils.notifications import show_warning
from psygnal import Signal
from qtpy.QtCore import QTimer

from ..._document.document import Channel, Document, Scene
from .display import Display
from .links import Link, link_of
from .making import mixes, slider_range
from .reading import read_source
from .roles import is_input, role_of
from .selection import select
from .stage import Stage

WITHHELD = (
    "A lazy result is hidden in this view, which needs all its planes at once. "
    "Compute all planes, in Denoise, shows it."
)


class Documents:
    changed = Signal()
    """One was closed, or has turned to another scene."""
    claimed = Signal()
    """A dock has begun a review, so any other must stop."""

    def __init__(self, viewer: Any) -> None:
        self._viewer = ref(viewer)
        # napari's kind of signal lets go of a listener whose dock has been deleted.
        self.turned = EventEmitter(type_name="turned")
        self.stages: list[Stage[Display]] = []
        self._withheld: list[tuple[Stage[Display], list[Channel]]] = []
        self._untidy = False
        self.arrived_hidden: Any = None
        """A layer that napari has only just opened. It selects that, but the user has not."""
        self.removing = False
        """Whether napari may be selecting a layer only because its neighbour was removed."""
        viewer.layers.events.removing.connect(self._layer_going)
        viewer.layers.events.inserted.connect(self._layer_added)
        # napari calls its own listeners first, and they draw. An emitter counts as its own.
        self._before_drawing = EventEmitter(type_name="axes")
        self._before_drawing.connect(self._withhold)
        for event in (viewer.dims.events.ndisplay, viewer.dims.events.order):
            event.connect(self._before_drawing, position="first")
            event.connect(self._release)
        for layer in sorted(viewer.layers, key=lambda layer: not layer.visible):
            self._adopt(layer)
        self.tidy()

    @property
    def viewer(self) -> Any:
        return self._viewer()

    @property
    def displays(self) -> list[Display]:
        return [display for stage in self.stages for display in stage.displays]

    def find(self, layer: Any) -> tuple[Stage[Display], Channel] | None:
        """Return the channel that a layer shows, as it was opened or cleaned, if it has one yet."""
        for stage in self.stages:
            for channel, original in stage.originals.items():
                if layer is original and stage.still_shows(channel):
                    return stage, channel
            for display in stage.displays:
                for channel in display.maps:
                    if layer in display.layers_of(channel):
                        return stage, channel
        return None

    def display_of(self, layer: Any) -> Display | None:
        return next((display for display in self.displays if layer in display.layers), None)

    def open(self, layer: Any) -> tuple[Stage[Display], Channel]:
        """As `find`, but a layer that our reader did not open becomes a document now."""
        source = read_source(layer)
        self.tidy()
        found = self.find(layer)
        if found and (found[0].document.file or self.display_of(layer)):
            return found
        composite = self.composite(layer)
        stage = next((known[0] for known in map(self.find, composite) if known), None)
        if stage is None:
            path = Path(layer.source.path) if layer.source.path else None
            stage = self._add(Document(source.name, [Scene("", [])], path), 0)
        for each in composite:
            if not self.find(each):
                given = read_source(each)
                names = ("name", "data", "rgb", "channel_axis", "smaller_levels")
                channel = Channel(**{name: getattr(given, name) for name in names})
                stage.scene.channels.append(channel)
                stage.adopt(channel, each)
        found = self.find(layer)
        assert found is not None
        return found

    def reopen(self, stage: Stage[Display]) -> None:
        """A result that arrives after its layers were removed is still shown."""
        if stage not in self.stages:
            stage.displays.clear()
            self.stages.append(stage)

    def composite(self, layer: Any) -> list[Any]:
        """Return the like layers that are blended into one picture with another reader's layer."""
        runs: list[list[Any]] = []
        for other in self.viewer.layers:
            if other is layer or (_is_foreign(other) and _kind(other) == _kind(layer)):
                if runs and mixes(other):
                    runs[-1].append(other)
                else:
                    runs.append([other])
        return next((run for run in runs if layer in run and _is_foreign(layer)), [layer])

    def channel_count(self, layer: Any) -> int:
        found = self.find(layer)
        if found and (found[0].document.file or self.display_of(layer)):
            return sum(not channel.is_alpha for channel in found[0].scene.channels)
        return len(self.composite(layer))

    def is_turned_away(self, layer: Any) -> bool:
        found = self.find(layer)
        return bool(found and found[1] not in found[0].scene.channels)

    def turn_to(self, layer: Any) -> None:
        if found := self.find(layer):
            found[0].turn_to(found[0].document.scene_of(found[1]))

    def tidy(self) -> None:
        """Follow what the user has removed, and leave no hidden page selected."""
        self._untidy, self.arrived_hidden, self.removing = False, None, False
        if self.viewer is None:
            return
        self.stages = [stage for stage in self.stages if stage.layers]
        for display in self.displays:
            display.take_edits()
            display.forget_removed()
        for stage in self.stages:
            # To a page that the user has made visible, or to one that is left.
            emptied = not any(map(stage.pictures, stage.scene.channels))
            for channel, layer in stage.originals.items():
                wanted = stage.holds(layer) and (layer.visible or emptied)
                if wanted and channel not in stage.scene.channels:
                    stage.turn_to(stage.document.scene_of(channel))
                    break
        self._select_on_show()

    def _turned(self, stage: Stage[Display]) -> None:
        self.turned()
        if not self.viewer.layers.selection:  # The selected result went with its page.
            select(self.viewer, *stage.pictures(stage.scene.channels[0])[-1:])
        self._select_on_show()

    def _select_on_show(self) -> None:
        active = self.viewer.layers.selection.active
        if (found := self.find(active)) and self.is_turned_away(active):
            select(self.viewer, *found[0].pictures(found[0].scene.channels[0])[-1:])
        self.changed.emit()

    def _add(self, document: Document, scene: int) -> Stage[Display]:
        self.stages.append(Stage(self.viewer, document, document.scenes[scene]))
        self.stages[-1].turned.connect(self._turned)
        return self.stages[-1]

    def _adopt(self, layer: Any) -> None:
        link = link_of(layer)
        if link is None or link.version or link.channel.view is None:
            return
        stage = next((each for each in self.stages if each.document is link.document), None)
        stage = stage or self._add(link.document, link.channel.view.image)
        if stage.originals.setdefault(link.channel, layer) is layer:
            stage.adopt(link.channel, layer)
            if isinstance(layer, Image) and tuple(layer.contrast_limits_range) in _display_ranges(
                link
            ):
                layer.contrast_limits_range = slider_range(layer.contrast_limits, layer.dtype)
            if len(link.document.scenes) > 1:
                layer.events.visible.connect(self._tidy_soon)

    def _layer_added(self, event: Any) -> None:
        self._adopt(event.value)
        if self.find(event.value) and not event.value.visible:
            self.arrived_hidden = event.value
            self._tidy_soon(event)

    def _layer_going(self, event: Any) -> None:
        self.removing = True
        self._tidy_soon(event)

    def _tidy_soon(self, event: Any) -> None:
        """Once napari is done, since more layers may have to go."""
        if not self._untidy:
            self._untidy = True
            QTimer.singleShot(0, self.tidy)

    def _withhold(self, event: Any) -> None:
        for display in self.displays:
            showing = [layer for layer in display.layers if layer.visible]
            if showing and display.too_slow:
                self._withheld.append((display.stage, display.stage.shown_channels()))
                for layer in showing:
                    layer.visible = False
                show_warning(WITHHELD)

    def _release(self, event: Any) -> None:
        """Once napari has taken the new view: show what was withheld, or else the original."""
        withheld, self._withheld = self._withheld, []
        for stage, channels in withheld:
            if stage in self.stages and (display := stage.front):
                stage.show(display, stage.view, (c for c in channels if c in stage.scene.channels))
                if display.too_slow:
                    self._withheld.append((stage, channels))
                display.changed.emit()


def _display_ranges(link: Link) -> tuple[tuple[float, float], ...]:
    """Those that the file stores. napari's slider cannot go beyond the limits it was given."""
    file, view = link.document.file, link.channel.view
    return file.images[view.image].display_ranges if file and view else ()


def _is_foreign(layer: Any) -> bool:
    return is_input(layer) and role_of(layer) is None and link_of(layer) is None


def _kind(layer: Any) -> object:
    return layer.source.path, tuple(layer.level_shapes[0]), layer.dtype


_OPEN: WeakKeyDictionary[Any, Documents] = WeakKeyDictionary()


def documents_of(viewer: Any) -> Documents:
    if viewer not in _OPEN:
        _OPEN[viewer] = Documents(viewer)
    return _OPEN[viewer]
