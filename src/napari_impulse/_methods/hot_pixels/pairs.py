"""Fill scattered pixels of a tile, at a cost that depends only on their number.

Pixels are named by their place in the flattened tile. Those whose mark is not 0 get no weight.
"""

import numpy as np

from ..._core.arrays import number_type
from ..._core.intrinsics import as_float, prefetch
from ..._core.jit import inlined, kernel
from ..._core.types import Array, Plane

_ENOUGH_FOR_A_MEDIAN = 5
_AHEAD = 16


@inlined
def prefetch_around(values: Array, marks: Array, width: int, at: int) -> None:
    """Start to load a place's neighbours. No processor foresees the next of scattered places."""
    for near in (at - width, at, at + width):
        prefetch(values, near)
        prefetch(marks, near)


@kernel
def _from_pairs(
    values: Array, marks: Array, width: int, places: Array, steepness: float, out: Array
) -> None:
    one = steepness / steepness  # In the plane's own type, which keeps float32 fast.
    zero, two = one - one, one + one
    for number in range(places.size):
        at = places[number]
        prefetch_around(values, marks, width, places[min(number + _AHEAD, places.size - 1)])
        reference = total = weights = zero
        for offset, nearness in (
            (np.intp(1), two),
            (width, two),
            (width - 1, one),
            (width + 1, one),
        ):
            before, after = np.uintp(at - offset), np.uintp(at + offset)
            a, b = as_float(values[before]), as_float(values[after])
            gap = (a - b) * steepness
            weight = nearness * (marks[before] | marks[after] == 0) / (one + gap * gap)
            reference = a if weights == 0 else reference
            total += weight * ((a - reference) + (b - reference))
            weights += weight
        out[number] = reference + total / (two * weights)


@kernel
def _from_nearest(
    plane: Plane, marks: Array, places: Array, most: int, held: Array, out: Array
) -> None:
    height, width = plane.shape
    for number in range(places.size):
        if out[number] == out[number]:
            continue
        row, column = places[number] // width, places[number] % width
        count = radius = 0
        while count < _ENOUGH_FOR_A_MEDIAN and radius < most:
            count, radius = 0, radius + 1
            for y in range(max(row - radius, 0), min(row + radius + 1, height)):
                for x in range(max(column - radius, 0), min(column + radius + 1, width)):
                    if marks[y, x] == 0:
                        slot, count = count, count + 1
                        while slot > 0 and held[slot - 1] > plane[y, x]:
                            held[slot] = held[slot - 1]
                            slot -= 1
                        held[slot] = plane[y, x]
        out[number] = held[(count - 1) // 2] / 2 + held[count // 2] / 2 if count else np.nan


def _fill_rest(plane: Plane, marks: Array, places: Array, radius: int, out: Array) -> Array:
    _from_nearest(plane, marks, places, radius, np.empty((2 * radius + 1) ** 2, out.dtype), out)
    return out


def nearest_medians(plane: Plane, marks: Array, places: Array, radius: int) -> Array:
    """The median of the smallest window, up to `radius`, with enough unmarked pixels; else NaN."""
    return _fill_rest(plane, marks, places, radius, np.full(places.size, np.nan, plane.dtype))


def pair_means(plane: Plane, marks: Array, places: Array, step: float, radius: int) -> Array:
    """Average the unmarked pairs of opposite neighbours, or take the nearest median if none is.

    A pair that differs by more than `step` lies across an edge, and counts for less. No place
    may be at the border of the plane.
    """
    out = np.empty(places.size, number_type(plane))
    _from_pairs(plane.ravel(), marks.ravel(), plane.shape[1], places, out.dtype.type(1 / step), out)
    return _fill_rest(plane, marks, places, radius, out)
