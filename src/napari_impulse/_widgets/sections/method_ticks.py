"""Tick the methods to compare."""

from typing import Any

from ..._api.comparing import DEFAULT_METHODS
from ..._api.trials import Entry
from ..._core.errors import ImpulseError
from ..._methods.table import families
from ..controls.basic import Fold, Note
from ..controls.pickers import Ticks
from .shared_settings import shared_settings

AS_IN_DENOISE = "as in Denoise"


class MethodTicks(Fold):
    """Methods run with their defaults, except the entry for the settings of the Denoise dock."""

    def __init__(self, viewer: Any) -> None:
        self.ticks = Ticks(height=300)
        self._names = Note(quiet=True)
        super().__init__("Methods", self.ticks, self._names, unfolded=True)
        self._shared = shared_settings(viewer)
        self._suggested: list[str] = []
        hint = "The method chosen in the Denoise dock, with the parameters set there."
        self.ticks.add("The settings in Denoise", AS_IN_DENOISE, hint)
        for family, methods in families():
            self.ticks.add_heading(family)
            for method in methods:
                self.ticks.add(method.title, method.name, method.description)
        self.ticks.ticked_changed.connect(self._count)

    def suggest(self, kind: str) -> None:
        """Tick the usual methods for a kind of noise, unless the user has made a choice."""
        if self.ticks.ticked == self._suggested:
            self.ticks.tick(DEFAULT_METHODS[kind])
            self._suggested = self.ticks.ticked

    def entries(self) -> list[Entry]:
        if not (ticked := self.ticks.ticked):
            raise ImpulseError("Tick at least one method.")
        if AS_IN_DENOISE not in ticked:
            return ticked
        settings = self._shared.get()
        return [(settings.method, settings.params), *ticked[1:]]

    def _count(self) -> None:
        ticked = self.ticks.ticked
        self.retitle(f"Methods: {len(ticked)} ticked")
        self._names.say(", ".join(ticked))
