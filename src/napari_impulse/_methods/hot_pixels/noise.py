"""The noise of each block: the sigma of the near and of the far residuals in and around it."""

from typing import NamedTuple

import numpy as np

from ..._core.jit import kernel, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .residuals import BLOCK, FAR_ROOT, HIGHEST, LOWEST, NEAR_ROOT, PRESENT, Residuals
from .ties import TIE_BREAK

_SIGMA_PER_ROOT = 1.8
"""Normal noise has this many times the squared mean root of its residuals as its sigma."""
_OUTLIER_SIGMAS = 7 * TIE_BREAK
_MOST_INFLATION = 3
"""Among sparse photons every count is an outlier, and yet they are the noise."""


class Noise(NamedTuple):
    """Each has a plane of blocks for the near residuals, and one for the far."""

    whole: Array
    clipped: Array
    """Without the outliers, so that dense hits do not hide one another."""


def measure_noise(residuals: Residuals) -> Noise:
    down, across, _ = residuals.blocks.shape
    whole, clipped = np.empty((2, 2, down, across), np.float32)
    sums = np.zeros((3, down + 2, across + 2), np.float32)
    _measure(residuals, sums, np.empty((3, across + 2), np.float32), whole, clipped)
    return Noise(whole, clipped)


@kernel
def _measure(residuals: Residuals, sums: Array, work: Array, whole: Array, clipped: Array) -> None:
    """`sums` takes each block's near roots, far roots and pixels, inside a frame of zeros."""
    blocks = residuals.blocks
    for down in range(blocks.shape[0]):
        for across in range(blocks.shape[1]):
            count = blocks[down, across, PRESENT]
            sums[0, down + 1, across + 1] = count * blocks[down, across, NEAR_ROOT]
            sums[1, down + 1, across + 1] = count * blocks[down, across, FAR_ROOT]
            sums[2, down + 1, across + 1] = count
    _sigmas(sums, work, whole)
    _take_out_outliers(residuals, whole[1], sums)
    _sigmas(sums, work, clipped)
    for kind in range(2):
        for down in range(blocks.shape[0]):
            least, row = whole[kind, down], clipped[kind, down]
            for across in range(row.size):
                row[across] = larger(row[across], least[across] / np.float32(_MOST_INFLATION))


@subroutine
def _sigmas(sums: Array, work: Array, out: Array) -> None:
    """Write the sigmas over 3 x 3 blocks."""
    for down in range(out.shape[1]):
        for kind in range(3):
            above, own, below = sums[kind, down], sums[kind, down + 1], sums[kind, down + 2]
            total = work[kind]
            for x in range(total.size):
                total[x] = above[x] + own[x] + below[x]
            middle, right = total[1:], total[2:]
            for x in range(right.size):
                total[x] += middle[x] + right[x]
        for kind in range(2):
            roots, counts, row = work[kind], work[2], out[kind, down]
            for x in range(row.size):
                mean = roots[x] / larger(counts[x], np.float32(1))
                row[x] = np.float32(_SIGMA_PER_ROOT) * mean * mean


@subroutine
def _take_out_outliers(residuals: Residuals, sigmas: Array, sums: Array) -> None:
    _, near, far, blocks = residuals
    for down in range(blocks.shape[0]):
        for across in range(blocks.shape[1]):
            limit = np.float32(_OUTLIER_SIGMAS) * sigmas[down, across]
            if larger(blocks[down, across, HIGHEST], blocks[down, across, LOWEST]) <= limit:
                continue
            for y in range(down * BLOCK, smaller((down + 1) * BLOCK, far.shape[0])):
                row = far[y, across * BLOCK : (across + 1) * BLOCK]
                for x in range(row.size):
                    if abs(row[np.uintp(x)]) > limit:
                        sums[0, down + 1, across + 1] -= np.sqrt(abs(near[y, across * BLOCK + x]))
                        sums[1, down + 1, across + 1] -= np.sqrt(abs(row[x]))
                        sums[2, down + 1, across + 1] -= 1
