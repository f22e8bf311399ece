"""Controls made from the declarations of parameters."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from magicgui.widgets import CheckBox, ComboBox, FileEdit, FloatSpinBox, LineEdit, SpinBox, Widget
from psygnal import Signal
from qtpy.QtCore import QLocale

from ..._core.errors import ImpulseError
from ..._core.parameter import Parameter
from ..results.wording import title_of
from .basic import ChoiceSwitch, WidgetGroup, row, tip

_NO_LIMIT = 10**9


def typed_number(text: str) -> int | float | str:
    """The number that was typed, or else the text, for the parameter's own check to refuse."""
    for kind in (int, float):
        try:
            return kind(text.replace(QLocale().decimalPoint(), "."))
        except ValueError:
            continue
    return text


class Form(WidgetGroup):
    """A control for each parameter, under its name in `controls`."""

    edited = Signal()

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        super().__init__()
        self.parameters = tuple(parameters)
        self.controls: dict[str, Any] = {}
        for parameter in self.parameters:
            control = self.controls[parameter.name] = _control(parameter)
            control.changed.connect(self._edited)
            self.append(_labelled(parameter, control))

    def values(self) -> dict[str, Any]:
        return {p.name: p.check(_read(p, self.controls[p.name].value)) for p in self.parameters}

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Parameters that are not among them go back to their defaults."""
        with self.edited.blocked():
            for parameter in self.parameters:
                _write(self.controls[parameter.name], values.get(parameter.name, parameter.default))

    def _edited(self) -> None:
        self.edited.emit()


def _labelled(parameter: Parameter, control: Any) -> Widget:
    if isinstance(control, CheckBox):
        control.tooltip = tip(parameter.help)
        return control
    return row(title_of(parameter.name), control, parameter.help, parameter.unit)


def _control(parameter: Parameter) -> Any:
    default = parameter.default
    if parameter.kind == "file":
        chooser = FileEdit(filter="*.npz", nullable=True)
        chooser.choose_btn.text = "Open…"
        chooser.line_edit.native.setPlaceholderText("none chosen")
        return chooser
    if parameter.kind == "bool" and default is not None:
        return CheckBox(value=default, text=title_of(parameter.name))
    if parameter.name == "cleaning":
        return ChoiceSwitch(parameter.choices, str(default))
    if parameter.kind in ("bool", "choice"):
        choices: list[tuple[str, Any]] = [(c.replace("_", " "), c) for c in parameter.choices]
        choices = choices or [("yes", True), ("no", False)]
        return ComboBox(choices=[("automatic", None)] * (default is None) + choices, value=default)
    if default is None:  # A spin box can be neither empty nor as small as an image's units.
        text = LineEdit()
        text.native.setPlaceholderText("none" if parameter.name == "nodata" else "automatic")
        return text
    low = -_NO_LIMIT if parameter.minimum is None else parameter.minimum
    high = _NO_LIMIT if parameter.maximum is None else parameter.maximum
    if parameter.kind == "int":
        return SpinBox(value=default, min=int(low), max=int(high), step=1 + parameter.odd)
    return float_box(default, low, high)


def float_box(value: float, low: float, high: float) -> FloatSpinBox:
    """Steps by about a tenth of the value, with two more digits than that for typing."""
    size = min(abs(value) or 1, high - low)
    exponent = math.floor(math.log10(size) - 0.5)
    box = FloatSpinBox(min=low, max=high, step=10.0**exponent)
    box.native.setDecimals(max(2, 2 - exponent))
    box.native.setRange(low, high)
    box.value = value
    return box


def _write(control: Any, value: Any) -> None:
    if isinstance(control, FileEdit):
        control.line_edit.value = "" if value is None else str(value)
    elif isinstance(control, LineEdit):
        control.value = "" if value is None else str(value).removesuffix(".0")
    elif isinstance(control, FloatSpinBox):  # It would round the value to its own digits.
        digits = len(np.format_float_positional(value).partition(".")[2])
        control.native.setDecimals(max(control.native.decimals(), digits))
        control.native.setValue(value)
    else:
        control.value = value


def _read(parameter: Parameter, value: Any) -> Any:
    if parameter.kind == "file":
        if value is None or value == Path():
            return None
        if not value.is_file():
            raise ImpulseError(f"There is no file {value}.")
        return str(value.resolve())
    if parameter.kind in ("int", "float") and isinstance(value, str):
        return typed_number(value.strip()) if value.strip() else None
    return value
