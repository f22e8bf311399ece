"""Find pixels that might be spikes, and measure how far each stands out alone.

A tile is mirrored at its edges and flattened, so a neighbour is a fixed offset from a pixel.
Opposite neighbours are taken in pairs, whose mean no gradient affects.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from .._core.jit import inlined, kernel
from .._core.types import Array, Plane
from .._restorers.nine import larger, smaller
from .noise_model import NoiseModel

MARGIN = 2

CLEAN, SPIKE, OUTSIDE = 0, 1, 2
"""The marks of a mirrored tile. Its margin and its missing values are outside."""

Variance: TypeAlias = tuple[float, float, float, float]

_HALF = np.float32(0.5)
_ROUGHNESS_PER_PAIR = np.float32(1.1013 / 12)
_ROUGHNESS_PER_LINE = np.float32(1.5013 / 8)  # Texture is often steady in one direction by chance.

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


def fill_margin(padded: Array, value: int) -> None:
    padded[:MARGIN] = padded[-MARGIN:] = padded[:, :MARGIN] = padded[:, -MARGIN:] = value


@inlined
def value_at(values: Array, place: int) -> float:
    """Unsigned, so that no time goes on allowing for negative indices."""
    value: float = values[np.uintp(place)]
    return value


@inlined
def variance_at(level: float, model: Variance) -> float:
    return larger(model[3], model[1] + model[2] * (level - model[0]))


@kernel
def _screen(
    values: Array, width: int, limit: Variance, bright: bool, dark: bool, out: Array
) -> None:
    """Mark what passes the limit above, or below, both neighbours of some pair."""
    for at in range(width + 1, values.size - width - 1):
        a, b = value_at(values, at - 1), value_at(values, at + 1)
        base, roof = larger(a, b), smaller(a, b)
        for offset in (width - 1, width, width + 1):
            a, b = value_at(values, at - offset), value_at(values, at + offset)
            base, roof = smaller(base, larger(a, b)), larger(roof, smaller(a, b))
        rise, fall = value_at(values, at) - base, roof - value_at(values, at)
        above = bright & (rise * abs(rise) > variance_at(base, limit))
        below = dark & (fall * abs(fall) > variance_at(roof, limit))
        out[np.uintp(at)] = above | below


@kernel
def _list_bits(words: Array, places: Array) -> None:
    count = 0
    for number in range(words.size):
        word = words[number]
        while word:
            rest = word & (word - np.uint64(1))
            bit = _BIT_NUMBERS[((word - rest) * np.uint64(_DE_BRUIJN)) >> np.uint64(58)]
            places[np.uintp(count)] = 64 * number + bit
            count, word = count + 1, rest


def places_of(mask: Array) -> Array:
    """As `numpy.flatnonzero`, and several times faster where a few per cent are set."""
    packed = np.zeros(-(-mask.size // 64) * 8, np.uint8)
    packed[: -(-mask.size // 8)] = np.packbits(mask, bitorder="little")
    places = np.empty(np.count_nonzero(mask), np.intp)
    _list_bits(packed.view("<u8"), places)
    return places


def screen(padded: Plane, marks: Array, limit: NoiseModel, bright: bool, dark: bool) -> Array:
    """The places worth a careful test. Every spike, and a corner of every cluster, is one."""
    passed = np.empty(padded.shape, bool)
    _screen(
        padded.ravel(), padded.shape[1], as_variance(limit, padded), bright, dark, passed.ravel()
    )
    fill_margin(passed, False)
    places = places_of(passed)
    return np.asarray(places[marks.ravel()[places] == CLEAN])


@inlined
def bend(values: Array, at: int, offset: int) -> float:
    """A pixel less the mean of a pair: exactly 0 where the image is flat."""
    centre = value_at(values, at)
    return (
        (centre - value_at(values, at - offset)) + (centre - value_at(values, at + offset))
    ) * _HALF


@inlined
def outer_offsets(width: int) -> tuple[int, ...]:
    """One of each opposite pair among the 16 pixels that are two steps away."""
    two = 2 * width
    return np.intp(2), width - 2, width + 2, two - 2, two - 1, two, two + 1, two + 2


@kernel
def _measure(values: Array, width: int, places: Array, tolerance: float, out: Array) -> None:
    for number in range(places.size):
        at = places[number]
        a, b = bend(values, at, 1), bend(values, at, width)
        c, d = bend(values, at, width - 1), bend(values, at, width + 1)
        excess = (
            larger(smaller(a, b), smaller(c, d)) + smaller(larger(a, b), larger(c, d))
        ) * _HALF
        lowest, highest = smaller(smaller(a, b), smaller(c, d)), larger(larger(a, b), larger(c, d))
        # A pair counts only up to half the excess, because it may hold another spike.
        clip, total = abs(excess) * _HALF, tolerance
        for inner in (a, b, c, d):
            total += smaller(clip, abs(inner - excess))
        for offset in outer_offsets(width):
            total += smaller(clip, abs(bend(values, at, offset) - excess))
        weakest, strongest = larger(lowest, -highest), larger(highest, -lowest)
        out[0, number] = value_at(values, at) - excess
        out[1, number] = excess
        out[2, number] = weakest / (total * _ROUGHNESS_PER_PAIR)
        out[3, number], out[4, number] = weakest, strongest


def measure(padded: Plane, places: Array, tolerance: float) -> Peaks:
    out = np.empty((5, places.size), padded.dtype)
    _measure(padded.ravel(), padded.shape[1], places, padded.dtype.type(tolerance), out)
    return Peaks(*out)


@inlined
def _change(values: Array, at: int, step: int) -> float:
    near = abs(value_at(values, at + step) - value_at(values, at - step))
    return near + abs(value_at(values, at + 2 * step) - value_at(values, at - 2 * step))


@inlined
def along_edge(values: Array, width: int, at: int, tolerance: float) -> tuple[float, float]:
    """The excess and contrast along the steadiest line, which an edge's curve does not affect."""
    steps = (np.intp(1), width, width - 1, width + 1)
    along, least = steps[0], _change(values, at, steps[0])
    for step in (width, width - 1, width + 1):
        change = _change(values, at, step)
        steadier = change + tolerance < least
        along, least = (step if steadier else along), (change if steadier else least)
    excess = bend(values, at, along)
    clip, total = abs(excess) * _HALF, tolerance + 2 * abs(bend(values, at, 2 * along) - excess)
    for side in steps:
        beside = smaller(clip, abs(bend(values, at + side, along)))
        beside += smaller(clip, abs(bend(values, at - side, along)))
        total += beside * (side != along)
    return excess, abs(excess) / (total * _ROUGHNESS_PER_LINE)
