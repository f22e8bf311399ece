"""The results that a viewer holds, whichever dock made them and whether or not it is open."""

from typing import Any
from weakref import WeakKeyDictionary

from napari.utils.events import EventEmitter
from napari.utils.notifications import show_warning
from psygnal import Signal
from qtpy.QtCore import QTimer

from ..inputs.source import Box, Source, contains
from ..results.outcome import Outcome
from .display import Display
from .stacking import mixes, uncover
from .view import shown_planes

WITHHELD = (
    "A lazy result is hidden in this view, which needs all its planes at once. "
    "Compute all planes, in Denoise, shows it."
)
_LOOK = ("contrast_limits", "gamma", "colormap")


class OpenResults:
    changed = Signal()

    def __init__(self, viewer: Any) -> None:
        self.displays: list[Display] = []
        self._looks: WeakKeyDictionary[Any, dict[str, Any]] = WeakKeyDictionary()
        viewer.layers.events.removed.connect(self._layer_removed)
        viewer.dims.events.point.connect(self._slider_moved)
        # napari calls its own listeners first, and they draw. An emitter counts as its own.
        self._before_drawing = EventEmitter(type_name="axes")
        self._before_drawing.connect(self._withhold)
        for event in (viewer.dims.events.ndisplay, viewer.dims.events.order):
            event.connect(self._before_drawing, position="first")
            event.connect(self._release)

    def add(self, viewer: Any, outcome: Outcome, *, with_image: bool = True) -> Display:
        """It takes the place of earlier results for the same pixels, unless they are kept."""
        display, source = Display(viewer, outcome), outcome.source
        tuned: dict[str, Any] = {}
        for old in list(self.displays):
            if old.image is source.layer:
                old.keep()
            elif _replaces(source, old) and with_image == (old.image is not None):
                tuned |= self._tuned(old)
                old.remove()
        display.add_layers(with_image=with_image)
        if with_image:
            self._looks[display] = _look_of(display.image)
            for name, value in tuned.items():
                setattr(display.image, name, value)
        self.displays.append(display)
        self.changed.emit()
        return display

    def showing(self, layer: Any) -> list[Display]:
        """Those that a layer is the image, the map or the source of; the newest last."""
        return [d for d in self.displays if layer in (d.image, d.map, d.outcome.source.layer)]

    def _tuned(self, display: Display) -> dict[str, Any]:
        """What the user has changed in the look of a result."""
        first = self._looks.get(display, {})
        now = _look_of(display.image) if first else {}
        return {name: value for name, value in now.items() if value != first[name]}

    def _layer_removed(self, event: Any) -> None:
        for display in self.displays:
            if display.image is event.value and event.value.visible:
                viewer, source = display.viewer, display.outcome.source.layer
                QTimer.singleShot(
                    0, lambda v=viewer, s=source: uncover(v, s)
                )  # Once napari is done.
        self.displays = [display for display in self.displays if not display.removed]
        self.changed.emit()

    def _slider_moved(self, event: Any) -> None:
        """A source that was hidden under one cleaned plane is needed on the others."""
        for display in self.displays:
            source, image = display.outcome.source, display.image
            whole = source.whole if display.holds(image) and display.holds(source.layer) else None
            if whole and image.visible and mixes(image):
                axes = [a for a in source.layout.index_axes if a < len(source.shape)]
                own, shown = _box(source), shown_planes(display.viewer, whole)
                elsewhere = not contains(*(tuple(box[a] for a in axes) for box in (own, shown)))
                if source.layer.visible != elsewhere:
                    source.layer.visible = elsewhere

    def _withhold(self, event: Any) -> None:
        if [display for display in self.displays if display.withhold()]:
            show_warning(WITHHELD)

    def _release(self, event: Any) -> None:
        for display in self.displays:
            display.release()


def _box(source: Source) -> Box:
    return source.box or source.everything


def _replaces(source: Source, old: Display) -> bool:
    earlier = old.outcome.source
    if old.kept or earlier.layer is not source.layer or getattr(old.image, "locked", False):
        return False
    same_pixels = (earlier.whole or earlier).shape == (source.whole or source).shape
    return same_pixels and contains(_box(source), _box(earlier))


def _look_of(layer: Any) -> dict[str, Any]:
    return {name: getattr(layer, name) for name in _LOOK} | {"colormap": layer.colormap.name}


_OPEN: WeakKeyDictionary[Any, OpenResults] = WeakKeyDictionary()


def open_results(viewer: Any) -> OpenResults:
    if viewer not in _OPEN:
        _OPEN[viewer] = OpenResults(viewer)
    return _OPEN[viewer]
