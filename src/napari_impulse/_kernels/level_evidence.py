"""Whether the pixels at a plane's extremes are impulses, or just the ends of its content.

Impulses land also where the scene is smooth and far from their level. Content that reaches the
level there, such as low counts or spikes of many heights, leaves values on the way to it too.
"""

from dataclasses import dataclass

import numpy as np

from .._core.types import Array, Mask, Plane
from .block_density import estimate_density, sum_around
from .levels import Levels

_FAR_SPREADS = 4
_HITS_PER_NEAR_MISS = 3
# Of the distance to a level: wide enough to hold small counts, and narrow enough to leave out a
# photograph's highlights. The odd digit keeps whole numbers off the boundary.
_WIDE, _NARROW = 0.501, 0.201
_FEWEST_HITS = 3  # Any image has one darkest and one brightest pixel.
_COMMON = 0.02
_ENOUGH_GREY = 20_000
_FEWEST_COUNTS = 6  # Below this, the largest count of a dim image is no salt.
# Where grey pixels differ by more than this share of their distance from a level, a few of
# them agreeing is chance, and a context needs many.
_ROUGH, _MANY_NEIGHBOURS = 0.15, 12


@dataclass(frozen=True)
class _Evidence:
    """Counts of the pixels whose grey neighbours are smooth and far from one level."""

    pixels: int
    hits: int
    """Those at the level."""
    near_misses: int
    """Those that are grey, but most of the way to it."""
    rough: bool
    """Whether the image's own grain reaches the level."""

    def allows(self, share: float) -> bool:
        """Whether these pixels were hit nearly as often as noise of that share would hit them."""
        return self.hits + _FEWEST_HITS > share * self.pixels / 3

    def proves(self, share: float) -> bool:
        """Far more hits than are due are the rim of an area, and many amid grain are true zeros."""
        most = 3 * (share * self.pixels + _FEWEST_HITS)
        grainy = self.rough and self.near_misses > _COMMON * (self.pixels - self.hits)
        plausible = share > 0 and not (grainy and share > _COMMON)
        return plausible and _HITS_PER_NEAR_MISS * self.near_misses < self.hits < most


def is_count_floor(sample: Plane, levels: Levels) -> bool:
    """Whether the low level is the zero of small counts, which grow rarer as they rise."""
    zeros, tops = (np.count_nonzero(at) for at in (sample <= levels.low, sample >= levels.high))
    if zeros <= 10 * tops:
        return False
    grey = sample[(sample > levels.low) & (sample < levels.high)]
    one = grey.min(initial=np.inf)
    ones = np.count_nonzero(grey == one)
    # A single grey value is a flat background, unless the three values are spaced as 0, 1 and 2.
    evenly_spaced = abs((one - levels.low) / (levels.high - levels.low) - 0.5) < 1e-4
    return bool((grey.size > ones or evenly_spaced) and 3 * ones > grey.size and 3 * zeros > ones)


def confirmed_shares(sample: Plane, levels: Levels) -> tuple[float, float]:
    """The shares of pepper and of salt; 0 for a level that is only content."""
    span = levels.high - levels.low
    position = ((sample - levels.low) / span).astype(np.float32, copy=False)
    black, white = sample <= levels.low, sample >= levels.high
    grey = (sample > levels.low) & (sample < levels.high)
    counts = is_count_floor(sample, levels)
    if counts and position[grey].min() * _FEWEST_COUNTS > 1:
        return 0.0, 0.0
    shares = estimate_density(sample, levels)
    if not counts and _are_interleaved(black, white):
        return shares
    sides = _weigh(position, grey, black, white)
    possible = [
        share if side.allows(share) and not is_zero else 0.0
        for share, side, is_zero in zip(shares, sides, (counts, False), strict=True)
    ]
    hits = sum(s.hits for s, share in zip(sides, possible, strict=True) if s.proves(share))
    return (possible[0], possible[1]) if hits >= _FEWEST_HITS else (0.0, 0.0)


def _are_interleaved(black: Mask, white: Mask) -> bool:
    """Whether both are common, and touch nearly as often as if they had fallen at random."""
    blacks, whites = (np.count_nonzero(marked) / marked.size for marked in (black, white))
    touching = np.count_nonzero(black[:, 1:] & white[:, :-1])
    chance = blacks * whites * black.size
    return bool(min(blacks, whites) > _COMMON and touching > max(chance / 2, _FEWEST_HITS))


def _weigh(position: Array, grey: Mask, black: Mask, white: Mask) -> tuple[_Evidence, _Evidence]:
    values = np.fmax(position, 0) * grey
    count = sum_around(grey)
    mean = sum_around(values) / np.maximum(count, 1)
    variance = sum_around(values * values) / np.maximum(count, 1) - mean * mean
    valid = grey | black | white

    def side(at_level: Mask, distance: Array, around: Array, reach: float) -> _Evidence:
        rough = _roughness(distance, grey) > _ROUGH
        far = (count >= (_MANY_NEIGHBOURS if rough else 1)) & (
            around * around > _FAR_SPREADS**2 * variance
        )
        near = grey & (distance < reach * around)
        pixels, hits, misses = (int(np.count_nonzero(far & p)) for p in (valid, at_level, near))
        return _Evidence(pixels, hits, misses, rough)

    pepper = side(black, position, mean, _WIDE)
    return pepper, side(white, 1 - position, 1 - mean, _WIDE if pepper.rough else _NARROW)


def _roughness(distance: Array, grey: Mask) -> float:
    """How much adjacent grey pixels differ, as a share of their distance from the level."""
    rows = slice(None, None, 1 + np.count_nonzero(grey) // _ENOUGH_GREY)
    pairs = grey[rows, 1:] & grey[rows, :-1]
    left, right = distance[rows, 1:][pairs], distance[rows, :-1][pairs]
    ratios = np.abs(left - right) / np.maximum(left + right, np.finfo(np.float32).tiny)
    return float(ratios.sum() / (len(ratios) + 1))
