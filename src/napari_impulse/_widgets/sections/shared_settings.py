"""The settings last used in a viewer's Denoise dock, which Batch and Compare offer."""

from typing import Any
from weakref import WeakKeyDictionary

from psygnal import Signal

from ..._api.trials import describe_params
from ..._core.errors import ImpulseError
from ..._methods.table import METHODS
from ..inputs.settings import Settings
from .method_form import MethodForm


class SharedSettings:
    """They outlive the dock that they were set in."""

    changed = Signal()

    def __init__(self) -> None:
        self._settings, self._fault = Settings(), ""

    def take_from(self, form: MethodForm) -> None:
        try:
            self._settings, self._fault = Settings(form.method.name, form.params()), ""
        except ImpulseError as error:
            self._fault = f"In Denoise, {error}"
        self.changed.emit()

    def get(self) -> Settings:
        if self._fault:
            raise ImpulseError(self._fault)
        return self._settings

    def __str__(self) -> str:
        title, params = METHODS[self._settings.method].title, self._settings.params
        return self._fault or (f"{title}: {describe_params(params)}" if params else title)


_SHARED: WeakKeyDictionary[Any, SharedSettings] = WeakKeyDictionary()


def shared_settings(viewer: Any) -> SharedSettings:
    return _SHARED.setdefault(viewer, SharedSettings())
