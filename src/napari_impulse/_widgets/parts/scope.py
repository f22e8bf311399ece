"""Work on the plane on display, or on a whole stack."""

from typing import Any

from ..layers.roles import is_stack
from ..layers.view import focus
from ..work.source import Box, Source
from .controls import Switch
from .pickers import LayerPicker

_IN_VIEW, _ALL = "This plane", "All planes"


class Scope(Switch):
    """Offered only for a stack. Of a huge plane, "this plane" is the part in sight."""

    def __init__(self, viewer: Any, image: LayerPicker) -> None:
        super().__init__((_IN_VIEW, _ALL), lambda: None)
        self._viewer, self._image = viewer, image
        image.changed.connect(self.refresh)

    def refresh(self) -> None:
        self.visible = is_stack(self._image.value)

    def box(self, source: Source) -> Box:
        whole = is_stack(source.layer) and self.chosen == _ALL
        return source.everything if whole else focus(self._viewer, source)
