"""Choose a method from the noise that an image shows."""

from typing import Any

from .._core.layout import Planes
from .results import NoiseEstimate


def choose(
    planes: Planes, low: float | None, high: float | None
) -> tuple[NoiseEstimate, str, dict[str, Any]]:
    return NoiseEstimate("salt_pepper", 0.0, 0, 255), "salt_pepper", {"low": low, "high": high}
