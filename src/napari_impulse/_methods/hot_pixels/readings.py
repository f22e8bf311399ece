"""Read what the network needs around each screened pixel, for a group of pixels at a time.

A group has a row for each reading and a column for each of its LANES pixels, so that what follows
works on whole vectors.
"""

from functools import lru_cache

import numpy as np

from ..._core.jit import inlined, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from ..._kernels.vectors import LANES
from .residuals import (
    BLOCK,
    FLATNESS,
    HIGHEST,
    LEVEL,
    LOWEST,
    MARGIN,
    ROUGHNESS,
    Residuals,
    excess_of,
)

_SIDE = 2 * MARGIN + 1
PATCH = _SIDE * _SIDE
_BLOCK_RINGS = 3
"""How many rings of blocks around a pixel's own are described."""
_PER_BLOCK_RING = 7
AROUND_FIGURES = _BLOCK_RINGS * _PER_BLOCK_RING

# The rows of a group. It begins with the patch.
EXCESS, NEAR, FAR, NEAR_BESIDE, NEAR_BEYOND = range(PATCH, PATCH + 5)
"""The pixel's residuals, and the largest near ones that lie one and two steps away."""
INSET, IS_SPECTRUM, SIGMA, LOG_SIGMAS = range(NEAR_BEYOND + 1, NEAR_BEYOND + 5)
"""Its distance from the border, whether the tile is one row, its noise, and its height in that."""
NEAR_NOISE, FAR_NOISE, OWN_ROUGHNESS, OWN_TOP, OWN_OPPOSITE, OWN_LEVEL, OWN_FLATNESS = range(
    LOG_SIGMAS + 1, LOG_SIGMAS + 8
)
"""Of its own block, whose top is the largest residual of the pixel's sign."""
AROUND = OWN_FLATNESS + 1
"""The first figure on the rings of blocks."""
READINGS = AROUND + AROUND_FIGURES

NEGLIGIBLE = 1e-3
"""As a share of the pixel's height. Rounding errors stay far below it."""

_STEPS = np.indices((_SIDE, _SIDE)).reshape(2, -1) - MARGIN
_DOWN, _ACROSS = _STEPS[:, np.argsort(np.abs(_STEPS).max(0), kind="stable")]
"""The pixels of a patch, ring by ring from its centre. Opposite pixels mirror their ring's list."""
_ORIENTED = np.array(
    [
        (down * first, across * second)
        for first, second in ((_DOWN, _ACROSS), (_ACROSS, _DOWN))
        for down in (1, -1)
        for across in (1, -1)
    ]
)
"""The same for each of a square's eight turns and mirror images."""


@lru_cache(maxsize=8)
def patch_offsets(width: int) -> Array:
    """Return, for each orientation, where a patch's pixels lie in a flattened padded tile."""
    return np.asarray(_ORIENTED[:, 0] * width + _ORIENTED[:, 1])


@subroutine
def read_residuals(residuals: Residuals, ys: Array, xs: Array, out: Array) -> None:
    """Each reader is a short loop over the group, so that its waits for memory overlap."""
    _, near, far, _ = residuals
    height, width = near.shape
    for lane in range(LANES):
        at = np.uintp(ys[lane]), np.uintp(xs[lane])
        out[NEAR * LANES + lane], out[FAR * LANES + lane] = near[at], far[at]
    for lane in range(LANES):
        out[NEAR_BESIDE * LANES + lane] = _largest_beside(near, ys[lane], xs[lane], 1)
        out[NEAR_BEYOND * LANES + lane] = _largest_beside(near, ys[lane], xs[lane], 2)
    for lane in range(LANES):
        y, x = ys[lane], xs[lane]
        inset = smaller(smaller(x, width - 1 - x), MARGIN)
        if height > 1:
            inset = smaller(smaller(y, height - 1 - y), inset)
        out[INSET * LANES + lane], out[IS_SPECTRUM * LANES + lane] = inset, height == 1
        out[EXCESS * LANES + lane] = excess_of(out[NEAR * LANES + lane], out[FAR * LANES + lane])


@subroutine
def read_patches(
    values: Array, stride: int, offsets: Array, ys: Array, xs: Array, turns: Array, out: Array
) -> None:
    """`values` is the flattened padded tile, and `stride` its width."""
    for lane in range(LANES):
        at = (ys[lane] + MARGIN) * stride + xs[lane] + MARGIN
        turns[lane] = _orientation(values, at, stride, out[EXCESS * LANES + lane])
    for lane in range(LANES):
        at, steps = (ys[lane] + MARGIN) * stride + xs[lane] + MARGIN, offsets[turns[lane]]
        for kind in range(PATCH):
            out[kind * LANES + lane] = values[np.uintp(at + steps[kind])]


