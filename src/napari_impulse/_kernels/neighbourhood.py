"""Statistics of one 3x3 window, held as a tuple in reading order. NaN is left out of all."""

from typing import TypeAlias

import numpy as np

from .._core.jit import inlined, subroutine
from .._core.scalars import larger, smaller
from .._core.types import Plane

Neighbourhood: TypeAlias = tuple[float, float, float, float, float, float, float, float, float]

CENTRE = 4


@subroutine
def _value_at(plane: Plane, row: int, column: int) -> float:
    inside = 0 <= row < plane.shape[0] and 0 <= column < plane.shape[1]
    return np.float64(plane[row, column]) if inside else np.nan


@inlined
def _three_at(plane: Plane, row: int, column: int) -> tuple[float, float, float]:
    if 0 <= row < plane.shape[0] and 0 < column < plane.shape[1] - 1:
        # Unsigned indices spare the test for negative ones.
        y, x, one = np.uint64(row), np.uint64(column), np.uint64(1)
        return np.float64(plane[y, x - one]), np.float64(plane[y, x]), np.float64(plane[y, x + one])
    left, right = _value_at(plane, row, column - 1), _value_at(plane, row, column + 1)
    return left, _value_at(plane, row, column), right


@inlined
def neighbourhood_at(plane: Plane, row: int, column: int) -> Neighbourhood:
    """Return the window around a pixel, with NaN beyond the plane."""
    a, b, c = _three_at(plane, row - 1, column)
    d, e, f = _three_at(plane, row, column)
    g, h, i = _three_at(plane, row + 1, column)
    return a, b, c, d, e, f, g, h, i


@inlined
def _if_between(value: float, low: float, high: float) -> float:
    return value if (low < value) & (value < high) else np.nan


@inlined
def between(window: Neighbourhood, low: float, high: float) -> Neighbourhood:
    """Return the window without its extremes."""
    return (
        _if_between(window[0], low, high),
        _if_between(window[1], low, high),
        _if_between(window[2], low, high),
        _if_between(window[3], low, high),
        _if_between(window[4], low, high),
        _if_between(window[5], low, high),
        _if_between(window[6], low, high),
        _if_between(window[7], low, high),
        _if_between(window[8], low, high),
    )


@inlined
def edges(window: Neighbourhood) -> Neighbourhood:
    return np.nan, window[1], np.nan, window[3], np.nan, window[5], np.nan, window[7], np.nan


@inlined
def diagonals(window: Neighbourhood) -> Neighbourhood:
    return window[0], np.nan, window[2], np.nan, np.nan, np.nan, window[6], np.nan, window[8]


@inlined
def neighbours(window: Neighbourhood) -> Neighbourhood:
    a, b, c, d, _, f, g, h, i = window
    return a, b, c, d, np.nan, f, g, h, i


@inlined
def bounds(window: Neighbourhood) -> tuple[float, float]:
    """Return the smallest and largest value; inf and -inf if there is none."""
    least, most = np.inf, -np.inf
    for value in window:
        least, most = smaller(least, value), larger(most, value)
    return least, most


@inlined
def _excess(window: Neighbourhood, least: float) -> tuple[float, int]:
    """Return the sum of the differences from `least`, exact in a flat window, and their number."""
    total, count = 0.0, 0
    for value in window:
        total += larger(0.0, value - least)
        count += value == value
    return total, count


@subroutine
def mean(window: Neighbourhood) -> float:
    """Return NaN if there is no value."""
    least, _ = bounds(window)
    total, count = _excess(window, least)
    return least + total / count


@subroutine
def winsorized_mean(window: Neighbourhood) -> float:
    """Return the mean with the smallest and largest value counted twice; NaN if there is none."""
    least, most = bounds(window)
    total, count = _excess(window, least)
    return least + (total + (most - least)) / (count + 2)


@subroutine
def _middles(window: Neighbourhood) -> tuple[float, float]:
    """Return the two middle values, by counting ranks: that needs no buffer and no branch."""
    count = 0
    for value in window:
        count += value == value
    lower = upper = -np.inf
    for value in window:
        rank = 0
        for other in window:
            rank += other < value
        lower = larger(lower, value if 2 * rank < count else -np.inf)
        upper = larger(upper, value if 2 * rank <= count else -np.inf)
    return lower, upper


@subroutine
def median(window: Neighbourhood) -> float:
    """Return NaN if there is no value, and halfway between two middle values."""
    lower, upper = _middles(window)
    return lower + (upper - lower) / 2


@subroutine
def nearest_median(window: Neighbourhood) -> float:
    """Return the middle value nearer the centre's, which is never a blend with an impulse."""
    lower, upper = _middles(window)
    return smaller(upper, larger(lower, window[CENTRE]))


@inlined
def minimum_maximum(window: Neighbourhood) -> float:
    """Return alajlan's estimate from the four pairs of opposite neighbours.

    The neighbours' median stands in for one that is missing.
    """
    total = 0.0
    for value in window:
        total += value
    complete = total == total
    stand_in = np.nan if complete else median(neighbours(window))
    lowest_top, highest_bottom = np.inf, -np.inf
    for place in range(CENTRE):
        first, second = window[place], window[8 - place]
        first = first if first == first else stand_in
        second = second if second == second else stand_in
        lowest_top = smaller(lowest_top, larger(first, second))
        highest_bottom = larger(highest_bottom, smaller(first, second))
    return lowest_top + (highest_bottom - lowest_top) / 2
