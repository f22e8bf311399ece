"""Find the few pixels of a mirrored tile that might be spikes, at vector speed."""

import numpy as np

from ..._core.arrays import number_type
from ..._core.jit import kernel
from ..._core.types import Array, Plane
from ..._kernels.nine import larger
from ..._kernels.noise_model import NoiseModel
from .spike_tile import (
    CLEAN,
    ONE_STEP,
    Variance,
    as_variance,
    base_and_roof,
    stored_at,
    value_at,
    variance_at,
)

# The top six bits of this number times a power of two tell which power it is.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_NUMBERS = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])
_USUAL_BITS = 3
"""Listed from every word and overwritten if not set, because a loop of one length is predicted."""


@kernel
def _screen(
    values: Array, marks: Array, width: int, limit: Variance, signs: tuple[float, float], out: Array
) -> None:
    """Mark the clean pixels that pass the limit above, or below, both neighbours of some pair."""
    for at in range(width + 1, values.size - width - 1):
        base, roof = base_and_roof(values, ONE_STEP, width, at)
        rise, fall = value_at(values, at) - base, roof - value_at(values, at)
        size, clean = larger(rise * signs[0], fall * signs[1]), stored_at(marks, at) == CLEAN
        out[np.uintp(at)] = (size * abs(size) > variance_at(base, limit)) & clean


@kernel
def _list_bits(words: Array, counts: Array, places: Array) -> None:
    """As `numpy.flatnonzero`, and much faster where a few per cent are set."""
    listed = 0
    for number in range(words.size):
        word = words[number]
        for slot in range(listed, listed + max(counts[number], _USUAL_BITS)):
            rest = word & (word - np.uint64(1))
            bit = _BIT_NUMBERS[((word - rest) * np.uint64(_DE_BRUIJN)) >> np.uint64(58)]
            places[np.uintp(slot)], word = 64 * number + bit, rest
        listed += counts[number]


def screen(padded: Plane, marks: Array, limit: NoiseModel, bright: bool, dark: bool) -> Array:
    """The places worth a careful test. Every spike, and a corner of every cluster, is one."""
    width, number = padded.shape[1], number_type(padded)
    passed, signs = np.empty(-(-padded.size // 64) * 64, bool), (number(bright), number(dark))
    passed[: width + 1] = passed[padded.size - width - 1 :] = False
    _screen(padded.ravel(), marks.ravel(), width, as_variance(limit, padded), signs, passed)
    words = np.packbits(passed, bitorder="little").view("<u8")
    counts = np.bitwise_count(words)
    places = np.empty(int(counts.sum()) + _USUAL_BITS, np.intp)
    _list_bits(words, counts, places)
    return places[:-_USUAL_BITS]
