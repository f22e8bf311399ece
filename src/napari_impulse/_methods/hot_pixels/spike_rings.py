"""Judge a peak as part of a cluster, against the ring of pixels two steps from it."""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import number_type
from ..._core.intrinsics import as_float, prefetch
from ..._core.jit import inlined, kernel
from ..._core.types import Array, Plane
from ..._kernels.nine import larger, smaller
from ..._kernels.noise_model import NoiseModel
from .pairs import prefetch_around
from .spike_tile import (
    BATCH,
    ONE_STEP,
    SPIKE,
    Variance,
    as_variance,
    outer_offsets,
    pair_offsets,
    stored_at,
    value_at,
    variance_at,
)

_SPREAD_PER_SIGMA = 1.413
"""The narrowest range that holds 10 of 16 normal values is about this wide."""

_TIED = 1.0013


class Clusters(NamedTuple):
    """What the ring says of some pixels."""

    background: Array
    height: Array
    """The value less the background."""
    doubt: Array
    """The larger of the noise and the ring's roughness."""
    sharpness: Array
    """The height squared, over the product of the two neighbours' heights on the sharper axis.

    It is exp(1 / sigma²) for a Gaussian spot, wherever its centre lies within the pixel, and 0
    for a pixel that is not a peak. No neighbour is taken to be lower than the doubt.
    """
    line_sharpness: Array
    """The same with the diagonals too, which is fair to slanting tracks but harsh on spots."""


def _sorting_network(size: int) -> Array:
    """The pairs that Batcher's odd-even merge sort compares, for a power of two."""
    spans = [2**power for power in range(size.bit_length() - 1)]
    pairs = [
        (first, first + gap)
        for span in spans
        for gap in reversed([gap for gap in spans if gap <= span])
        for start in range(gap % span, size - gap, 2 * gap)
        for first in range(start, start + gap)
        if first // (2 * span) == (first + gap) // (2 * span)
    ]
    return np.array(pairs, np.intp)


_NETWORK = _sorting_network(16)


@kernel
def _ring_statistics(values: Array, places: Array, width: int, ring: Array, out: Array) -> None:
    """Sort the rings of a batch of places side by side, which vectorises and never branches."""
    batch, outer = ring.shape[1], outer_offsets(ONE_STEP, width)
    for start in range(0, places.size, batch):
        count = min(batch, places.size - start)
        for number in range(count):
            at = places[np.uintp(start + number)]
            prefetch(values, at + 3 * width)  # The next row's rings will read it.
            for pair in range(8):
                ring[pair, number] = stored_at(values, at + outer[pair])
                ring[pair + 8, number] = stored_at(values, at - outer[pair])
        for step in range(len(_NETWORK)):
            first, second = ring[_NETWORK[step, 0]], ring[_NETWORK[step, 1]]
            for number in range(count):
                a, b = first[number], second[number]
                first[number], second[number] = smaller(a, b), larger(a, b)
        for number in range(count):
            spread = as_float(ring[9, number]) - as_float(ring[0, number])
            for low in range(1, 7):
                gap = as_float(ring[low + 9, number]) - as_float(ring[low, number])
                spread = smaller(spread, gap)
            out[0, start + number] = (ring[7, number] + ring[8, number]) / 2
            out[1, start + number] = spread / _SPREAD_PER_SIGMA


def surroundings(padded: Plane, places: Array) -> Array:
    """The background and its roughness, from the 16 pixels that are two steps from each place.

    Up to six of those may belong to a cluster, and at a corner of one only five do.
    """
    out, ring = np.empty((2, places.size), number_type(padded)), np.empty((16, BATCH), padded.dtype)
    _ring_statistics(padded.ravel(), places, padded.shape[1], ring, out)
    return out


@inlined
def _raised(values: Array, marks: Array, at: int, ground: float) -> float:
    """A spike that has been found already says nothing about its neighbour."""
    return (value_at(values, at) - ground) * (stored_at(marks, at) != SPIKE)


@kernel
def _sharpness(
    values: Array, marks: Array, width: int, places: Array, ring: Array, noise: Variance, out: Array
) -> None:
    for number in range(places.size):
        at, ground = places[number], ring[0, number]
        prefetch_around(values, marks, width, at + width)
        height = value_at(values, at) - ground
        doubt = larger(np.sqrt(variance_at(ground, noise)), ring[1, number])
        scale = 1 / height
        least, highest, on_axes, on_diagonals = abs(doubt * scale), 0.0, np.inf, np.inf
        for offset in pair_offsets(width):
            before = larger(least, _raised(values, marks, at - offset, ground) * scale)
            after = larger(least, _raised(values, marks, at + offset, ground) * scale)
            highest = larger(highest, larger(before, after))
            if offset == 1 or offset == width:
                on_axes = smaller(on_axes, before * after)
            else:
                on_diagonals = smaller(on_diagonals, before * after)
        peak = highest < _TIED
        out[0, number], out[1, number] = height, doubt
        out[2, number] = peak / on_axes
        out[3, number] = peak / smaller(on_axes, np.sqrt(on_diagonals))


def measure_clusters(padded: Plane, marks: Array, places: Array, noise: NoiseModel) -> Clusters:
    ring, out = surroundings(padded, places), np.empty((4, places.size), number_type(padded))
    _sharpness(
        padded.ravel(),
        marks.ravel(),
        padded.shape[1],
        places,
        ring,
        as_variance(noise, padded),
        out,
    )
    return Clusters(ring[0], *out)
