"""The declaration of a method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum
from pkgutil import resolve_name
from typing import Any, Literal

from .._core.errors import ImpulseError
from .._core.parameter import Parameter
from .._engine.tiling import SAMPLE_SIDE, TILE_SHAPE
from .common import OPTIONS


class Family(Enum):
    """The groups of the method picker and of the docs, in order."""

    RECOMMENDED = "Recommended"
    PAPERS = "The five papers"
    MEDIANS = "Classic medians"
    DECISION = "Decision-based"
    DIRECTIONAL = "Directional and adaptive"
    BILEVEL = "Classic bilevel"


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    title: str
    family: Family
    description: str
    """What it does and when to use it."""
    standing: Literal["published", "completed", "own"]
    function: str
    """"module:name" in the method's folder, imported on first use because kernels load numba."""
    citation: str = ""
    our_choices: tuple[str, ...] = ()
    """For a completed method: the details that its paper did not give us."""
    parameters: tuple[Parameter, ...] = ()
    images: Literal["grey", "bilevel", "scan", "any", "stack"] = "grey"
    plans: bool = False
    """Whether `function` makes a `Plan` from `Planes`, not a `Filter` from a `Survey`."""
    recursive: bool | Callable[[Mapping[str, Any]], bool] = False
    """Whether it needs whole planes, not tiles. That may depend on its parameters."""
    sample_side: int = SAMPLE_SIDE
    tile_shape: tuple[int, int] = TILE_SHAPE

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = resolve_name(self.function)
        return function

    def is_recursive(self, params: Mapping[str, Any]) -> bool:
        return self.recursive(params) if callable(self.recursive) else self.recursive

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return every parameter's checked value, and the options not at their default."""
        known = [parameter.name for parameter in (*self.parameters, *OPTIONS)]
        for name in given:
            if name not in known:
                raise ImpulseError(
                    f"{self.name} has no parameter {name!r}{suggestion(name, known)}; "
                    f"it takes {', '.join(known)}."
                )
        params = {p.name: p.check(given.get(p.name, p.default)) for p in self.parameters}
        for option in OPTIONS:
            value = option.check(given.get(option.name, option.default))
            if value is not option.default:
                params[option.name] = value
        return params


def suggestion(wrong: object, known: list[str]) -> str:
    close = get_close_matches(str(wrong), known, n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""
