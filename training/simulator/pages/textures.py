"""Random fields, cut from a few large ones, because making each afresh would double the time."""

from functools import cache

import numpy as np

from ..chance import Array, Chance, Shape

_SIDE = 1280
"""Pixels: more than any page has."""
_SIZE_RATIO = 1.2
"""Of the blur of one large field to that of the last."""


@cache
def _large_field(size_index: int) -> Array:
    return Chance(size_index + 100, 2).field((_SIDE, _SIDE), _SIZE_RATIO**size_index)


def texture(chance: Chance, shape: Shape, size: float = 0.1) -> Array:
    """Return a field of sigma 1, blurred to about `size` pixels."""
    size_index = round(np.log(size) / np.log(_SIZE_RATIO))
    whole = _large_field(size_index)[:: chance.choice([1, -1])]
    top, left = chance.integers(0, np.subtract(_SIDE, shape))
    return whole[top : top + shape[0], left : left + shape[1]] * chance.pick({1: 1, -1: 1})
