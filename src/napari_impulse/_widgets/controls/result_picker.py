"""Choose among the results that the viewer holds."""

from collections.abc import Sequence
from typing import Any

from magicgui.widgets import ComboBox
from psygnal import Signal
from qtpy.QtWidgets import QSizePolicy

from ..layers.display import Display


class ResultPicker(ComboBox):
    chosen = Signal(Display)

    def __init__(self) -> None:
        super().__init__(tooltip="The result under review")
        self.native.setAccessibleName("Result")
        self.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._displays: Sequence[Display] = ()
        self.native.activated.connect(self._activated)

    def list(self, displays: Sequence[Display], current: Display) -> None:
        """The newest first, as in napari's list."""
        self._displays = displays[::-1]
        self.native.clear()
        for display in self._displays:
            self.native.addItem(display.name)
            if display is current:
                self.native.setCurrentIndex(self.native.count() - 1)

    def reset_choices(self, *_: Any) -> None:
        """magicgui would empty the list."""

    def _activated(self, number: int) -> None:
        self.chosen.emit(self._displays[number])
