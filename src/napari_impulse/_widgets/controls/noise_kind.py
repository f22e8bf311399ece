"""Choose a kind of noise to add."""

from typing import Any

from magicgui.widgets import ComboBox

from ..._methods.auto.estimate import KIND_TITLES
from ..._noise import KINDS
from ..layers.reading import likely_noise
from .pickers import LayerPicker

TITLES = KIND_TITLES | {
    "hot_pixels": "Hot pixels",
    "flip": "Flips (bilevel images)",
    "tracks": "Tracks",
    "bad_lines": "Bad rows and columns",
}


class KindPicker(ComboBox):
    """Moves to and from flips as a bilevel image is chosen or left."""

    def __init__(self, image: LayerPicker) -> None:
        super().__init__(choices=[(TITLES[kind], kind) for kind in KINDS])
        image.changed.connect(self._suit)
        self._suit(image.value)

    def _suit(self, layer: Any) -> None:
        if likely_noise(layer) == "flip":
            self.value = "flip"
        elif self.value == "flip":
            self.value = "salt_pepper"
