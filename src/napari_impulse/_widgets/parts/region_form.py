"""Protect a region, or clean only inside it."""

from typing import Any

from magicgui.widgets import PushButton
from psygnal import Signal

from ..layers.reading import read_region
from ..layers.roles import is_region
from ..work.region import Region
from .controls import Fold, Note, Switch, row
from .pickers import LayerPicker

_PROTECT, _RESTRICT = "Protect it", "Clean only it"


class RegionForm(Fold):
    edited = Signal()

    def __init__(self, viewer: Any) -> None:
        self.picker = LayerPicker.optional(viewer, is_region)
        self.mode = Switch((_PROTECT, _RESTRICT), self._edited)
        self.draw = PushButton(text="Draw a new region")
        hint = Note("Shapes apply to every plane, labels where they are painted.", quiet=True)
        super().__init__("Region", row("Layer", self.picker), self.mode, self.draw, hint)
        self._viewer = viewer
        self._watched: list[Any] = []
        self.picker.changed.connect(self._watch)
        self.draw.clicked.connect(self._draw)

    def region(self, image: Any) -> Region | None:
        if (layer := self.picker.value) is None:
            return None
        return read_region(layer, image, clean_inside=self.mode.chosen == _RESTRICT)

    def _draw(self) -> None:
        layer = self._viewer.add_shapes(
            name="region", face_color="#009E7330", edge_color="#009E73", opacity=1
        )
        layer.mode = "add_rectangle"
        self.picker.value = layer

    def _watch(self, layer: Any) -> None:
        for event in self._watched:
            event.disconnect(self._redrawn)
        names = [] if layer is None else [n for n in ("data", "paint") if n in layer.events]
        self._watched = [layer.events[name] for name in names]
        for event in self._watched:
            event.connect(self._redrawn)
        self._edited()

    def _redrawn(self, event: Any) -> None:
        self._edited()

    def _edited(self) -> None:
        """A folded region must not act unseen, so the heading says when there is one."""
        state = "protected" if self.mode.chosen == _PROTECT else "only this is cleaned"
        self.retitle("Region" if self.picker.value is None else f"Region: {state}")
        self.edited.emit()
