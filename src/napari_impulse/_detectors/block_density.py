"""The density of salt and pepper, measured block by block, away from true black and white.

Whether a pixel was hit does not depend on its neighbours. So the pixels to be counted can be
chosen by the rest of the 5x5 block around them, without biasing the count.
"""

import numpy as np

from .._core.levels import Levels
from .._core.types import Array, Mask, Plane

_SIDE = 5
_FEWEST_CLEAR = 200
_SIGMAS = 4  # By which two measures of a share must differ before one is taken for biased.


def sum_around(values: Array) -> Array:
    """The sum over the other pixels of each pixel's block; of a mask, how many are marked."""
    height, width = values.shape
    values = values.view(np.uint8) if values.dtype == bool else values
    padded = np.pad(values, _SIDE // 2)
    columns = sum(padded[step : step + height] for step in range(_SIDE))
    blocks = sum(np.asarray(columns)[:, step : step + width] for step in range(_SIDE))
    return np.subtract(blocks, values)


def _greyest(grey: Mask, valid: Mask) -> Mask:
    """Of the pixels with grey around them, the half or more that have the most; else all."""
    around = sum_around(grey) * valid
    if not around.any():
        return valid
    wanted = np.count_nonzero(around) / 2
    fewest = next((n for n in range(_SIDE**2, 1, -1) if np.count_nonzero(around >= n) >= wanted), 1)
    chosen: Mask = around >= fewest
    return chosen


def _size(chosen: Mask) -> int:
    return max(int(np.count_nonzero(chosen)), 1)


def _share(marked: Mask, among: Mask) -> float:
    return int(np.count_nonzero(marked & among)) / _size(among)


def _measure(marked: Mask, greyest: Mask, valid: Mask) -> tuple[float, float | None]:
    """An extreme's share in the greyest blocks, and a second opinion if there is one.

    That comes from blocks clear of this extreme, which sparse noise leaves also in areas of the
    opposite one. True extremes can only raise a share, so of two that disagree the lower holds.
    """
    in_grey = _share(marked, greyest)
    clear = (sum_around(marked) == 0) & valid
    if _size(clear) < _FEWEST_CLEAR:
        return in_grey, None
    in_clear, pooled = _share(marked, clear), _share(marked, clear | greyest)
    chance = (pooled / _size(clear) + pooled / _size(greyest)) ** 0.5
    return in_grey, pooled if abs(in_grey - in_clear) <= _SIGMAS * chance else min(
        in_grey, in_clear
    )


def _settle(own: tuple[float, float | None], other: tuple[float, float | None]) -> float:
    (in_grey, checked), (other_in_grey, other_checked) = own, other
    if checked is not None:
        return checked
    if other_checked is None:
        return in_grey
    # On a page even the greyest blocks hold true black and white, in roughly equal parts.
    return max(in_grey - max(other_in_grey - other_checked, 0), min(in_grey, other_checked))


def estimate_density(sample: Plane, levels: Levels) -> tuple[float, float]:
    """The shares of pixels that pepper and that salt have hit."""
    valid = ~np.isnan(sample)
    dark, bright = sample <= levels.low, sample >= levels.high
    greyest = _greyest(valid & ~dark & ~bright, valid)
    blacks, whites = (_measure(marked, greyest, valid) for marked in (dark, bright))
    pepper, salt = _settle(blacks, whites), _settle(whites, blacks)
    excess = max(pepper + salt, 1)
    return pepper / excess, salt / excess
