"""What the public functions return."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.arrays import is_lazy
from .._core.parameter import Parameter

KIND_TITLES = {
    "none": "No impulse noise",
    "salt_pepper": "Salt and pepper",
    "random_valued": "Random-valued impulses",
    "hot_pixels": "Hot or dead pixels",
    "flip": "Specks on a bilevel image",
}

METHOD_FOR = {
    "salt_pepper": "salt_pepper",
    "random_valued": "random_valued",
    "hot_pixels": "hot_pixels",
    "flip": "despeckle",
}
KIND_FOR = {method: kind for kind, method in METHOD_FOR.items()}


def percent(share: float) -> str:
    value = 100 * share
    digits = np.format_float_positional(value, precision=2, fractional=False, trim="-")
    return f"{value:.0f} %" if value >= 10 else f"{digits} %"


def pixels(count: int) -> str:
    return f"{count:,} pixel{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class NoiseEstimate:
    """The impulse noise found in an image.

    Attributes
    ----------
    kind : str
        "salt_pepper", "random_valued", "hot_pixels", "flip" or "none".
    density : float
        The share of pixels hit, from 0 to 1.
    low, high : float
        The impulse levels, in the image's units.
    reason : str
        One sentence on the evidence.
    """

    kind: str
    density: float
    low: float
    high: float
    reason: str = ""

    def __str__(self) -> str:
        title = KIND_TITLES[self.kind]
        return title if self.kind == "none" else f"{title}, {percent(self.density)}"


def describe_noise(noise: NoiseEstimate, method: str, repaired: int) -> str:
    """What `auto` found, allowing for repairs outside the sample that it examined."""
    return KIND_TITLES[KIND_FOR[method]] if repaired and noise.kind == "none" else str(noise)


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
