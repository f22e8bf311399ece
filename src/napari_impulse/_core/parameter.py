"""A typed parameter, from which widgets, command-line options, checks and docs follow."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from .errors import ImpulseError


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of a method. With a default of None it is optional, or found from the data."""

    name: str
    kind: Literal["int", "float", "bool", "choice", "file", "mask"]
    """A "file" is the path of a stored .npz or the object it holds; a "mask" is an array."""
    default: Any
    help: str
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    odd: bool = False
    advanced: bool = False

    def check(self, value: Any) -> Any:
        """Return the value as a plain Python one, or say what is wrong with it."""
        if self.kind in ("file", "mask") or (value is None and self.default is None):
            return value
        if not self._accepts(value):
            raise ImpulseError(f"{self.name} must be {self.allowed}, not {value!r}.")
        return {"int": int, "float": float, "bool": bool, "choice": str}[self.kind](value)

    @property
    def allowed(self) -> str:
        """The values that `check` accepts, in words."""
        if self.kind == "choice":
            return "one of " + ", ".join(self.choices)
        if self.kind not in ("int", "float"):
            return {"bool": "True or False", "file": "an .npz file", "mask": "a mask"}[self.kind]
        number = "a number"
        if self.kind == "int":
            number = "an odd number" if self.odd else "a whole number"
        if self.minimum is None:
            return number if self.maximum is None else f"{number} up to {self.maximum:g}"
        if self.maximum is None:
            return f"{number} from {self.minimum:g} up"
        return f"{number} from {self.minimum:g} to {self.maximum:g}"

    def _accepts(self, value: Any) -> bool:
        if self.kind == "choice":
            return isinstance(value, str) and value in self.choices
        is_bool = isinstance(value, bool | np.bool_)
        if self.kind == "bool":
            return is_bool
        if is_bool or not isinstance(value, Integral if self.kind == "int" else Real):
            return False
        number = float(value)
        return (
            math.isfinite(number)
            and (self.minimum is None or number >= self.minimum)
            and (self.maximum is None or number <= self.maximum)
            and (not self.odd or number % 2 == 1)
        )
