"""Sums and bit patterns of the square blocks of a bilevel plane."""

import numpy as np

from .._core.jit import kernel
from .._core.types import Array, Mask

CENTRE_BIT = 1 << 4
"""The bit of the middle pixel in the code of a 3 x 3 block."""


@kernel
def _correlate(ink: Array, down: Array, across: Array, line: Array, out: Array) -> None:
    """Write the correlation of the ink with a separable kernel."""
    for y in range(out.shape[0]):
        totals = out[y]
        for row in range(down.size):
            pixels, weight = ink[y + row], down[row]
            for x in range(line.size):
                line[x] = (line[x] if row else 0) + pixels[x] * weight
        for column in range(across.size):
            weight = across[column]
            for x in range(totals.size):
                totals[x] = (totals[x] if column else 0) + line[np.uintp(x + column)] * weight


def _weighted_blocks(ink: Mask, down: Array, across: Array) -> Array:
    out = np.empty([max(side - down.size + 1, 0) for side in ink.shape], down.dtype)
    line = np.empty(ink.shape[1], down.dtype)
    _correlate(np.ascontiguousarray(ink).view(np.uint8), down, across, line, out)
    return out


def block_sums(ink: Mask, size: int) -> Array:
    """Return the ink in every block that lies within the plane, by its top left corner."""
    if size == 1:  # The core of kFill's usual window.
        return ink.view(np.uint8)
    ones = np.ones(size, np.min_scalar_type(size * size))
    return _weighted_blocks(ink, ones, ones)


def block_codes(ink: Mask, size: int) -> Array:
    """Return a code for each such block, whose bit ``row * size + column`` is that pixel."""
    across = 2 ** np.arange(size, dtype=np.min_scalar_type(2 ** (size * size) - 1))
    return _weighted_blocks(ink, across**size, across)


def whole_blocks(values: Array, missing: Mask, size: int) -> Array:
    """Return the values, one for each block, of those blocks that have no missing pixel."""
    return values[block_sums(missing, size) == 0] if missing.any() else values.ravel()
