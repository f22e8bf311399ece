"""Find pixels that might be spikes, and measure how far each stands out alone.

A tile is mirrored at its edges and flattened, so a neighbour is a fixed offset from a pixel.
Opposite neighbours are taken in pairs, whose mean no gradient affects.
"""

from typing import NamedTuple, TypeAlias, cast

import numpy as np

from .._core.jit import inlined, kernel
from .._core.types import Array, Plane
from .._restorers.nine import larger, smaller
from .noise_model import NoiseModel

MARGIN = 2

CLEAN, SPIKE, OUTSIDE = 0, 1, 2
"""The marks of a mirrored tile. Its margin and its missing values are outside."""

Variance: TypeAlias = tuple[float, float, float, float]

# Typed constants: Python's would widen float32 sums, and compile helpers once for each value.
ONE_STEP = cast(int, np.intp(1))
_HALF = cast(float, np.float32(0.5))
_LEAST_RISE = cast(float, np.float32(0.6013))
_ROUGHNESS_PER_PAIR = cast(float, np.float32(1.1013 / 24))
_ROUGHNESS_PER_LINE = cast(float, np.float32(1.5013 / 8))  # Texture is often steady one way.

# The top six bits of this number times a power of two tell which power it is.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_NUMBERS = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])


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


def as_variance(model: NoiseModel, plane: Plane) -> Variance:
    number = plane.dtype.type
    return number(model.origin), number(model.intercept), number(model.slope), number(model.floor)


@kernel
def mirror_margin(padded: Plane, marks: Array) -> None:
    """Fill the margin as `numpy.pad` would with "reflect", and mark it as outside."""
    height, width = padded.shape
    for step in range(1, MARGIN + 1):
        inward = step * (height > 2 * MARGIN + 1)
        for column in range(MARGIN, width - MARGIN):
            padded[MARGIN - step, column] = padded[MARGIN + inward, column]
            padded[step - MARGIN - 1, column] = padded[-1 - MARGIN - inward, column]
            marks[MARGIN - step, column] = marks[step - MARGIN - 1, column] = OUTSIDE
    for row in range(height):
        for step in range(1, MARGIN + 1):
            inward = step * (width > 2 * MARGIN + 1)
            padded[row, MARGIN - step] = padded[row, MARGIN + inward]
            padded[row, step - MARGIN - 1] = padded[row, -1 - MARGIN - inward]
            marks[row, MARGIN - step] = marks[row, step - MARGIN - 1] = OUTSIDE


@inlined
def value_at(values: Array, place: int) -> float:
    """Unsigned, so that no time goes on allowing for negative indices."""
    value: float = values[np.uintp(place)]
    return value


@inlined
def variance_at(level: float, model: Variance) -> float:
    return larger(model[3], model[1] + model[2] * (level - model[0]))


@inlined
def _base_and_roof(values: Array, width: int, at: int) -> tuple[float, float]:
    """The lowest value that tops some pair, and the highest that lies under some pair."""
    a, b = value_at(values, at - 1), value_at(values, at + 1)
    base, roof = larger(a, b), smaller(a, b)
    for offset in (width - 1, width, width + 1):
        a, b = value_at(values, at - offset), value_at(values, at + offset)
        base, roof = smaller(base, larger(a, b)), larger(roof, smaller(a, b))
    return base, roof


@kernel
def _screen(
    values: Array, width: int, limit: Variance, signs: tuple[float, float], out: Array
) -> None:
    """Mark what passes the limit above, or below, both neighbours of some pair."""
    for at in range(width + 1, values.size - width - 1):
        base, roof = _base_and_roof(values, width, at)
        rise, fall = value_at(values, at) - base, roof - value_at(values, at)
        size = larger(rise * signs[0], fall * signs[1])
        out[np.uintp(at)] = size * abs(size) > variance_at(base, limit)


