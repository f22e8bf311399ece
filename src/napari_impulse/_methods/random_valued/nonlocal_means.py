"""Predict every pixel from nearby ones whose surroundings look like its own."""

from typing import NamedTuple

import numpy as np

from ..._core.jit import fast_kernel
from ..._core.types import Array
from ..._kernels.blur import blur
from ..._kernels.padding import framed, mirrored

SEARCH = 4  # Pixels: the radius within which similar patches are sought.
PATCH_SIGMA = 1.1  # Pixels, of the Gaussian window in which they are compared.
_TYPICAL_MISMATCH = 1e-3  # Only keeps the weights inside float32's range.
_LEAST_WEIGHT = 1e-30  # Keeps their sum from being 0.


class PatchPrediction(NamedTuple):
    """The mean and variance of the patches' centres, and the mean square of their difference."""

    mean: Array
    variance: Array
    mismatch: Array


@fast_kernel
def _add_votes(mismatch: Array, trust: Array, values: Array, guide: Array, sums: Array) -> None:
    """Add one patch's centre to each pixel, weighted by its mismatch to the power -5."""
    weights, shifts, squares, mismatches = sums[0], sums[1], sums[2], sums[3]
    for at in range(len(guide)):
        likeness = np.float32(_TYPICAL_MISMATCH) / mismatch[at]
        square, shift = likeness * likeness, values[at] - guide[at]
        weight = square * square * likeness * trust[at]
        weights[at] += weight
        shifts[at] += weight * shift
        squares[at] += weight * shift * shift
        mismatches[at] += weight * mismatch[at]


def predict_from_patches(
    values: Array, trust: Array, guide: Array, least_mismatch: float
) -> PatchPrediction:
    """Return the non-local mean of each pixel. All planes are float32 from 0 to 1.

    Patches are compared in `guide`, without their centres.
    """
    margin = 2 * SEARCH  # Room for the farthest patch.
    shape = height, width = values.shape[0] + 2 * margin, values.shape[1] + 2 * margin
    values, trust = (framed(plane, margin).ravel() for plane in (values, trust))
    padded = mirrored(guide, margin).ravel()
    centre_weight = blur(framed(np.ones((1, 1), np.float32), margin), PATCH_SIGMA).max()
    inner = slice(margin * width, (height - margin) * width)
    sums, squares = np.zeros((4, inner.stop - inner.start), np.float32), np.zeros_like(padded)
    # Two pixels are as alike seen from either, so each step serves in both directions.
    for step in _steps(width):
        np.square(padded[step:] - padded[:-step], out=squares[:-step])
        mismatch = blur(squares.reshape(shape), PATCH_SIGMA).ravel()
        mismatch -= centre_weight * squares
        mismatch += least_mismatch
        ahead, behind = (slice(inner.start + by, inner.stop + by) for by in (step, -step))
        _add_votes(mismatch[inner], trust[ahead], values[ahead], padded[inner], sums)
        _add_votes(mismatch[behind], trust[behind], values[behind], padded[inner], sums)
    weight, *totals = sums.reshape(4, -1, width)[:, :, margin:-margin]
    shift, square, mismatch = (total / (weight + _LEAST_WEIGHT) for total in totals)
    return PatchPrediction(guide + shift, np.maximum(square - shift * shift, 0), mismatch)


def _steps(width: int) -> list[int]:
    """Return the forward half of the search disc, as distances in a flattened plane."""
    around = range(-SEARCH, SEARCH + 1)
    return [
        down * width + across
        for down in around
        for across in around
        if (down, across) > (0, 0) and down**2 + across**2 <= SEARCH**2 + 1
    ]
