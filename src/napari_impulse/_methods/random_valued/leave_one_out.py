"""Predict every pixel from its neighbours alone, and say how far off it may be.

This is kriging that follows edges. Each neighbour counts as noisy in the measure that it is
doubted, and how badly the neighbours fit the covariance sets the scale of the variance.
"""

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from ..._kernels.aligned import aligned_zeros
from ..._kernels.padding import framed
from .kriging import (
    LANES,
    fill_covariances,
    find_neighbours,
    nearest_offsets,
    stretch,
    structure_tensor,
    whiten,
)

NEIGHBOURS = 12  # Of each pixel, from which it is predicted.
_LEAST_TRUST = 0.24  # A pixel with less is no neighbour.

# Noise variances, as shares of the scene's.
_NUGGET = 0.001  # Of any pixel.
_DOUBT = 0.05  # Added for each unit of the odds that it is an impulse.
_ABSENT = 1e4  # Of a neighbour that was not found.

# Lengths in pixels when trusted pixels are one pixel apart. They grow with that spacing.
_RANGE = 14.0  # Of the covariance.
_TENSOR_SIGMA = 2.7  # Of the window in which the direction of edges is measured.
_REACH = 5  # Of the search for neighbours.


@kernel
def _solve_all(
    padded: tuple[Array, Array],
    places: Array,
    found: Array,
    steps: Array,
    offsets: Array,
    local: tuple[Array, Array, Array, Array],
    inverse_range: float,
    system: Array,
    work: Array,
    products: Array,
) -> None:
    """Write the six products of each pixel's system, `LANES` pixels at a time.

    `padded` holds the values and their noise; `local` the guide and its structure tensor.
    """
    values, noise = padded
    guide, yy, xy, xx = local
    # The row after the neighbours' offsets is the target's, which stays zero.
    count, rows = found.shape[1], found.shape[1] + 1
    downs, acrosses, tensor = work[:rows], work[rows : 2 * rows], work[2 * rows :]
    for batch in range(len(products)):
        for lane in range(work.shape[1]):
            pixel = smaller(batch * LANES + lane, len(places) - 1)
            tensor[0, lane], tensor[1, lane], tensor[2, lane] = yy[pixel], xy[pixel], xx[pixel]
            place, level = places[pixel], guide[pixel]
            for k in range(count):
                exists = found[pixel, k] >= 0
                rank = np.uint16(larger(found[pixel, k], 0))
                at = np.uint64(place + steps[rank])
                downs[k, lane], acrosses[k, lane] = offsets[0, rank], offsets[1, rank]
                system[k, k, lane] = np.float32(1) + (noise[at] if exists else np.float32(_ABSENT))
                system[count + 1, k, lane] = 1
                system[count + 2, k, lane] = values[at] - level if exists else np.float32(0)
        stretch(tensor, inverse_range, downs, acrosses)
        fill_covariances(downs, acrosses, system)
        whiten(system, products[batch])


def predict_from_neighbours(
    values: Array, trust: Array, guide: Array, spacing: float
) -> tuple[Array, Array]:
    """Return the mean and variance of each pixel, given the nearest trusted ones but not itself.

    All planes are float32 from 0 to 1. `trust` is the chance that a value is intact, `guide` a
    first estimate that shows where edges run, and `spacing` the usual distance of intact pixels.
    """
    reach = round(_REACH * spacing)
    offsets, known = nearest_offsets(reach), framed(trust > _LEAST_TRUST, reach)
    steps = offsets[0] * known.shape[1] + offsets[1]
    places = np.flatnonzero(framed(np.ones(values.shape, bool), reach))
    found = np.empty((values.size, NEIGHBOURS), np.int16)
    find_neighbours(known.ravel(), places, steps, found)

    noise = _NUGGET + _DOUBT * (1 - trust) / np.maximum(trust, _LEAST_TRUST)
    padded = framed(values, reach).ravel(), framed(noise, reach).ravel()
    yy, xy, xx = structure_tensor(guide, 1.0, _TENSOR_SIGMA * spacing**0.6)
    products = np.empty((-(-values.size // LANES), 6, LANES), np.float32)
    _solve_all(
        padded,
        places,
        found,
        steps,
        offsets.astype(np.float32),
        (guide.ravel(), yy.ravel(), xy.ravel(), xx.ravel()),
        1 / (_RANGE * spacing**0.7),
        aligned_zeros(NEIGHBOURS + 3, NEIGHBOURS, LANES),
        aligned_zeros(2 * (NEIGHBOURS + 1) + 3, LANES),
        products,
    )
    planes = products.transpose(1, 0, 2).reshape(6, -1)[:, : values.size]
    shift, variance = _moments(planes.reshape(6, *values.shape))
    return guide + shift, variance


def _moments(products: Array) -> tuple[Array, Array]:
    """Return ordinary kriging's mean and variance, from the products that `whiten` gives."""
    explained, weight, ones, estimate, total, energy = products
    level, spare = total / ones, 1 - weight
    unexplained = np.maximum(1 - explained + spare * spare / ones, 0) + _NUGGET
    scale = np.maximum(energy - total * level, 0) / (NEIGHBOURS - 1)
    return estimate + spare * level, unexplained * scale
