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
    """Whether it must be one of those two, as in a bilevel image."""
    exact: bool
    """Whether converting a working plane back gives every stored bit."""

    @classmethod
    def of(cls, surveys: Sequence[Survey], dtype: np.dtype[Any]) -> "Limits":
        """Return the limits for planes with these surveys, of an image stored as `dtype`."""
        minimum = min(survey.minimum for survey in surveys)
        maximum = max(survey.maximum for survey in surveys)
        is_64_bit_integer = dtype.kind in "iu" and dtype.itemsize == 8
        if is_64_bit_integer:  # As a float, the largest one rounds up out of its type.
            maximum = min(maximum, float(np.nextafter(float(np.iinfo(dtype).max), 0)))
        two_valued = all(
            (survey.two_valued or survey.constant)
            and {survey.minimum, survey.maximum} <= {minimum, maximum}
            for survey in surveys
        )
        exact = not is_64_bit_integer and all(survey.all_finite for survey in surveys)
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
    """Clip, classify and round the estimates from (`top`, `left`) on, into `merged` and `classes`.

    `constants` has the tile's type, so that no arithmetic is widened to float64.
    """
    minimum, maximum, middle, half = constants[0], constants[1], constants[2], constants[3]
    for row in range(merged.shape[0]):
        olds, news = tile[top + row, left:], estimate[top + row, left:]
        for column in range(merged.shape[1]):
            old, new = olds[column], news[column]
            has_value, has_estimate = old == old, new == new  # NaN does not equal itself.
            if new < minimum:
                new = minimum
            if new > maximum:
                new = maximum
            if two_valued:
                if new < middle:
                    new = minimum
                elif new > middle:
                    new = maximum
                elif has_estimate:  # A tie.
                    new = old if has_value else minimum
            # Classified before rounding, so that the map is the same in every dtype. At most one
            # term counts, and unlike branches the sum vectorises.
            filled = fill_missing & has_estimate & (not has_value)
            found = np.uint8(TOO_BRIGHT * (new < old) + TOO_DARK * (new > old) + REPLACED * filled)
            if whole_numbers:
                new = np.floor(new + half)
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
    """Write the `core` of a tile into `image` and `noise_map`, which have the core's shape.

    `stored` is the tile in the image's dtype, from which untouched pixels keep their bits.
    """
    estimate = np.ascontiguousarray(estimate, tile.dtype)
    middle = limits.minimum / 2 + limits.maximum / 2
    constants = np.array([limits.minimum, limits.maximum, middle, 0.5], tile.dtype)
    whole_numbers = stored.dtype.kind != "f"
    modes = whole_numbers, limits.two_valued, fill_missing
    for band in bands(image.shape):
        merged = np.empty(shape_of(band), tile.dtype)
        classes = np.empty(shape_of(band), np.uint8)
        top, left = core[0].start + band[0].start, core[1].start
        _merge(tile, estimate, top, left, constants, *modes, merged, classes)
        if protected is not None:
            classes[protected[band]] = UNTOUCHED
        with np.errstate(invalid="ignore"):
            np.copyto(image[band], merged, casting="unsafe")
        if protected is not None or not limits.exact:
            np.copyto(image[band], stored[core][band], where=classes == UNTOUCHED)
        noise_map[band] = classes
