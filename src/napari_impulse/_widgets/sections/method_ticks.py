"""Tick the methods to compare."""

from ..._api.comparing import DEFAULT_METHODS
from ..._api.trials import Entry, checked_entries
from ..._core.errors import ImpulseError
from ..._methods.table import METHODS, families
from ..controls.basic import Fold, Note
from ..controls.pickers import Ticks
from ..frame.panel import Panel
from .method_form import MethodForm
from .shared_settings import shared_settings

AS_IN_DENOISE = "as in Denoise"


class MethodTicks(Fold):
    """A method runs with its defaults, and can be added again with any parameters."""

    def __init__(self, panel: Panel) -> None:
        self.ticks, self.form = Ticks(height=210), MethodForm("median")
        self._names = Note(quiet=True)
        self.add = panel.action("Add to the list", self._add)
        self.tuning = Fold("Add one with other parameters", self.form, self.form.advanced, self.add)
        super().__init__("Methods", self.ticks, self._names, self.tuning, unfolded=True)
        self._shared = shared_settings(panel.viewer)
        self._tuned: dict[str, Entry] = {}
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
        known = dict(self._tuned)
        if AS_IN_DENOISE in ticked:
            settings = self._shared.get()
            known[AS_IN_DENOISE] = settings.method, settings.params
        return [known.get(label, label) for label in ticked]

    def _add(self) -> None:
        ((label, entry),) = checked_entries([(self.form.method.name, self.form.params())]).items()
        if label not in METHODS and label not in self._tuned:
            self._tuned[label] = entry
            self.ticks.add(label, label, label, first=True)
        self.ticks.tick([*self.ticks.ticked, label])

    def _count(self) -> None:
        ticked = self.ticks.ticked
        self.retitle(f"Methods: {len(ticked)} ticked")
        self._names.say(", ".join(ticked))
