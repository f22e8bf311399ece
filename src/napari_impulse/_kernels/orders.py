"""The orders in which any 3x3 rule can visit a plane: parallel, raster and priority."""

import numpy as np

from .._core.jit import kernel
from .._core.scalars import smaller
from .._core.types import Array, Mask, Plane
from .._engine.tiling import by_bands
from .boxes import box_sums
from .histogram import histogram
from .neighbourhood import neighbourhood_at
from .padding import framed
from .rules import GIVEN, Rule, estimate, is_noisy, may_be_cleared

# A pixel's bucket in the priority queue. A noisy one waits in `_WAITING` plus the number of
# neighbours that it cannot rely on. One found clean after all jumps the queue, to `_CLEARED`.
_SETTLED, _CLEARED, _WAITING = range(3)
_BUCKETS = _WAITING + 9


@kernel
def sweep(source: Plane, suspects: Mask, rule: Rule, out: Plane) -> None:
    """Test and repair the suspects row by row: recursively if `out` is `source`."""
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            if suspects[row, column]:
                window = neighbourhood_at(source, row, column)
                if is_noisy(window, rule):
                    out[row, column] = estimate(window, rule)


@kernel
def _drop_the_clean(plane: Plane, rule: Rule, suspects: Mask) -> None:
    for row in range(plane.shape[0]):
        for column in range(plane.shape[1]):
            suspects[row, column] &= is_noisy(neighbourhood_at(plane, row, column), rule)


@kernel
def _drain(
    plane: Plane, rule: Rule, buckets: Array, stride: int, queue: Array, starts: Array, ends: Array
) -> None:
    """Empty the queue. Each bucket is a stack; a pixel that moves up leaves a stale entry."""
    for pixel in range(len(buckets) - 1, -1, -1):
        bucket = buckets[pixel]
        queue[ends[bucket]] = pixel
        ends[bucket] += bucket != _SETTLED
    best = np.int64(_CLEARED)
    while best < _BUCKETS:
        if ends[best] == starts[best]:
            best += 1
            continue
        ends[best] -= 1
        place = np.int64(queue[ends[best]])
        if buckets[place] != best:
            continue
        buckets[place] = _SETTLED
        row, column = int(place // stride - 1), int(place % stride - 1)
        if best != _CLEARED:
            plane[row, column] = estimate(neighbourhood_at(plane, row, column), rule)
        for y in range(row - 1, row + 2):
            for x in range(column - 1, column + 2):
                neighbour = (y + 1) * stride + x + 1
                bucket = np.int64(buckets[neighbour])
                if bucket <= _CLEARED:
                    continue
                bucket -= 1
                if may_be_cleared(plane[y, x], rule) and not is_noisy(
                    neighbourhood_at(plane, y, x), rule
                ):
                    bucket = _CLEARED
                buckets[neighbour] = bucket
                queue[ends[bucket]] = neighbour
                ends[bucket] += 1
                best = smaller(best, bucket)


def _first_buckets(plane: Plane, noisy: Mask) -> Array:
    reliable = framed(~(noisy | np.isnan(plane)), 1).view(np.uint8)
    return np.asarray((_BUCKETS - 1 - box_sums(reliable, 3)) * noisy)


def _by_priority(plane: Plane, suspects: Mask, rule: Rule) -> None:
    """Repair in Alajlan's order, in linear time: first the pixel with most clean neighbours."""
    if rule.detector != GIVEN:
        _drop_the_clean(plane, rule, suspects)
    buckets = np.full([size + 2 for size in plane.shape], _SETTLED, np.uint8)  # With a frame.
    by_bands(_first_buckets, 1, plane, suspects, out=buckets[1:-1, 1:-1])
    # A pixel only moves up, so enters each bucket once at most.
    sizes = np.cumsum(histogram(buckets, _BUCKETS)[::-1])[::-1]
    sizes[_SETTLED] = 1
    starts = np.cumsum([0, *sizes[:-1]])
    queue = np.empty(sum(sizes), np.int32 if buckets.size < 2**31 else np.int64)
    _drain(plane, rule, buckets.ravel(), buckets.shape[1], queue, starts, starts.copy())


def repair_in_place(plane: Plane, suspects: Mask, rule: Rule, order: str) -> Plane:
    """Return `plane`, with a rule applied to the suspects, which are used up."""
    if order == "priority":
        _by_priority(plane, suspects, rule)
    else:
        sweep(plane if order == "raster" else plane.copy(), suspects, rule, plane)
    return plane