@kernel
def _list_bits(words: Array, marks: Array, places: Array) -> int:
    """As `numpy.flatnonzero` for the clean pixels, and much faster where a few per cent are set."""
    count = 0
    for number in range(words.size):
        word = words[number]
        while word:
            rest = word & (word - np.uint64(1))
            bit = _BIT_NUMBERS[((word - rest) * np.uint64(_DE_BRUIJN)) >> np.uint64(58)]
            places[np.uintp(count)] = at = 64 * number + bit
            count, word = count + (value_at(marks, at) == CLEAN), rest
    return count


def screen(padded: Plane, marks: Array, limit: NoiseModel, bright: bool, dark: bool) -> Array:
    """The places worth a careful test. Every spike, and a corner of every cluster, is one."""
    width, number = padded.shape[1], padded.dtype.type
    passed = np.empty(-(-padded.size // 64) * 64, bool)
    passed[: width + 1] = passed[padded.size - width - 1 :] = False
    _screen(
        padded.ravel(), width, as_variance(limit, padded), (number(bright), number(dark)), passed
    )
    words = np.packbits(passed, bitorder="little").view("<u8")
    places = np.empty(np.count_nonzero(passed), np.intp)
    return places[: _list_bits(words, marks.ravel(), places)]


@inlined
def _pair_sum(values: Array, at: int, offset: int) -> float:
    return value_at(values, at - offset) + value_at(values, at + offset)


@inlined
def _bend(values: Array, at: int, offset: int) -> float:
    """A pixel less the mean of a pair."""
    return value_at(values, at) - _pair_sum(values, at, offset) * _HALF


@inlined
def pair_offsets(width: int) -> tuple[int, int, int, int]:
    """One of each opposite pair among the 8 neighbours: the two axes, then the diagonals."""
    return ONE_STEP, width, width - 1, width + 1


@inlined
def outer_offsets(width: int) -> tuple[int, ...]:
    """One of each opposite pair among the 16 pixels that are two steps away."""
    two = 2 * width
    return 2 * ONE_STEP, width - 2, width + 2, two - 2, two - 1, two, two + 1, two + 2


@inlined
def peak_at(
    values: Array, width: int, at: int, tolerance: float
) -> tuple[float, float, float, float, float]:
    """The fields of `Peaks` for one pixel."""
    a, b = _pair_sum(values, at, ONE_STEP), _pair_sum(values, at, width)
    c, d = _pair_sum(values, at, width - 1), _pair_sum(values, at, width + 1)
    lower, upper = larger(smaller(a, b), smaller(c, d)), smaller(larger(a, b), larger(c, d))
    median = (lower + upper) * _HALF
    centre, level = value_at(values, at), median * _HALF
    most = centre - smaller(smaller(a, b), smaller(c, d)) * _HALF
    least = centre - larger(larger(a, b), larger(c, d)) * _HALF
    # A pair's mean strays by at most half the excess, because it may hold another spike.
    clip, total = abs(centre - level), tolerance
    for inner in (a, b, c, d):
        total += smaller(clip, abs(inner - median))
    for offset in outer_offsets(width):
        total += smaller(clip, abs(_pair_sum(values, at, offset) - median))
    weakest, strongest = larger(least, -most), larger(most, -least)
    # Beside a sharp step every pair may straddle it, but the pixel is level with one side.
    base, roof = _base_and_roof(values, width, at)
    rise = centre - base if centre > level else roof - centre
    weakest *= rise > _LEAST_RISE * clip
    return level, centre - level, weakest / (total * _ROUGHNESS_PER_PAIR), weakest, strongest


@kernel
def _measure(values: Array, width: int, places: Array, tolerance: float, out: Array) -> None:
    for number in range(places.size):
        peak = peak_at(values, width, places[number], tolerance)
        for field in range(len(peak)):
            out[field, number] = peak[field]


def measure(padded: Plane, places: Array, tolerance: float) -> Peaks:
    out = np.empty((5, places.size), padded.dtype)
    _measure(padded.ravel(), padded.shape[1], places, padded.dtype.type(tolerance), out)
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
