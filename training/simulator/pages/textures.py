"""Random fields, cut from a few large ones, because making each afresh would double the time."""

from functools import cache

import numpy as np

from ..chance import Array, Chance, Shape

_SIDE, _RUNG = 1280, 1.2


@cache
def _whole(rung: int) -> Array:
    return Chance(rung + 100, 2).field((_SIDE, _SIDE), _RUNG**rung)


def texture(chance: Chance, shape: Shape, size: float = 0.1) -> Array:
    """Of sigma 1, blurred to about `size` pixels."""
    whole = _whole(round(np.log(size) / np.log(_RUNG)))[:: chance.choice([1, -1])]
    top, left = chance.integers(0, np.subtract(_SIDE, shape))
    return whole[top : top + shape[0], left : left + shape[1]] * chance.pick({1: 1, -1: 1})
