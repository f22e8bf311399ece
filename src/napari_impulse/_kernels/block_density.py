"""The density of salt and pepper, measured block by block, away from true black and white.

Whether a pixel was hit does not depend on its neighbours. So the pixels to be counted can be
chosen by the rest of the 5x5 block around them, without biasing the count.
"""

import math

import numpy as np

from .._core.types import Array, Mask, Plane
from .boxes import box_sums
from .levels import Levels
from .padding import framed

_SIDE = 5  # Pixels, of a block.
_FEWEST_CLEAR = 200  # Pixels whose block is clear of an extreme. Fewer give no second measure.
_SIGMAS = 4  # By which two measures of a share must differ before one is taken for biased.
_GREYEST = 0.5  # Of the pixels: those with the most grey around them are counted.
_VERY_GREYEST = 0.05  # These show whether the count still depends on that grey.


def _count_around(marked: Mask) -> Array:
    """Return how many of the other pixels of each pixel's block are marked."""
    values = marked.view(np.uint8)
    counts: Array = box_sums(framed(values, _SIDE // 2), _SIDE) - values
    return counts


def _greyest(grey_around: Array, valid: Mask, share: float) -> Mask:
    """Return at least this share of the pixels with grey around them: those that have the most."""
    if not grey_around.any():
        return valid
    wanted = np.count_nonzero(grey_around) * share
    for fewest in range(_SIDE**2 - 1, 0, -1):
        chosen: Mask = grey_around >= fewest
        if np.count_nonzero(chosen) >= wanted:
            break
    return chosen


def _size(chosen: Mask) -> int:
    return max(int(np.count_nonzero(chosen)), 1)


def _share(marked: Mask, among: Mask) -> float:
    return int(np.count_nonzero(marked & among)) / _size(among)


def _sigmas_higher(marked: Mask, first: Mask, second: Mask) -> float:
    """Return by how many standard deviations an extreme is commoner in one set of pixels."""
    variance = _share(marked, first | second) * (1 / _size(first) + 1 / _size(second))
    return (_share(marked, first) - _share(marked, second)) / math.sqrt(variance or 1)


def _measure(marked: Mask, greyest: Mask, valid: Mask) -> tuple[float, float | None]:
    """Return an extreme's share in the greyest blocks, and a checked share if there is one.

    The check uses blocks clear of this extreme, which sparse noise leaves also in areas of the
    opposite one. True extremes can only raise a share, so of two that disagree the lower holds.
    """
    in_grey = _share(marked, greyest)
    clear = (_count_around(marked) == 0) & valid
    if _size(clear) < _FEWEST_CLEAR:
        return in_grey, None
    if abs(_sigmas_higher(marked, greyest, clear)) > _SIGMAS:
        return in_grey, min(in_grey, _share(marked, clear))
    return in_grey, _share(marked, clear | greyest)


def _reconciled(own: tuple[float, float | None], other: tuple[float, float | None]) -> float:
    """Return one extreme's share, given what `_measure` found for it and for the other."""
    (in_grey, checked), (other_in_grey, other_checked) = own, other
    if checked is not None:
        return checked
    if other_checked is None:
        return in_grey
    # On a page even the greyest blocks hold true black and white, in roughly equal parts.
    return max(in_grey - max(other_in_grey - other_checked, 0), min(in_grey, other_checked))


def estimate_density(sample: Plane, levels: Levels) -> tuple[float, float]:
    """Return the shares of pixels that pepper and that salt have hit."""
    valid = ~np.isnan(sample)
    dark, bright = sample <= levels.low, sample >= levels.high
    around = _count_around(valid & ~dark & ~bright) * valid
    greyest, greyest_few = _greyest(around, valid, _GREYEST), _greyest(around, valid, _VERY_GREYEST)
    blacks, whites = (_measure(marked, greyest, valid) for marked in (dark, bright))
    pepper, salt = _reconciled(blacks, whites), _reconciled(whites, blacks)
    # A share that still falls as the blocks get greyer is mostly content, such as a page's white.
    # Its noise cannot be seen, so is taken to equal the other's.
    if _sigmas_higher(bright, greyest, greyest_few) > _SIGMAS:
        salt = min(salt, pepper)
    if _sigmas_higher(dark, greyest, greyest_few) > _SIGMAS:
        pepper = min(salt, pepper)
    excess = max(pepper + salt, 1)
    return pepper / excess, salt / excess
