"""Turn a filter's estimates into stored values and a noise map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.classes import REPLACED, TOO_BRIGHT, TOO_DARK, UNTOUCHED
from .._core.jit import kernel
from .._core.types import Array, Plane, Window
from .survey import Survey
from .tiling import bands, shape_of


@dataclass(frozen=True)
class Limits:
    """The values that a repaired pixel may take."""

    minimum: float
    maximum: float
    two_valued: bool
    exact: bool
    """Whether converting a working plane back gives every stored bit."""

    @classmethod
    def of(cls, surveys: Sequence[Survey], dtype: np.dtype[Any]) -> "Limits":
        """For an image stored as `dtype`."""
        minimum = min(survey.minimum for survey in surveys)
        maximum = max(survey.maximum for survey in surveys)
        wide = dtype.kind in "iu" and dtype.itemsize == 8
        if wide:  # As a float, the largest 64-bit integer rounds up out of its type.
            maximum = min(maximum, float(np.nextafter(float(np.iinfo(dtype).max), 0)))
        two_valued = all(
            (survey.two_valued or survey.constant)
            and {survey.minimum, survey.maximum} <= {minimum, maximum}
            for survey in surveys
        )
        exact = not wide and all(survey.all_finite for survey in surveys)
        return cls(minimum, maximum, two_valued, exact)


@kernel
def _merge(
    tile: Plane,
    estimate: Plane,
    top: int,
    left: int,
    constants: Array,
    whole_numbers: bool,
    two_valued: bool,
    fill_missing: bool,
    merged: Plane,
    classes: Array,
) -> None:
    minimum, maximum, middle, half = constants[0], constants[1], constants[2], constants[3]
    for row in range(merged.shape[0]):
        olds, news = tile[top + row, left:], estimate[top + row, left:]
        for column in range(merged.shape[1]):
            old, new = olds[column], news[column]
            new = minimum if new < minimum else new
            new = maximum if new > maximum else new
            if two_valued:
                tie = old if old == old else minimum
                new = minimum if new < middle else (maximum if new > middle else tie)
                new = new if news[column] == news[column] else old
            # Classified before rounding, so that the map is the same in every dtype.
            filled = fill_missing & (old != old) & (new == new)
            found = np.uint8(TOO_BRIGHT * (new < old) + TOO_DARK * (new > old) + REPLACED * filled)
            new = np.floor(new + half) if whole_numbers else new
            merged[row, column] = old if found == UNTOUCHED else new
            classes[row, column] = found


def commit(
    stored: Array,
    tile: Plane,
    estimate: Plane,
    core: Window,
    limits: Limits,
    *,
    fill_missing: bool,
    protected: Array | None,
    image: Array,
    noise_map: Array,
) -> None:
    """Write the `core` of a tile into `image` and `noise_map`, which have the core's shape."""
    estimate = np.ascontiguousarray(estimate, tile.dtype)
    middle = limits.minimum / 2 + limits.maximum / 2
    constants = np.array([limits.minimum, limits.maximum, middle, 0.5], tile.dtype)
    modes = stored.dtype.kind != "f", limits.two_valued, fill_missing
    for band in bands(image.shape):
        merged, classes = np.empty(shape_of(band), tile.dtype), np.empty(shape_of(band), np.uint8)
        top, left = core[0].start + band[0].start, core[1].start
        _merge(tile, estimate, top, left, constants, *modes, merged, classes)
        if protected is not None:
            classes[protected[band]] = UNTOUCHED
        with np.errstate(invalid="ignore"):
            np.copyto(image[band], merged, casting="unsafe")
        if protected is not None or not limits.exact:
            np.copyto(image[band], stored[core][band], where=classes == UNTOUCHED)
        noise_map[band] = classes
