"""Detectors that compare a pixel with its neighbours on four lines through it."""

import numpy as np
from scipy import ndimage

from ...._core.jit import kernel
from ...._core.scalars import smaller
from ...._core.types import Array, Mask, Plane
from ...._kernels.aligned import aligned_zeros
from ...._kernels.levels import Levels
from ...._kernels.padding import framed
from ...._kernels.ties import tolerance

DIRECTIONS = ((0, 1), (1, 1), (1, 0), (1, -1))
RADIUS = 4  # Pixels, of the windows of SAWM's and MDWF's detectors.

_STRETCH = 512  # The lines through this much of a row stay in the nearest cache.


@kernel
def _smallest_line_sums(padded: Plane, radius: int, work: Array, out: Plane) -> None:
    sums, weights = work[0], work[1]
    zero, full_weight = np.float32(0), np.float32(2 * radius + 2)
    stretches = -(-out.shape[1] // _STRETCH)
    for number in range(out.shape[0] * stretches):
        row, start = number // stretches, number % stretches * _STRETCH
        own, best = padded[row + radius, start + radius :], out[row, start : start + _STRETCH]
        for down, across in DIRECTIONS:
            for x in range(len(best)):
                sums[x] = weights[x] = zero
            for step in range(-radius, radius + 1):
                others = padded[row + radius + step * down, start + radius + step * across :]
                if step == 0:
                    continue
                weight = np.float32(2 if abs(step) == 1 else 1)
                for x in range(len(best)):
                    difference = abs(others[x] - own[x])
                    sums[x] += weight * difference if difference == difference else zero
                    weights[x] += weight if difference == difference else zero
            for x in range(len(best)):
                scaled = smaller(best[x], sums[x] * (full_weight / weights[x]))
                best[x] = scaled if weights[x] + weights[x] >= full_weight else best[x]


def off_every_line(plane: Plane, radius: int, threshold: float, levels: Levels) -> Mask:
    """Return DWM's test: where each line's sum of absolute differences exceeds `threshold`.

    That is in grey steps. Adjacent pixels count twice. A line that lacks pixels is scaled up to the
    full weight, or is left out if it has under half of that, since noise could match it by chance.
    """
    sums, work = np.full_like(plane, np.inf), aligned_zeros(2, _STRETCH, dtype=plane.dtype)
    _smallest_line_sums(framed(plane, radius, np.nan), radius, work, sums)
    return (sums > threshold * levels.unit + tolerance(levels)) & ~np.isnan(plane)


def mdwf_noise(plane: Plane, threshold: float, levels: Levels) -> Mask:
    return levels.extremes(plane) & off_every_line(plane, RADIUS, threshold, levels)


@kernel
def _smallest_line_means(
    padded: Plane, radius: int, least: Plane, most: Plane, unit: float, out: Plane
) -> None:
    """Write equations 2 to 5 of Li et al., in grey steps, at each window's extremes."""
    for row in range(out.shape[0]):
        for column in range(out.shape[1]):
            own = padded[row + radius, column + radius]
            low, high = least[row, column], most[row, column]
            if own != low and own != high:
                continue
            best = (high - low) / unit
            for down, across in DIRECTIONS:
                total = weight = 0.0
                for step in range(-radius, radius + 1):
                    other = padded[row + radius + step * down, column + radius + step * across]
                    if low < other < high:
                        difference = (other - own) / unit
                        share = 1 / (1 + difference * difference)
                        total, weight = total + share * difference, weight + share
                best = smaller(best, abs(total / weight))
            out[row, column] = best


def sawm_noise(plane: Plane, threshold: float, levels: Levels) -> Mask:
    """Return the extremes of windows that lie over `threshold` grey steps off every line."""
    size, missing = 2 * RADIUS + 1, np.isnan(plane)
    least = ndimage.minimum_filter(np.where(missing, np.inf, plane), size)
    most = ndimage.maximum_filter(np.where(missing, -np.inf, plane), size)
    padded, means = framed(plane, RADIUS, np.nan), np.zeros_like(plane)
    _smallest_line_means(padded, RADIUS, least, most, levels.unit, means)
    return means > threshold + tolerance(levels) / levels.unit
