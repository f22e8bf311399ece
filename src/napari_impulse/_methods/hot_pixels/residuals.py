"""How far each pixel of a tile lies from its surroundings, and how rough those are."""

from typing import NamedTuple

import numpy as np

from ..._core.jit import inlined, kernel, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Mask
from .ties import TIE_BREAK

MARGIN = 4
"""The mirrored pixels around a padded tile."""
BLOCK = 8
"""The side of the squares in which noise and brightness are measured."""

NEAR_ROOT, FAR_ROOT, ROUGHNESS, LEVEL, FLATNESS, PRESENT, HIGHEST, LOWEST, NEAR_PEAK = range(9)
"""What is known of each block.

The roots are means of the residuals' square roots, which defects hardly raise. ROUGHNESS is the
mean size of the near residuals, and NEAR_PEAK their largest. LEVEL is the mean of the medians,
FLATNESS the share of pixels that equal the next, and PRESENT the number that have a value. HIGHEST
and LOWEST are the sizes of the extreme far residuals.
"""


class Residuals(NamedTuple):
    """A pixel is named by its place: its index in the flattened tile, without the margin."""

    padded: Array
    """The tile in float32, with its margin."""
    near: Array
    """Each pixel less its 3x3 median, which follows fine detail. 0 where there is no value."""
    far: Array
    """Each pixel less the median of nine pixels two steps apart, which no small cluster moves."""
    blocks: Array

    def excess(self, places: Array) -> Array:
        """Return how far these pixels lie above their surroundings."""
        near, far = self.near.take(places), self.far.take(places)
        return np.where(np.abs(near) > TIE_BREAK * np.abs(far), near, far)

    def padded_places(self, places: Array) -> Array:
        """Return where these pixels lie in the flattened `padded`."""
        rows = places // self.near.shape[1]
        return np.asarray(places + 2 * MARGIN * rows + MARGIN * (self.padded.shape[1] + 1))


@inlined
def excess_of(near: float, far: float) -> float:
    """As `Residuals.excess`, for kernels."""
    return near if abs(near) > np.float32(TIE_BREAK) * abs(far) else far


@inlined
def _median_of_three(a: float, b: float, c: float) -> float:
    return larger(smaller(a, b), smaller(larger(a, b), c))


@subroutine
def _sort_columns(a: Array, b: Array, c: Array, low: Array, middle: Array, high: Array) -> None:
    for x in range(a.size):
        p, q, r = a[x], b[x], c[x]
        low[x], high[x] = smaller(smaller(p, q), r), larger(larger(p, q), r)
        middle[x] = _median_of_three(p, q, r)


@subroutine
def _less_median(padded: Array, y: int, step: int, present: Mask, work: Array, out: Array) -> None:
    """Write one row of residuals from the median of nine pixels that lie `step` apart."""
    low, middle, high = work[0], work[1], work[2]
    left, right = MARGIN - step, MARGIN + step
    _sort_columns(padded[y + left], padded[y + MARGIN], padded[y + right], low, middle, high)
    l0, l1, l2 = low[left:], low[MARGIN:], low[right:]
    m0, m1, m2 = middle[left:], middle[MARGIN:], middle[right:]
    h0, h1, h2 = high[left:], high[MARGIN:], high[right:]
    own = padded[y + MARGIN, MARGIN:]
    for x in range(out.size):
        median = _median_of_three(
            larger(larger(l0[x], l1[x]), l2[x]),
            _median_of_three(m0[x], m1[x], m2[x]),
            smaller(smaller(h0[x], h1[x]), h2[x]),
        )
        out[x] = (own[x] - median) * np.float32(present[x])


@subroutine
def _add_row(own: Array, near: Array, far: Array, present: Mask, columns: Array) -> None:
    """Add a row to the figures of each column of pixels."""
    # Short loops, because one that writes many arrays does not vectorise.
    near_root, roughness, near_peak = columns[NEAR_ROOT], columns[ROUGHNESS], columns[NEAR_PEAK]
    for x in range(near.size):
        size = abs(near[x])
        near_root[x] += np.sqrt(size)
        roughness[x] += size
        near_peak[x] = larger(near_peak[x], size)
    far_root, highest, lowest = columns[FAR_ROOT], columns[HIGHEST], columns[LOWEST]
    for x in range(near.size):
        value = far[x]
        far_root[x] += np.sqrt(abs(value))
        highest[x] = larger(highest[x], value)
        lowest[x] = larger(lowest[x], -value)
    level, flatness, count, beside = columns[LEVEL], columns[FLATNESS], columns[PRESENT], own[1:]
    for x in range(near.size):
        weight, value, is_flat = np.float32(present[x]), own[x], own[x] == beside[x]
        level[x] += weight * (value - far[x])
        flatness[x] += weight * np.float32(is_flat)
        count[x] += weight


@subroutine
def _collect_blocks(columns: Array, blocks: Array) -> None:
    """Turn the figures of the columns into those of a row of blocks, and clear them."""
    for kind in range(NEAR_PEAK + 1):
        row = columns[kind]
        if kind < HIGHEST:
            for across in range(len(blocks)):
                total = np.float32(0)
                for x in range(BLOCK):
                    total += row[np.uintp(across * BLOCK + x)]
                blocks[across, kind] = total
        else:
            for across in range(len(blocks)):
                top = np.float32(0)
                for x in range(BLOCK):
                    top = larger(top, row[np.uintp(across * BLOCK + x)])
                blocks[across, kind] = top
        for x in range(row.size):
            row[x] = 0
    for across in range(len(blocks)):
        share = np.float32(1) / larger(blocks[across, PRESENT], np.float32(1))
        for kind in range(PRESENT):
            blocks[across, kind] *= share


@kernel
def _measure(residuals: Residuals, present: Mask, work: Array, columns: Array) -> None:
    padded, near, far, blocks = residuals
    for down in range(len(blocks)):
        for y in range(down * BLOCK, smaller((down + 1) * BLOCK, len(near))):
            _less_median(padded, y, 1, present[y], work, near[y])
            _less_median(padded, y, 2, present[y], work, far[y])
            _add_row(padded[y + MARGIN, MARGIN:], near[y], far[y], present[y], columns)
        _collect_blocks(columns, blocks[down])


def measure_residuals(padded: Array, present: Mask) -> Residuals:
    """`present` has the tile's own shape, and is true where a pixel has a value."""
    down, across = (-(-size // BLOCK) for size in present.shape)
    near, far = np.empty((2, *present.shape), np.float32)
    residuals = Residuals(padded, near, far, np.empty((down, across, NEAR_PEAK + 1), np.float32))
    work = np.empty((3, padded.shape[1]), np.float32)
    columns = np.zeros((NEAR_PEAK + 1, across * BLOCK), np.float32)
    _measure(residuals, present.view(np.uint8), work, columns)
    return residuals
