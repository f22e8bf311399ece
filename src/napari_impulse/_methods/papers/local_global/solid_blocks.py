"""The global step of Li et al.: recognise the areas that are truly black or white."""

import math

import numpy as np

from ...._core.types import Mask, Plane
from ...._engine.tiling import by_bands
from ...._kernels.boxes import box_counts
from ...._kernels.levels import Levels

_CHANCE = 1e-7  # How rarely noise alone may hit every pixel of a block.
_COLOUR_SIGMAS = 6  # Of chance variation, between a black area's excess of pepper and none.
_OVERHANG = 3  # Blocks stick out where noise lines an area. So many mean overhangs are cut off.
_LARGEST_RADIUS = 40  # Pixels.
_LEAST_SHARE = 1e-3  # Shares stay this far from 0 and 1, since their logarithms are needed.


def _clipped(share: float) -> float:
    return min(max(share, _LEAST_SHARE), 1 - _LEAST_SHARE)


def _radius_holding(pixels: float) -> int:
    return min(max(math.ceil((math.sqrt(pixels) - 1) / 2), 1), _LARGEST_RADIUS)


def _solid(extreme: Mask, radius: int, density: float) -> Mask:
    """Return the union of the blocks that lack grey, and are too large for noise to do that."""
    side = 2 * radius + 1
    overhang = min(int(_OVERHANG / (-side * math.log(density))), radius)
    return box_counts(box_counts(extreme, radius) == side**2, radius - overhang) > 0


def true_extremes(plane: Plane, levels: Levels, pepper: float, salt: float) -> Mask:
    """Return the extremes that lie in a solid area, and have its likelier colour."""
    density, pepper, salt = _clipped(pepper + salt), _clipped(pepper), _clipped(salt)
    block_radius = _radius_holding(math.log(_CHANCE) / math.log(density))
    colour_radius = _radius_holding(_COLOUR_SIGMAS**2 * density / (1 - density) ** 2)

    def in_band(band: Plane) -> Mask:
        solid = _solid(levels.extremes(band), block_radius, density)
        dark, bright = solid & (band <= levels.low), solid & (band >= levels.high)
        for_black = box_counts(dark, colour_radius) * math.log((1 - salt) / pepper)
        for_white = box_counts(bright, colour_radius) * math.log((1 - pepper) / salt)
        return np.where(for_black > for_white, dark, bright)

    halo = 2 * block_radius + colour_radius
    return by_bands(in_band, halo, plane, out=np.empty(plane.shape, bool))
