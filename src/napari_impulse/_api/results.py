"""What the public functions return."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.arrays import is_lazy
from .._core.parameter import Parameter
from .._core.wording import pixels
from .._methods.auto.estimate import NoiseEstimate, describe_noise


@dataclass(frozen=True, eq=False)
class Result:
    """A cleaned image, with what was changed and how.

    Attributes
    ----------
    image : ndarray or dask array
        Of the input's shape and dtype; lazy if the input was.
    noise_map : ndarray or dask array of uint8
        0 untouched, 1 too bright, 2 too dark, 3 otherwise replaced.
    method : str
    params : dict
        ``denoise(image, result.method, **result.params)`` gives this result again.
    noise : NoiseEstimate or None
        What ``auto`` found; None if the method was named.
    """

    image: Any
    noise_map: Any
    method: str
    params: dict[str, Any]
    noise: NoiseEstimate | None = None

    @property
    def summary(self) -> str:
        """What was found and done, such as "Salt and pepper, 31 %: 81,204 pixels repaired"."""
        if is_lazy(self.noise_map):
            return f"{self.noise or self.method}: pixels are repaired as they are read"
        count = int(np.count_nonzero(self.noise_map))
        found = describe_noise(self.noise, self.method, count) if self.noise else self.method
        return f"{found}: {pixels(count)} repaired"


@dataclass(frozen=True)
class MethodInfo:
    """One entry of `methods`.

    Attributes
    ----------
    description : str
    parameters : tuple
        Each has a `name`, `default`, `unit` and `help`, and its `allowed` values in words.
    citation : str
        Empty for our own methods.
    standing : str
        "published", "completed" or "own".
    """

    description: str
    parameters: tuple[Parameter, ...]
    citation: str
    standing: str
