"""Lists of the viewer's layers that keep themselves up to date."""

from collections.abc import Callable, Iterable
from typing import Any

from magicgui.widgets import CheckBox
from psygnal import Signal
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QSizePolicy

from ..layers.documents import documents_of
from ..layers.links import link_of
from ..layers.roles import input_behind, is_image, is_input, related
from ..layers.selection import chosen_by_user, select
from .basic import OwnList, WidgetGroup, heading, scrolling, tip

Test = Callable[[Any], bool]


def follow_layers(viewer: Any, refresh: Callable[[Any], object]) -> None:
    events = viewer.layers.events
    for event in (events.inserted, events.removed, events.reordered, events.renamed):
        event.connect(refresh)


def _inserted(event: Any) -> Any:
    return event.value if event is not None and event.type == "inserted" else None


class LayerPicker(OwnList):
    """Keeps its layer when that is renamed, and moves to a new layer that `prefers` accepts."""

    def __init__(
        self,
        viewer: Any,
        accepts: Test = is_image,
        *,
        prefers: Test | None = is_input,
        empty: str | None = None,
        placeholder: str = "No image is open",
    ) -> None:
        super().__init__()
        self._viewer, self._accepts, self._empty = viewer, accepts, empty
        self._documents = documents_of(viewer)  # First, so that it hears of a new layer first.
        self._prefers = prefers or (lambda layer: False)
        self.native.setPlaceholderText(placeholder)
        self._refresh()
        active = viewer.layers.selection.active
        if active in self.choices and active is not None and self._prefers(active):
            self.value = active
        follow_layers(viewer, self._refresh)

    @classmethod
    def optional(cls, viewer: Any, accepts: Test = is_image) -> "LayerPicker":
        return cls(viewer, accepts, prefers=None, empty="None")

    def follow(self, leader: "LayerPicker", relation: str) -> None:
        """Pick the layer that is known to belong to the leader's, such as its reference."""

        def pick() -> None:
            self.offer(related(leader.value, relation, self._viewer.layers))

        leader.changed.connect(pick)
        pick()

    def offer(self, layer: Any) -> None:
        """Pick a layer if it is one of the choices, which may have only just come to include it."""
        self._refresh()
        if layer in self.choices:
            self.value = layer

    def _refresh(self, event: Any = None) -> None:
        layers = [layer for layer in reversed(self._viewer.layers) if self._accepts(layer)]
        on_show = [layer for layer in layers if not self._documents.is_turned_away(layer)]
        preferred = [layer for layer in on_show if self._prefers(layer)]
        before, new = self.value, _inserted(event)
        if new in preferred and (new.visible or link_of(new) is None):
            now = new
        elif before in layers:
            now = before
        else:
            now = None if self._empty else next(iter(preferred or on_show[::-1]), None)
        with self.changed.blocked():
            self.native.clear()
            for layer in [None] * bool(self._empty) + layers:
                self.native.addItem(self._empty if layer is None else layer.name, layer)
                if layer is now:
                    self.native.setCurrentIndex(self.native.count() - 1)
        if now is not before:
            self.changed.emit(now)


class ImagePicker(LayerPicker):
    """The image to work on: the one selected in napari's list, or the source of that result.

    It is always of the page or scene on show. Choosing another's layer turns to that.
    """

    def __init__(self, viewer: Any, *, prefers: Test = is_input) -> None:
        super().__init__(viewer, prefers=prefers)
        self._follow(viewer.layers.selection.active)
        viewer.layers.selection.events.active.connect(self._selected)
        self._documents.turned.connect(self._stay_on_show)
        self.changed.connect(self._turn)
        self.native.activated.connect(self._chosen_here)

    def _selected(self, event: Any) -> None:
        layer, documents = chosen_by_user(self._viewer), self._documents
        by_napari = documents.removing and documents.is_turned_away(layer)
        if not (by_napari or layer is documents.arrived_hidden):
            self._follow(layer)

    def _follow(self, layer: Any) -> None:
        """A dock that wants a clean image stays on it when a noisy copy is selected."""
        image = input_behind(layer, self._viewer.layers)
        if image in self.choices and (self._prefers is is_input or self._prefers(image)):
            self.value = image

    def _turn(self) -> None:
        self._documents.turn_to(self.value)

    def _stay_on_show(self, event: Any) -> None:
        found = self._documents.find(self.value)
        if self.value is None:
            self._refresh()
        elif found and self._documents.is_turned_away(self.value):
            self.offer(found[0].original(found[0].scene.channels[0]))

    def _chosen_here(self, *_: object) -> None:
        select(self._viewer, self.value)


class Ticks(WidgetGroup):
    """A scrolling list in which any number of entries can be ticked."""

    ticked_changed = Signal()

    def __init__(self, height: int) -> None:
        super().__init__()
        self._column = WidgetGroup()
        self._column.margins = (5, 5, 5, 5)
        self._column.native.layout().setAlignment(Qt.AlignmentFlag.AlignTop)
        self._column.native.layout().setSpacing(3)
        self._entries: list[tuple[CheckBox, Any]] = []
        frame = scrolling(self._column)
        frame.setFixedHeight(height)
        frame.setStyleSheet("QScrollArea { border: 1px solid rgba(128, 128, 128, 110); }")
        self.native.layout().addWidget(frame)

    def add(self, text: str, value: Any, hint: str = "", *, first: bool = False) -> None:
        box = CheckBox(tooltip=tip(hint))
        box.text = text.replace("&", "&&")  # Given to the constructor, it would lose underscores.
        box.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        box.changed.connect(self._toggled)
        self._column.insert(0 if first else len(self._column), box)
        self._entries.append((box, value))

    def add_heading(self, text: str) -> None:
        self._column.append(heading(text))

    def remove_all(self) -> None:
        # Qt may be about to show a box just added, which without a parent would be a window.
        for widget in self._column:
            widget.native.hide()
        self._entries.clear()
        self._column.clear()

    @property
    def ticked(self) -> list[Any]:
        return [value for box, value in self._entries if box.value]

    def tick(self, values: Iterable[Any]) -> None:
        wanted = list(values)
        with self.ticked_changed.blocked():
            for box, value in self._entries:
                box.value = value in wanted
        self._toggled()

    def _toggled(self) -> None:
        self.ticked_changed.emit()


class LayerTicks(Ticks):
    """The viewer's images. A new one is ticked if `prefers` accepts it."""

    def __init__(self, viewer: Any, prefers: Test) -> None:
        super().__init__(height=110)
        self._viewer, self._prefers = viewer, prefers
        self._refresh()
        self.tick(filter(prefers, viewer.layers))
        follow_layers(viewer, self._refresh)

    def _refresh(self, event: Any = None) -> None:
        ticked, new = self.ticked, _inserted(event)
        self.remove_all()
        for layer in filter(is_image, reversed(self._viewer.layers)):
            self.add(layer.name, layer)
        self.tick([*ticked, new] if new is not None and self._prefers(new) else ticked)
