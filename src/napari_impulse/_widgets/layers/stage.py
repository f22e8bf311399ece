"""The layers of one document: which scene is on show, and which version of its channels."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from napari.layers import Image
from psygnal import Signal

from ..._core.arrays import is_dask, is_lazy
from ..._document.assembly import Part
from ..._document.document import Channel, Document, Scene
from ..._document.version import Version
from ..results.source import Source
from .links import largest_level
from .making import add, discard, mixes, refill, suits_refill
from .opening import MOST_SCENES, calibration_in, colour_in, layer_data
from .reading import PLACEMENT, read_source
from .view import fit_to, slide_into

LOOK = ("contrast_limits", "gamma", "colormap")


class ViewMode(StrEnum):
    BEFORE = "Before"
    AFTER = "After"
    CHANGES = "Changes"


class ResultLayers(Protocol):
    """What a stage needs of a `Display`: the layers that show one version of its document."""

    images: dict[Channel, Any]
    maps: dict[Channel, Any]

    @property
    def layers(self) -> list[Any]: ...

    @property
    def too_slow(self) -> bool: ...

    def layers_of(self, channel: Channel) -> list[Any]: ...

    def take_edits(self) -> None: ...

    def draw(self) -> None: ...


D = TypeVar("D", bound=ResultLayers)


class Stage(Generic[D]):
    """An original and its results are versions of one picture, and are never shown mixed."""

    turned = Signal(object)
    moved = Signal()
    """A channel has another scale or place."""

    def __init__(self, viewer: Any, document: Document, scene: Scene) -> None:
        self.viewer, self.document, self.scene = viewer, document, scene
        self.originals: dict[Channel, Any] = {}
        """Also those that the user has removed from the viewer."""
        self.displays: list[D] = []
        self.front: D | None = None
        self.view = ViewMode.AFTER
        self._left: dict[Channel, dict[str, Any]] = {}
        """The last state of layers that went when the page was turned."""
        self._own_looks: dict[Any, dict[str, Any]] = {}
        """Of originals that have the look of their results, under Before."""
        self._aligning = False

    def holds(self, layer: Any) -> bool:
        return layer is not None and layer in self.viewer.layers

    @property
    def layers(self) -> list[Any]:
        originals = (layer for c, layer in self.originals.items() if self.still_shows(c))
        results = (layer for display in self.displays for layer in display.layers)
        return [layer for layer in (*originals, *results) if self.holds(layer)]

    def adopt(self, channel: Channel, layer: Any) -> None:
        self.originals[channel] = layer
        self.keep_aligned(layer)

    def keep_aligned(self, layer: Any) -> None:
        for name in PLACEMENT:
            layer.events[name].connect(self._align)

    def original(self, channel: Channel) -> Any:
        """Return the layer of a channel of the scene on show. It need not be in the viewer."""
        if channel in self.originals and not self.still_shows(channel):
            del self.originals[channel]
        if channel not in self.originals:
            data, options = self._layer_data(channel)
            self.adopt(channel, Image(data, **options, visible=False))
        return self.originals[channel]

    def still_shows(self, channel: Channel) -> bool:
        """A layer that was given other pixels is another image."""
        layer = self.originals[channel]
        data = largest_level(layer)
        wrapped = is_dask(channel.data) and not (is_lazy(data) or isinstance(data, np.ndarray))
        return data is channel.data or wrapped

    def source(self, channel: Channel) -> Source:
        return read_source(self.original(channel))

    def pictures(self, channel: Channel) -> list[Any]:
        """Return the original and the results of a channel that are in the viewer."""
        results = (display.images.get(channel) for display in self.displays)
        return [layer for layer in (self.originals.get(channel), *results) if self.holds(layer)]

    def shown_channels(self) -> list[Channel]:
        """Those that the user has not hidden; all, if none is left."""
        channels = self.scene.channels
        shown = [c for c in channels if any(layer.visible for layer in self.pictures(c))]
        opaque = [channel for channel in channels if not channel.is_alpha]
        return shown or [c for c in opaque if self.pictures(c)] or opaque

    def show(
        self, display: D | None, view: ViewMode, channels: Iterable[Channel] | None = None
    ) -> None:
        """Show this version of the channels on show, and no other."""
        channels = self.shown_channels() if channels is None else [*channels]
        self.front, self.view = display, view
        self._return_looks()
        usable = display if display and not display.too_slow else None
        wanted = []
        for channel in channels:
            original, result = self.original(channel), usable and usable.images.get(channel)
            if result and view is not ViewMode.BEFORE:
                wanted += [result, original] if self._hides(result, original) else [result]
            else:
                self._bring_back(original, under=result)
                self._lend_look(original, result)
                wanted.append(original)
            if usable and view is ViewMode.CHANGES and channel in usable.maps:
                self._bring_back(usable.maps[channel])
                wanted.append(usable.maps[channel])
        for layer in sorted(self.layers, key=wanted.__contains__):
            if layer.visible != (layer in wanted):
                layer.visible = layer in wanted

    def bring_forward(self) -> None:
        """Move the layers above any other image that hides them."""
        layers, own = self.viewer.layers, self.layers
        lowest = min((layers.index(layer) for layer in own if layer.visible), default=len(layers))
        covering = [
            at
            for at, other in enumerate(layers)
            if at > lowest and isinstance(other, Image) and other not in own
            if other.visible and not mixes(other)
        ]
        if below := [at for at in sorted(map(layers.index, own)) if covering and at < covering[-1]]:
            layers.move_multiple(below, covering[-1] + 1)

    def turn_to(self, scene: Scene) -> None:
        if scene is self.scene:
            return
        for display in self.displays:
            display.take_edits()
        self._return_looks()
        old, self.scene = self.scene, scene
        extent, opaque = self._extent(old), [c for c in scene.channels if not c.is_alpha]
        for layer in self.layers:
            if layer.visible:
                layer.visible = False
        with self._moving_ourselves():
            if len(self.document.scenes) > MOST_SCENES and scene.channels[0] not in self.originals:
                self._replace_originals(old)
            for channel in scene.channels:
                self._bring_back(self.original(channel))
            slide_into(self.viewer, self.source(scene.channels[0]))
            for channel in opaque:  # napari sets a layer's contrast when it first shows it.
                self.original(channel).visible = True
            for display in self.displays:
                display.draw()
        self.show(self.front, self.view, opaque)
        self.bring_forward()
        self.turned.emit(self)
        if extent != self._extent(scene):
            fit_to(self.viewer, self.original(scene.channels[0]))

    def parts(self, version: Version) -> list[Part]:
        """Return every channel as it is to be saved, those of the scene on show first."""
        others = [c for c in self.document.channels if c not in self.scene.channels]
        parts = []
        for channel in (*self.scene.channels, *others):
            layer = self.original(channel) if channel in self.originals else None
            cleaning = version.cleanings.get(channel)
            if not (self.document.file or cleaning or self.holds(layer)):
                continue
            if state := layer.as_layer_data_tuple()[1] if layer else self._left.get(channel):
                parts.append(Part(channel, cleaning, calibration_in(state), colour_in(state)))
            else:
                parts.append(Part(channel, cleaning))
        return parts

    def _hides(self, upper: Any, lower: Any) -> bool:
        index, held = self.viewer.layers.index, self.holds(upper) and self.holds(lower)
        return held and not mixes(upper) and index(lower) < index(upper)

    def _extent(self, scene: Scene) -> object:
        return self.original(scene.channels[0]).extent.world[:, -2:].tolist()

    def _layer_data(self, channel: Channel) -> tuple[Any, dict[str, Any]]:
        if channel.view is None:  # Its own layer has other pixels now.
            results = [layer for each in self.displays for layer in each.layers_of(channel)]
            placement = read_source(results[0]).placement if results else {}
            levels = channel.smaller_levels
            data = [channel.data, *levels] if levels else channel.data
            return data, {"name": channel.name, "rgb": channel.rgb, **placement}
        data, options = layer_data(self.document, channel)
        left = self._left.get(channel, {})
        return data, options | {name: left[name] for name in (*PLACEMENT, *LOOK) if left}

    def _replace_originals(self, old: Scene) -> None:
        """A page takes over the layer of the last, which is far quicker than making one."""
        leaving = {c: self.originals.pop(c) for c in old.channels if c in self.originals}
        self._left |= {c: layer.as_layer_data_tuple()[1] for c, layer in leaving.items()}
        first, new = old.channels[0], self.scene.channels[0]
        if self.holds(leaving.get(first)) and suits_refill(leaving[first], new):
            data, options = self._layer_data(new)
            white = 1 if new.data.dtype == bool else 255
            refill(leaving[first], {"data": data, "contrast_limits": (0, white), **options})
            self.originals[new] = leaving.pop(first)
        for channel in self.scene.channels:
            self._bring_back(self.original(channel), under=next(iter(leaving.values()), None))
        discard(self.viewer, *leaving.values())

    def _bring_back(self, layer: Any, under: Any = None) -> None:
        if not self.holds(layer):
            at = self.viewer.layers.index(under) if self.holds(under) else None
            add(self.viewer, layer, visible=False, at=at)

    def _lend_look(self, original: Any, result: Any) -> None:
        """So that Before and After differ only in their pixels."""
        if result and isinstance(original, Image):
            names = ("contrast_limits_range", *LOOK)
            self._own_looks[original] = {name: getattr(original, name) for name in names}
            for name in LOOK:
                setattr(original, name, getattr(result, name))

    def _return_looks(self) -> None:
        looks, self._own_looks = self._own_looks, {}
        for original, look in looks.items():
            for name, value in look.items():
                setattr(original, name, value)

    def _align(self, event: Any) -> None:
        """Give all the layers of a channel the scale or place that one of them was given."""
        if self._aligning:
            return
        with self._moving_ourselves():
            for channel, original in self.originals.items():
                results = (each for d in self.displays for each in d.layers_of(channel))
                if event.source in (layers := [original, *results]):
                    layers.remove(event.source)
                    for layer in layers:
                        setattr(layer, event.type, getattr(event.source, event.type))
        self.moved.emit()

    @contextmanager
    def _moving_ourselves(self) -> Iterator[None]:
        self._aligning = True
        try:
            yield
        finally:
            self._aligning = False
