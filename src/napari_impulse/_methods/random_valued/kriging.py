"""Set up and solve kriging systems whose covariance is stretched along the local edge.

Many pixels' small systems are solved side by side, one in each lane of the last axis, so that
every inner loop vectorises. Below the neighbours' rows, a system has three more: the target's
covariances, ones, and the neighbours' values.
"""

from functools import cache

import numpy as np

from ..._core.jit import inlined, kernel, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Plane
from ..._kernels.blur import blur

LANES = 64  # Systems that are solved side by side.
_LEAST_ISOTROPY = 0.01  # Of the tensor's trace. It bounds the stretch along a perfect edge.
_FLAT_GRADIENT = 1e-5  # Squared, as a share of the span. Below it no direction is preferred.


@cache
def nearest_offsets(reach: int) -> Array:
    """Return rows and columns of the pixels within reach, nearest first."""
    offsets = np.indices((2 * reach + 1,) * 2).reshape(2, -1) - reach
    squares = (offsets**2).sum(axis=0)
    order = np.argsort(squares, kind="stable")[1 : np.count_nonzero(squares <= reach**2)]
    return np.ascontiguousarray(offsets[:, order])


@kernel
def find_neighbours(known: Array, places: Array, steps: Array, found: Array) -> None:
    """Write for each place the ranks in `steps` of its nearest known pixels, then -1."""
    wanted = found.shape[1]
    for pixel in range(len(places)):
        place, ranks, count = places[pixel], found[pixel], np.uint64(0)
        for rank in range(len(steps)):
            ranks[count] = rank
            count += np.uint64(known[np.uint64(place + steps[rank])])
            if count == wanted:
                break
        for k in range(np.int64(count), wanted):
            ranks[k] = -1


@kernel
def _gradient_products(guide: Plane, scale: float, products: Array) -> None:
    height, width = guide.shape
    for row in range(height):
        above, below = guide[larger(row - 1, 0)], guide[smaller(row + 1, height - 1)]
        centre = guide[row]
        yy, xy, xx = products[0, row], products[1, row], products[2, row]
        right, inner = centre[2:], xx[1:]
        for x in range(width - 2):
            inner[x] = (right[x] - centre[x]) * scale
        xx[0] = (centre[smaller(1, width - 1)] - centre[0]) * scale
        xx[width - 1] = (centre[width - 1] - centre[larger(width - 2, 0)]) * scale
        for x in range(width):
            down, across = np.float32((below[x] - above[x]) * scale), xx[x]
            yy[x], xy[x], xx[x] = down * down, down * across, across * across


def structure_tensor(guide: Plane, scale: float, sigma: float) -> list[Array]:
    """Return the local means of the gradient's products yy, xy and xx, in float32."""
    products = np.empty((3, *guide.shape), np.float32)
    _gradient_products(guide, scale, products)
    return [blur(product, sigma) for product in products]


@inlined
def _covariance(down: float, across: float) -> float:
    """Return Wendland's function, which is as smooth as Matérn 3/2 and needs no exponential."""
    distance = np.sqrt(down * down + across * across)
    rest = np.float32(1) - distance
    rest = rest if rest > np.float32(0) else np.float32(0)
    rest *= rest
    covariance: float = rest * rest * (np.float32(4) * distance + np.float32(1))
    return covariance


@subroutine
def stretch(tensor: Array, inverse_range: float, downs: Array, acrosses: Array) -> None:
    """Map each lane's offsets by the root of its tensor, so that steps along an edge are short."""
    for lane in range(LANES):
        yy, xy, xx = tensor[0, lane], tensor[1, lane], tensor[2, lane]
        extra = np.float32(_LEAST_ISOTROPY) * (yy + xx) + np.float32(_FLAT_GRADIENT)
        yy, xx = yy + extra, xx + extra
        norm = np.float32(1) / np.sqrt(yy * xx - xy * xy)
        root = np.sqrt(yy * norm)
        tensor[0, lane] = root * inverse_range
        tensor[1, lane] = xy * norm / root * inverse_range
        tensor[2, lane] = inverse_range / root
    for k in range(len(downs)):
        down, across = downs[k], acrosses[k]
        for lane in range(LANES):
            down[lane] = tensor[0, lane] * down[lane] + tensor[1, lane] * across[lane]
            across[lane] *= tensor[2, lane]


@subroutine
def fill_covariances(downs: Array, acrosses: Array, system: Array) -> None:
    """Write the neighbours' covariances below the diagonal, and the target's under them."""
    for i in range(len(downs)):
        for j in range(i):
            out, y0, x0, y1, x1 = system[i, j], downs[i], acrosses[i], downs[j], acrosses[j]
            for lane in range(len(out)):
                out[lane] = _covariance(y0[lane] - y1[lane], x0[lane] - x1[lane])


@subroutine
def whiten(system: Array, products: Array) -> None:
    """Factorise by Cholesky, carrying the last three rows along, and take their six products."""
    count = system.shape[1]
    for j in range(count):
        pivot = system[j, j]
        for i in range(j, count + 3):
            out = system[i, j]
            for k in range(0, j - 1, 2):  # Two terms at a time halve the stores.
                a, b, c, d = system[i, k], system[j, k], system[i, k + 1], system[j, k + 1]
                for lane in range(len(out)):
                    out[lane] -= a[lane] * b[lane] + c[lane] * d[lane]
            if j % 2:
                a, b = system[i, j - 1], system[j, j - 1]
                for lane in range(len(out)):
                    out[lane] -= a[lane] * b[lane]
            if i == j:
                for lane in range(len(out)):
                    out[lane] = np.float32(1) / np.sqrt(out[lane])
            else:
                for lane in range(len(out)):
                    out[lane] *= pivot[lane]
    for i in range(3):
        for j in range(i + 1):
            out = products[i * (i + 1) // 2 + j]
            for lane in range(len(out)):
                out[lane] = 0
            for k in range(count):
                first, second = system[count + i, k], system[count + j, k]
                for lane in range(len(out)):
                    out[lane] += first[lane] * second[lane]
