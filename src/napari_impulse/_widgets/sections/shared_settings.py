"""The settings last used in a viewer's Denoise dock, which Batch and Compare offer."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from psygnal import Signal

from ..._api.trials import describe_params
from ..._core.errors import ImpulseError
from ..._document.settings import CleaningSettings
from ..._methods.table import METHODS
from .method_form import MethodForm


class SharedSettings:
    """They outlive the dock that they were set in."""

    changed = Signal()
    opened = Signal()
    """They came from a file, so a form must follow them."""

    def __init__(self) -> None:
        self._settings, self._fault = CleaningSettings(), ""

    def take_from(self, form: MethodForm) -> None:
        try:
            self._settings, self._fault = CleaningSettings(form.method.name, form.params()), ""
        except ImpulseError as error:
            self._fault = f"In Denoise, {error}"
        self.changed.emit()

    def give_to(self, form: MethodForm) -> None:
        """The last that had no fault."""
        try:
            form.set(self._settings.method, self._settings.params)
        except ImpulseError:  # A file that they name has gone since.
            self.take_from(form)

    def take_opened(self, method: str, params: Mapping[str, Any]) -> None:
        defaults = METHODS[method].check({})
        checked = METHODS[method].check(params)
        given = {name: value for name, value in checked.items() if value != defaults.get(name)}
        self._settings, self._fault = CleaningSettings(method, given), ""
        self.opened.emit()
        self.changed.emit()

    def get(self) -> CleaningSettings:
        if self._fault:
            raise ImpulseError(self._fault)
        return self._settings

    def __str__(self) -> str:
        title, params = METHODS[self._settings.method].title, self._settings.params
        return self._fault or (f"{title}: {describe_params(params)}" if params else title)


_SHARED: WeakKeyDictionary[Any, SharedSettings] = WeakKeyDictionary()


def shared_settings(viewer: Any) -> SharedSettings:
    return _SHARED.setdefault(viewer, SharedSettings())
