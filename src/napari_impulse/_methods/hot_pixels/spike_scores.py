"""Measure how far some pixels of a mirrored tile each stand out alone.

Opposite neighbours are taken in pairs, whose mean no gradient affects.
"""

from typing import NamedTuple, cast

import numpy as np

from ..._core.arrays import number_type
from ..._core.intrinsics import prefetch
from ..._core.jit import inlined, kernel
from ..._core.types import Array, Plane
from ..._kernels.nine import larger, smaller
from .spike_tile import BATCH, base_and_roof, outer_offsets, pair_offsets, stored_at, value_at

# Typed, because Python's constants would widen float32 sums.
_HALF = cast(float, np.float32(0.5))
_LEAST_RISE = cast(float, np.float32(0.6013))
_ROUGHNESS_PER_PAIR = cast(float, np.float32(1.1013 / 24))
_ROUGHNESS_PER_LINE = cast(float, np.float32(1.5013 / 8))  # Texture is often steady one way.


class Peaks(NamedTuple):
    """What the neighbours say of some pixels."""

    level: Array
    """The value that they predict."""
    excess: Array
    """The value less the level: negative for a dark pixel."""
    contrast: Array
    """The excess in the weakest direction, over the roughness of the 5x5 surroundings."""
    weakest: Array
    """The size of the excess in its weakest direction: 0 or less on a line or an edge."""
    strongest: Array


@inlined
def _pair_sum(values: Array, at: int, offset: int) -> float:
    return value_at(values, at - offset) + value_at(values, at + offset)


@inlined
def _bend(values: Array, at: int, offset: int) -> float:
    """A pixel less the mean of a pair."""
    return value_at(values, at) - _pair_sum(values, at, offset) * _HALF


@inlined
def _peak_in(
    values: Array, number: int, tolerance: float
) -> tuple[float, float, float, float, float]:
    """The fields of `Peaks` for one of a batch of windows."""
    step, width, at = BATCH, 5 * BATCH, 12 * BATCH + number
    a, b = _pair_sum(values, at, step), _pair_sum(values, at, width)
    c, d = _pair_sum(values, at, width - step), _pair_sum(values, at, width + step)
    lower, upper = larger(smaller(a, b), smaller(c, d)), smaller(larger(a, b), larger(c, d))
    median = (lower + upper) * _HALF
    centre, level = value_at(values, at), median * _HALF
    most = centre - smaller(smaller(a, b), smaller(c, d)) * _HALF
    least = centre - larger(larger(a, b), larger(c, d)) * _HALF
    # A pair's mean strays by at most half the excess, because it may hold another spike.
    clip, total = abs(centre - level), tolerance
    for inner in (a, b, c, d):
        total += smaller(clip, abs(inner - median))
    for offset in outer_offsets(step, width):
        total += smaller(clip, abs(_pair_sum(values, at, offset) - median))
    weakest, strongest = larger(least, -most), larger(most, -least)
    # Beside a sharp step every pair may straddle it, but the pixel is level with one side.
    base, roof = base_and_roof(values, step, width, at)
    rise = centre - base if centre > level else roof - centre
    weakest *= rise > _LEAST_RISE * clip
    return level, centre - level, weakest / (total * _ROUGHNESS_PER_PAIR), weakest, strongest


@kernel
def measure_batch(
    values: Array, width: int, places: Array, tolerance: float, windows: Array, peaks: Array
) -> None:
    """Lay the 5x5 windows side by side, so that the loop over them vectorises."""
    for number in range(places.size):
        corner = places[number] - 2 * width - 2
        prefetch(values, corner + 5 * width)  # The next row's peaks will read it.
        for row in range(5):
            for column in range(5):
                slot = np.uintp((5 * row + column) * BATCH + number)
                windows[slot] = stored_at(values, corner + row * width + column)
    for number in range(places.size):
        peak = _peak_in(windows, number, tolerance)
        for field in range(len(peak)):
            peaks[np.uintp(field * BATCH + number)] = peak[field]


def batch_arrays(padded: Plane) -> tuple[Array, Array]:
    """Room for the windows and the peaks of `measure_batch`, each in rows of `BATCH`."""
    return np.empty(25 * BATCH, padded.dtype), np.empty(5 * BATCH, number_type(padded))


@kernel
def _measure(
    values: Array, width: int, places: Array, tolerance: float, room: tuple[Array, ...], out: Array
) -> None:
    for start in range(0, places.size, BATCH):
        batch = places[start : start + BATCH]
        measure_batch(values, width, batch, tolerance, *room)
        for field in range(len(out)):
            for number in range(batch.size):
                out[field, np.uintp(start + number)] = stored_at(room[1], field * BATCH + number)


def measure(padded: Plane, places: Array, tolerance: float) -> Peaks:
    out, width = np.empty((5, places.size), number_type(padded)), padded.shape[1]
    _measure(padded.ravel(), width, places, out.dtype.type(tolerance), batch_arrays(padded), out)
    return Peaks(*out)


@inlined
def _change(values: Array, at: int, step: int) -> float:
    near = abs(value_at(values, at + step) - value_at(values, at - step))
    return near + abs(value_at(values, at + 2 * step) - value_at(values, at - 2 * step))


@inlined
def along_edge(values: Array, width: int, at: int, tolerance: float) -> tuple[float, float, float]:
    """The excess and contrast along the steadiest line, which an edge's curve does not affect.

    Third comes the largest excess of a neighbour along a parallel line.
    """
    steps = pair_offsets(width)
    along, least = steps[0], _change(values, at, steps[0])
    for step in (width, width - 1, width + 1):
        change = _change(values, at, step)
        steadier = change + tolerance < least
        along, least = (step if steadier else along), (change if steadier else least)
    excess = _bend(values, at, along)
    company = abs(_bend(values, at, 2 * along) - excess) / _HALF
    clip, total = abs(excess) * _HALF, tolerance + company
    for side in steps:
        for near in (at - side, at + side):
            beside = abs(_bend(values, near, along)) * (side != along)
            company, total = larger(company, beside), total + smaller(clip, beside)
    return excess, abs(excess) / (total * _ROUGHNESS_PER_LINE), company
