"""Kriging from the nearest intact pixels, with a covariance stretched along the local edge.

Many pixels' small systems are solved side by side, one in each lane of the last axis, so that
every inner loop vectorises.
"""

from functools import cache

import numpy as np

from .._core.jit import fast_kernel, inlined, kernel
from .._core.types import Array, Mask, Plane
from .blur import blur

_LANES = 64
_PASSES = 2
_NUGGET = 0.002
_LEAST_ISOTROPY = 0.01
_FLAT_GRADIENT = 1e-5  # Squared, as a share of the span. Below it no direction is preferred.

# Lengths in pixels when samples are one pixel apart. They grow with the samples' spacing.
_RANGE = 13.0
_TENSOR_SIGMA = 1.8
_REACH = 5
_MOST_REACH = 48


@cache
def _offsets(reach: int) -> Array:
    """Rows and columns of the pixels within reach, nearest first."""
    offsets = np.indices((2 * reach + 1,) * 2).reshape(2, -1) - reach
    squares = (offsets**2).sum(axis=0)
    order = np.argsort(squares, kind="stable")[1 : np.count_nonzero(squares <= reach**2)]
    return np.ascontiguousarray(offsets[:, order])


@kernel
def _gradient_products(guide: Plane, scale: float, products: Array) -> None:
    height, width = guide.shape
    for row in range(height):
        above, centre, below = guide[max(row - 1, 0)], guide[row], guide[min(row + 1, height - 1)]
        yy, xy, xx = products[0, row], products[1, row], products[2, row]
        right, inner = centre[2:], xx[1:]
        for x in range(width - 2):
            inner[x] = (right[x] - centre[x]) * scale
        xx[0] = (centre[min(1, width - 1)] - centre[0]) * scale
        xx[width - 1] = (centre[width - 1] - centre[max(width - 2, 0)]) * scale
        for x in range(width):
            down, across = np.float32((below[x] - above[x]) * scale), xx[x]
            yy[x], xy[x], xx[x] = down * down, down * across, across * across


def structure_tensor(guide: Plane, scale: float, sigma: float) -> list[Array]:
    """The local means of the gradient's products yy, xy and xx, in float32."""
    products = np.empty((3, *guide.shape), np.float32)
    _gradient_products(guide, scale, products)
    return [blur(product, sigma) for product in products]


@inlined
def _covariance(down: float, across: float) -> float:
    """Wendland's function: as smooth as Matérn 3/2, and needs no exponential."""
    distance = np.sqrt(down * down + across * across)
    rest = np.float32(1) - distance
    rest = rest if rest > np.float32(0) else np.float32(0)
    rest *= rest
    return rest * rest * (np.float32(4) * distance + np.float32(1))


@fast_kernel
def _stretch(tensor: Array, inverse_range: float, downs: Array, acrosses: Array) -> None:
    """Map each lane's offsets by the root of its tensor, so that steps along an edge are short."""
    for lane in range(_LANES):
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
        for lane in range(_LANES):
            down[lane] = tensor[0, lane] * down[lane] + tensor[1, lane] * across[lane]
            across[lane] *= tensor[2, lane]


