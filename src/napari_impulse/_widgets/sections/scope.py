"""Work on the plane on display, or on the whole image."""

from typing import Any

from ..._document.boxes import Box
from ..controls.basic import Switch
from ..controls.pickers import LayerPicker
from ..layers.roles import is_stack
from ..layers.view import focus, is_large
from ..results.source import Source

_IN_VIEW, _ALL = "Plane in view", "Whole image"


class ScopeSwitch(Switch):
    """Offered for a stack, and for a large plane, of which only the part in sight is in view."""

    def __init__(self, viewer: Any, image: LayerPicker) -> None:
        super().__init__((_IN_VIEW, _ALL), lambda: None)
        self._viewer, self._image = viewer, image
        image.changed.connect(self.refresh)

    def refresh(self) -> None:
        self.visible = is_stack(self._image.value) or is_large(self._image.value)

    def box(self, source: Source) -> Box:
        return source.everything if self.chosen == _ALL else focus(self._viewer, source)
