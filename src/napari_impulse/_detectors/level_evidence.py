"""Whether the pixels at a plane's extremes are impulses, or just the ends of its content.

Impulses land also where the scene is smooth and far from their level. Content that reaches the
level there, such as low counts or spikes of many heights, leaves values on the way to it too.
"""

from dataclasses import dataclass

import numpy as np

from .._core.levels import Levels
from .._core.types import Array, Mask, Plane
from .block_density import sum_around

_FAR_SPREADS = 4
_HITS_PER_NEAR_MISS = 3
_FEWEST_COUNTS = 6  # Below this, the largest count of a dim image is no salt.
# Where grey pixels differ by more than this share of their distance from a level, a few of
# them agreeing is chance, and a context needs many.
_ROUGH, _MANY_NEIGHBOURS = 0.15, 12


@dataclass(frozen=True)
class Evidence:
    """Counts of the pixels whose grey neighbours are smooth and far from one level."""

    pixels: int = 0
    hits: int = 0
    """Those at the level."""
    near_misses: int = 0
    """Those that are grey, but more than halfway to it."""

    @property
    def rate(self) -> float:
        return self.hits / max(self.pixels, 1)

    @property
    def is_spike(self) -> bool:
        return self.hits > _HITS_PER_NEAR_MISS * self.near_misses


def is_count_floor(sample: Plane, levels: Levels) -> bool:
    """Whether the low level is the zero of small counts, which grow rarer as they rise."""
    zeros, tops = (np.count_nonzero(at) for at in (sample <= levels.low, sample >= levels.high))
    if zeros <= 10 * tops:
        return False
    grey = sample[(sample > levels.low) & (sample < levels.high)]
    ones = np.count_nonzero(grey == grey.min(initial=np.inf))
    return bool(grey.size > ones > grey.size / 3 and zeros > ones / 3)


def weigh_levels(sample: Plane, levels: Levels) -> tuple[Evidence, Evidence]:
    """The evidence for pepper, and for salt."""
    span = levels.high - levels.low
    position = ((sample - levels.low) / span).astype(np.float32, copy=False)
    grey = (sample > levels.low) & (sample < levels.high)
    values = np.fmax(position, 0) * grey
    count = sum_around(grey)
    mean = sum_around(values) / np.maximum(count, 1)
    variance = sum_around(values * values) / np.maximum(count, 1) - mean * mean

    def weigh(at_level: Mask, distance: Array, around: Array) -> Evidence:
        fewest = _MANY_NEIGHBOURS if _roughness(distance, grey) > _ROUGH else 1
        far = (count >= fewest) & (around * around > _FAR_SPREADS**2 * variance)
        near = grey & (distance < 0.501 * around)
        return Evidence(
            *(int(np.count_nonzero(far & p)) for p in (sample == sample, at_level, near))
        )

    salt = weigh(sample >= levels.high, 1 - position, 1 - mean)
    if is_count_floor(sample, levels):
        return Evidence(), salt if position[grey].min() * _FEWEST_COUNTS < 1 else Evidence()
    return weigh(sample <= levels.low, position, mean), salt


def _roughness(distance: Array, grey: Mask) -> float:
    """How much adjacent grey pixels differ, as a share of their distance from the level."""
    pairs = grey[::4, 1:] & grey[::4, :-1]
    left, right = distance[::4, 1:][pairs], distance[::4, :-1][pairs]
    return float(np.mean(np.abs(left - right) / (left + right + 1e-30))) if left.size else 0.0