@fast_kernel
def _solve(downs: Array, acrosses: Array, system: Array, sums: Array) -> None:
    """Ordinary kriging. The last row of `system` holds the values; `sums[0]` gets the estimates.

    The target's covariances, a row of ones and the values are carried through the Cholesky
    factorisation as three further rows, which leaves only their dot products to take.
    """
    count = len(downs)
    target, ones, values = system[count], system[count + 1], system[count + 2]
    for i in range(count):
        for j in range(i):
            out, y0, x0, y1, x1 = system[i, j], downs[i], acrosses[i], downs[j], acrosses[j]
            for lane in range(len(out)):
                out[lane] = _covariance(y0[lane] - y1[lane], x0[lane] - x1[lane])
        for lane in range(_LANES):
            target[i, lane] = _covariance(downs[i, lane], acrosses[i, lane])
        for lane in range(_LANES):
            system[i, i, lane], ones[i, lane] = 1 + _NUGGET, 1
    pivot = sums[0]
    for j in range(count):
        for i in range(j, count + 3):
            out = system[i, j]
            for k in range(0, j - 1, 2):
                a, b, c, d = system[i, k], system[j, k], system[i, k + 1], system[j, k + 1]
                for lane in range(len(out)):
                    out[lane] -= a[lane] * b[lane] + c[lane] * d[lane]
            if j % 2:
                a, b = system[i, j - 1], system[j, j - 1]
                for lane in range(len(out)):
                    out[lane] -= a[lane] * b[lane]
            if i == j:
                for lane in range(len(out)):
                    pivot[lane] = np.float32(1) / np.sqrt(out[lane])
            else:
                for lane in range(len(out)):
                    out[lane] *= pivot[lane]
    for row in range(4):
        first, second = system[count + row // 2], system[count + 2 - row % 2]
        out = sums[row]
        for lane in range(len(out)):
            out[lane] = 0
        for k in range(count):
            a, b = first[k], second[k]
            for lane in range(len(out)):
                out[lane] += a[lane] * b[lane]
    for lane in range(_LANES):
        sums[0, lane] += (1 - sums[1, lane]) * sums[2, lane] / sums[3, lane]


@kernel
def _find_neighbours(known: Array, places: Array, steps: Array, found: Array) -> None:
    """For each place, the ranks in `steps` of its nearest known pixels; -1 first if too few."""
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
def _krige(
    values: Array,
    targets: Array,
    found: Array,
    offsets: Array,
    steps: Array,
    tensors: tuple[Array, Array, Array],
    scale: float,
    inverse_range: float,
    system: Array,
    work: Array,
    out: Array,
) -> None:
    """Correct `out` at the targets. Differences from it are small enough to solve in float32."""
    count = found.shape[1]
    downs, acrosses = work[:count], work[count : 2 * count]
    tensor, sums = work[2 * count : 2 * count + 3], work[2 * count + 3 :]
    differences = system[count + 2]
    yy, xy, xx = tensors
    for start in range(0, len(targets), _LANES):
        for lane in range(_LANES):
            pixel = min(start + lane, len(targets) - 1)
            at = targets[pixel]
            tensor[0, lane], tensor[1, lane], tensor[2, lane] = yy[at], xy[at], xx[at]
            for k in range(count):
                rank = np.uint16(found[pixel, k])
                downs[k, lane], acrosses[k, lane] = offsets[0, rank], offsets[1, rank]
                differences[k, lane] = (values[np.uint64(at + steps[rank])] - out[at]) * scale
        _stretch(tensor, inverse_range, downs, acrosses)
        _solve(downs, acrosses, system, sums)
        for lane in range(min(_LANES, len(targets) - start)):
            out[targets[start + lane]] += sums[0, lane] / scale


def krige(samples: Plane, wanted: Mask, first_fill: Plane, span: float, spacing: float) -> Plane:
    """Improve a fill of the NaNs in `samples` at the wanted ones.

    `spacing` is the usual distance between samples. A pixel deep inside a hole, with too few
    samples in reach, keeps its first fill.
    """
    count = 12 if spacing < 1.8 else 20
    reach = min(round(_REACH * spacing), _MOST_REACH)
    offsets, width = _offsets(reach), samples.shape[1]
    known, targets = np.pad(~np.isnan(samples), reach), np.flatnonzero(wanted)
    places = np.flatnonzero(np.pad(wanted, reach))
    found = np.empty((len(targets), count), np.int16)
    _find_neighbours(known.ravel(), places, offsets[0] * known.shape[1] + offsets[1], found)
    if not (enough := found[:, -1] >= 0).all():
        targets, found = targets[enough], found[enough]
    out = first_fill.copy()
    for _ in range(_PASSES if len(targets) else 0):
        yy, xy, xx = structure_tensor(out, 1 / span, _TENSOR_SIGMA * spacing**0.9)
        _krige(
            samples.ravel(),
            targets,
            found,
            offsets.astype(np.float32),
            offsets[0] * width + offsets[1],
            (yy.ravel(), xy.ravel(), xx.ravel()),
            1 / span,
            1 / (_RANGE * spacing**1.4),
            np.empty((count + 3, count, _LANES), np.float32),
            np.empty((2 * count + 7, _LANES), np.float32),
            out.ravel(),
        )
    return out
