"""A Gaussian blur several times quicker than SciPy's, because both passes run along rows."""

import math

import numpy as np

from .._core.jit import inlined, kernel
from .._core.scalars import smaller
from .._core.types import Array, Plane


@inlined
def _mirrored(at: int, size: int) -> int:
    at %= 2 * size
    return smaller(at, 2 * size - 1 - at)


@kernel
def _blur(plane: Plane, weights: Array, line: Array, out: Plane) -> None:
    height, width = plane.shape
    radius = len(weights) - 1
    middle, own = line[radius:], weights[0]
    for row in range(height):
        centre, result = plane[row], out[row]
        for x in range(width):
            middle[x] = own * centre[x]
        for step in range(1, radius + 1):
            above = plane[_mirrored(row - step, height)]
            below = plane[_mirrored(row + step, height)]
            weight = weights[step]
            for x in range(width):
                middle[x] += weight * (above[x] + below[x])
        for step in range(radius):
            line[step] = middle[_mirrored(step - radius, width)]
            middle[width + step] = middle[_mirrored(width + step, width)]
        for x in range(width):
            result[x] = own * middle[x]
        for step in range(1, radius + 1):
            left, right, weight = line[radius - step :], line[radius + step :], weights[step]
            for x in range(width):
                result[x] += weight * (left[x] + right[x])


def blur(plane: Plane, sigma: float) -> Plane:
    """Return a plane that holds no NaN blurred out to 2.5 sigma, mirrored at its borders."""
    radius = math.ceil(2.5 * sigma)
    weights = np.exp(-0.5 * (np.arange(radius + 1) / sigma) ** 2)
    weights = (weights / (2 * weights.sum() - 1)).astype(plane.dtype)
    out = np.empty_like(plane)
    _blur(plane, weights, np.empty(plane.shape[1] + 2 * radius, plane.dtype), out)
    return out
