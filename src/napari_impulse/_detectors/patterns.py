"""Sums and bit patterns of the square blocks of a bilevel plane."""

import numpy as np

from .._core.types import Array, Mask

CENTRE_BIT = 1 << 4
"""The bit of the middle pixel in the code of a 3 x 3 block."""


def _shifts(array: Array, size: int, axis: int) -> list[Array]:
    length = max(array.shape[axis] - size + 1, 0)
    starts = [slice(start, start + length) for start in range(size)]
    return [array[:, part] if axis else array[part] for part in starts]


def block_sums(ink: Array, size: int) -> Array:
    """The ink in every block that lies within the plane, by its top left corner."""
    sums = ink.astype(np.min_scalar_type(size * size)) if ink.dtype == np.bool_ else ink
    for axis in (0, 1):
        first, *others = _shifts(sums, size, axis)
        sums = first.copy()
        for other in others:
            sums += other
    return sums


def block_codes(ink: Mask, size: int) -> Array:
    """Like `block_sums`, but bit ``row * size + column`` holds that pixel of the block."""
    codes: Array = ink.astype(np.uint8)
    for axis, bits in ((1, 1), (0, size)):
        *others, last = _shifts(codes, size, axis)
        codes = last.astype(np.min_scalar_type(2 ** (size * bits) - 1))
        for other in reversed(others):
            codes *= 2**bits  # NumPy multiplies faster than it shifts.
            codes |= other
    return codes


def whole_blocks(values: Array, missing: Mask, size: int) -> Array:
    """From one value for each block, those of the blocks that have no missing pixel."""
    return values[block_sums(missing, size) == 0] if missing.any() else values.ravel()
