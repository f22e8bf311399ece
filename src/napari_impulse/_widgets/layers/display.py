"""The layers that show one version of a document: each channel's result, and its noise map."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from napari.utils.notifications import show_warning
from psygnal import Signal
from qtpy.QtCore import QTimer

from ..._core.arrays import is_lazy
from ..._core.errors import ImpulseError
from ..._document.cleaning import Cleaning
from ..._document.corrections import Correction, from_map
from ..._document.document import Channel
from ..._document.python_call import RUN_PARAMS
from ..._document.saving import GIVEN_BACK
from ..._document.version import Version
from ..._methods.table import METHODS
from ..results.contrast import limits_for
from ..results.source import Source
from .links import LINK, Link
from .making import add, discard, image_layer, map_layer, refill, set_pixels, suits_refill
from .roles import CHANNEL_MAP, Role, result_facts
from .stage import LOOK, Stage
from .view import focus, pixels_behind, shown_box

_MOST_PIXELS_AT_ONCE = 2**22
"""So many are cleaned in about a second, for which the window would be frozen."""

_MOST_PIXELS_COPIED = 2**24
"""A preview of a larger image is put together only where napari draws it."""


class Display:
    """Only the scene on show has layers."""

    changed = Signal()

    def __init__(
        self,
        stage: Stage["Display"],
        owner: str = "",
        *,
        with_image: bool = True,
        preview: bool = False,
    ) -> None:
        """`owner` is the method of the dock that it belongs to, if that has only one."""
        self.stage, self.version = stage, Version(stage.document)
        self.owner, self.with_image, self.preview = owner, with_image, preview
        self.kept = False
        """Whether cleaning again makes another version."""
        self.images: dict[Channel, Any] = {}
        self.maps: dict[Channel, Any] = {}
        self._drawn: dict[Channel, Cleaning] = {}
        self._limits: dict[Channel, Any] = {}
        """The contrast that each result was given, to tell whether the user has changed it."""
        self._left: dict[Channel, dict[str, Any]] = {}
        """The looks of results that went when the page was turned."""
        self._edited: set[Any] = set()
        self._drawing = False
        self._suffix = ""
        stage.displays.append(self)

    @property
    def layers(self) -> list[Any]:
        return [*self.images.values(), *self.maps.values()]

    def layers_of(self, channel: Channel) -> list[Any]:
        return [layers[channel] for layers in (self.images, self.maps) if channel in layers]

    @property
    def name(self) -> str:
        document = self.stage.document
        if len(document.channels) == 1 and self.layers:
            return str(self.layers[0].name)
        kind = "cleaned" if self.with_image else "noise map"
        return f"{document.name} {kind}{self._suffix}{', kept' if self.kept else ''}"

    @property
    def on_show(self) -> list[Cleaning]:
        """Those of the scene's channels that are cleaned, and not hidden."""
        cleanings = self.version.cleanings
        return [cleanings[c] for c in self.stage.shown_channels() if c in cleanings]

    @property
    def too_slow(self) -> bool:
        """Whether napari, to draw the present view, would clean many planes on the GUI thread."""
        stage = self.stage
        sources = (stage.source(c) for c, cleaning in self._drawn.items() if not cleaning.complete)
        return any(
            pixels_behind(source, shown_box(stage.viewer, source)) > _MOST_PIXELS_AT_ONCE
            for source in sources
        )

    def update(self) -> None:
        """Show what the version now holds."""
        stage = self.stage
        channels = stage.shown_channels()
        self.draw()
        stage.show(self, stage.view, channels)
        self.changed.emit()

    def correct(self, step: str, corrections: Iterable[Correction]) -> None:
        self.version.correct(step, corrections)
        self.update()

    def undo(self) -> None:
        self._step(self.version.undo)

    def redo(self) -> None:
        self._step(self.version.redo)

    def remove(self) -> None:
        stage = self.stage
        if self in stage.displays:
            channels, layers = stage.shown_channels(), self.layers
            stage.displays.remove(self)
            if stage.front is self and stage.layers:
                stage.show(next(reversed(stage.displays), None), stage.view, channels)
            discard(stage.viewer, *layers)

    def take_edits(self) -> None:
        """Repair what napari's own tools painted in a map, and give back what they erased."""
        edited, self._edited, corrections = self._edited, set(), []
        channels = [
            c for c, layer in self.maps.items() if layer in edited and self.stage.holds(layer)
        ]
        for channel in channels:
            layer, drawn = self.maps[channel], self._drawn[channel]
            try:
                if self.preview or layer.multiscale or is_lazy(layer.data):
                    raise ImpulseError("This map cannot be edited: use Paint or Erase in Denoise.")
                corrections += from_map(drawn, np.asarray(layer.data))
            except ImpulseError as error:
                show_warning(str(error))
            self._drawn[channel] = replace(drawn)  # So that it is drawn again in any case.
        if channels:
            self.correct("the stroke", corrections)

    def forget_removed(self) -> None:
        """Removing a result's layer takes back its channel's cleaning, as a step in the history."""
        stage, own = self.stage, self.images if self.with_image else self.maps
        if gone := {channel: layer for channel, layer in own.items() if not stage.holds(layer)}:
            channels = {*stage.shown_channels(), *(c for c in gone if gone[c].visible)}
            self.version.change("the removal", dropped=gone)
            self.draw()
            if stage.front is self:
                stage.show(self, stage.view, (c for c in channels if stage.pictures(c)))
            self.changed.emit()

    def draw(self) -> None:
        """Make the layers agree with the version. New ones are hidden."""
        stage, cleanings = self.stage, self.version.cleanings
        wanted = [channel for channel in stage.scene.channels if channel in cleanings]
        self._drawing = True
        try:
            spare = [self._vacate(channel) for channel in [*self._drawn] if channel not in wanted]
            for channel in wanted:
                if spare and channel not in self._drawn and self._suit(spare[0], channel):
                    self._take_over(spare.pop(0), stage.source(channel), channel)
                if self._drawn.get(channel) is not cleanings[channel]:
                    self._draw(stage.source(channel), cleanings[channel])
            discard(stage.viewer, *(layer for layers in spare for layer in layers))
        finally:
            self._drawing = False

    def name_by_method(self) -> None:
        """Tell it from the results of other docks."""
        if self.owner in METHODS and not self._suffix:
            self._suffix, self._drawing = f" ({METHODS[self.owner].title.partition(' (')[0]})", True
            if not self.kept:
                for layer in self.layers:
                    layer.name += self._suffix
            self._drawing = False

    def _step(self, move: Callable[[], tuple[Channel, ...]]) -> None:
        """Turn to the page that changes, so that nothing is undone unseen."""
        stage = self.stage
        self.take_edits()
        if changed := move():
            if not {*changed} & {*stage.scene.channels}:
                stage.turn_to(stage.document.scene_of(changed[0]))
            self.update()

    def _vacate(self, channel: Channel) -> list[Any]:
        layers = self.layers_of(channel)
        if image := self.images.pop(channel, None):
            self._left[channel] = {name: getattr(image, name) for name in LOOK}
        del self.maps[channel], self._drawn[channel]
        return layers

    def _suit(self, layers: list[Any], channel: Channel) -> bool:
        held = all(map(self.stage.holds, layers))
        return held and self.with_image and suits_refill(layers[0], channel)

    def _take_over(self, layers: list[Any], source: Source, channel: Channel) -> None:
        looks = [{"contrast_limits": source.limits, **source.look}, {}]
        for layer, name, look in zip(layers, self._names(source), looks, strict=True):
            refill(layer, {"name": name, **source.placement, **look})
        self.images[channel], self.maps[channel] = layers
        listed = self.stage.viewer.layers
        if listed.index(layers[0]) != (above := listed.index(source.layer) + 1):
            listed.move_multiple([*map(listed.index, layers)], above)

    def _names(self, source: Source) -> tuple[str, str]:
        kinds = ("preview", "preview map") if self.preview else ("cleaned", "noise map")
        return f"{source.name} {kinds[0]}{self._suffix}", f"{source.name} {kinds[1]}{self._suffix}"

    def _draw(self, source: Source, cleaning: Cleaning) -> None:
        channel, old = cleaning.channel, self._drawn.get(cleaning.channel)
        self._drawn[channel] = cleaning
        lazy = self.preview and np.prod(channel.data.shape) > _MOST_PIXELS_COPIED
        noise_map, facts = cleaning.noise_map(lazy=lazy), _facts(source, cleaning)
        if self.with_image:
            self._draw_image(source, cleaning, cleaning.image(lazy=lazy), facts, old)
        overlay = channel.flattened(noise_map)
        facts = result_facts(Role.AID if self.preview else Role.NOISE_MAP, source, **facts)
        facts |= {CHANNEL_MAP: noise_map} if channel.rgb else {}
        if channel in self.maps:
            set_pixels(self.maps[channel], source, overlay, facts)
            return
        layer = self.maps[channel] = map_layer(source, overlay, self._names(source)[1], facts)
        self._add(layer, len(self.stage.viewer.layers))
        layer.events.paint.connect(self._map_edited)
        layer.events.data.connect(self._map_edited)
        # napari's own history would take back the marks, and leave the image as it is.
        layer.undo, layer.redo = self.undo, self.redo

    def _draw_image(
        self,
        source: Source,
        cleaning: Cleaning,
        pixels: Any,
        facts: dict[str, Any],
        old: Cleaning | None,
    ) -> None:
        stage, channel = self.stage, cleaning.channel
        facts = result_facts(Role.AID if self.preview else Role.CLEANED, source, **facts)
        facts[LINK] = Link(stage.document, channel, pixels, self.version)
        limits = self._limits.get(channel)
        if limits is None or (old and old.runs != cleaning.runs and not self.preview):
            limits = limits_for(source, cleaning, pixels, focus(stage.viewer, source))
        if layer := self.images.get(channel):
            set_pixels(layer, source, pixels, facts)
            if old and limits and np.allclose(layer.contrast_limits, self._limits[channel]):
                layer.contrast_limits = limits
        else:
            layer = image_layer(source, pixels, self._names(source)[0], facts, limits)
            below = [*map(stage.viewer.layers.index, stage.pictures(channel))]
            self.images[channel] = layer
            self._add(layer, max(below) + 1 if below else len(stage.viewer.layers))
        self._limits[channel] = limits or tuple(layer.contrast_limits)
        for name, value in self._left.pop(channel, {}).items():
            setattr(layer, name, value)

    def _add(self, layer: Any, at: int) -> None:
        add(self.stage.viewer, layer, visible=False, at=at)
        self.stage.keep_aligned(layer)
        layer.events.name.connect(self._renamed)

    def _renamed(self, event: Any) -> None:
        """A result that the user has named is not replaced."""
        if not self._drawing:
            self.kept = True
            self.changed.emit()

    def _map_edited(self, event: Any) -> None:
        if not self._drawing:
            self._edited.add(event.source)
            QTimer.singleShot(0, self.take_edits)  # napari may tell of a stroke before it draws it.


def _facts(source: Source, cleaning: Cleaning) -> dict[str, Any]:
    """Those of the newest run. Pixels that were only painted were repaired by `restore`."""
    runs = cleaning.runs
    facts: dict[str, Any] = {"method": "restore", "params": {}}
    if runs:
        facts = {"method": runs[-1].method, "params": runs[-1].params}
        facts[RUN_PARAMS] = [run.params for run in runs]
    if len(runs) == 1 and runs[0].box != source.everything:
        facts["box"] = runs[0].box
    if any(map(len, cleaning.given_back.values())):
        facts[GIVEN_BACK] = cleaning.given_back_mask()
    return facts