@subroutine
def read_blocks(
    blocks: Array,
    noise: Array,
    floor: float,
    ys: Array,
    xs: Array,
    rings: Array,
    ring_rows: Array,
    out: Array,
) -> None:
    """`rings` keeps the figures around one block of each column, and `ring_rows` says of which."""
    for lane in range(LANES):
        excess, column = out[EXCESS * LANES + lane], out[lane:]
        dark, down, across = int(excess < 0), ys[lane] // BLOCK, xs[lane] // BLOCK
        block, far_noise = blocks[down, across], noise[1, down, across]
        column[NEAR_NOISE * LANES], column[FAR_NOISE * LANES] = noise[0, down, across], far_noise
        column[OWN_TOP * LANES] = block[HIGHEST + dark]
        column[OWN_OPPOSITE * LANES] = block[LOWEST - dark]
        column[OWN_LEVEL * LANES], column[OWN_FLATNESS * LANES] = block[LEVEL], block[FLATNESS]
        column[OWN_ROUGHNESS * LANES] = block[ROUGHNESS]
        sigma = larger(far_noise, floor / 4)
        column[SIGMA * LANES] = sigma
        column[LOG_SIGMAS * LANES] = np.log(np.float32(abs(excess) / sigma))

        around = rings[across, dark]
        if ring_rows[across, dark] != down:
            ring_rows[across, dark] = down
            _read_rings(blocks, down, across, dark, around)
        for kind in range(AROUND_FIGURES):
            column[(AROUND + kind) * LANES] = around[kind]


@inlined
def _orientation(values: Array, at: int, stride: int, excess: float) -> int:
    """Return the turn that puts a patch's weight to the lower right, which spares eight copies."""
    falling = values[at + stride + 1] - values[at - stride - 1]
    rising = values[at + stride - 1] - values[at - stride + 1]
    down = (values[at + stride] - values[at - stride] + (falling + rising) / 2) / excess
    across = (values[at + 1] - values[at - 1] + (falling - rising) / 2) / excess
    transposed = abs(down) > abs(across) + NEGLIGIBLE
    return int(4 * transposed + 2 * (down < -NEGLIGIBLE) + (across < -NEGLIGIBLE))


@inlined
def _largest_beside(near: Array, y: int, x: int, step: int) -> float:
    """Return the largest size among the eight residuals that lie `step` away."""
    up, down = larger(y - step, 0), smaller(y + step, near.shape[0] - 1)
    left, right = larger(x - step, 0), smaller(x + step, near.shape[1] - 1)
    largest = np.float32(0)
    for row in (up, y, down):
        for column in (left, x, right):
            size = abs(near[np.uintp(row), np.uintp(column)])
            largest = larger(largest, size * np.float32(row != y or column != x))
    return float(largest)


@subroutine
def _read_rings(blocks: Array, down: int, across: int, dark: int, out: Array) -> None:
    """Tracks end, and noise, lettering and rings go on: how high do the blocks around reach?"""
    rows, columns, _ = blocks.shape
    for ring in range(1, _BLOCK_RINGS + 1):
        first = second = third = total = opposite = roughness = count = np.float32(0)
        least = np.float32(np.inf)
        for y in range(larger(down - ring, 0), smaller(down + ring + 1, rows)):
            stride = 1 if abs(y - down) == ring else 2 * ring
            x = across - ring
            while x <= across + ring:
                if 0 <= x < columns:
                    block = blocks[np.uintp(y), np.uintp(x)]
                    top = block[np.uintp(HIGHEST + dark)]
                    third = larger(third, smaller(second, top))
                    second = larger(second, smaller(first, top))
                    first, least = larger(first, top), smaller(least, top)
                    total += top
                    opposite += block[np.uintp(LOWEST - dark)]
                    roughness += block[ROUGHNESS]
                    count += np.float32(1)
                x += stride
        at, share = (ring - 1) * _PER_BLOCK_RING, np.float32(1) / larger(count, np.float32(1))
        out[at], out[at + 1], out[at + 2], out[at + 3] = first, second, third, smaller(least, first)
        out[at + 4], out[at + 5], out[at + 6] = share * total, share * opposite, share * roughness
