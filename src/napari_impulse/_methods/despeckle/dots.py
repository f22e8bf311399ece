"""List the small connected marks of a bilevel plane: dots of ink, and holes in it."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.types import Array, Mask

AREA, TOP, LEFT, BOTTOM, RIGHT, INKED = range(6)
"""The columns of `Dots.table`. The bounds are inclusive."""

_AREA_RATIO = 3
"""Like dots differ in area by at most this factor."""


@dataclass(frozen=True)
class Dots:
    labels: Array
    """For each pixel, the row of `table` that describes its dot, or 0. Row 0 is empty."""
    table: Array

    def mask(self, chosen: Array) -> Mask:
        """The pixels of the dots with these numbers."""
        mask = np.zeros(self.labels.shape, np.bool_)
        _paint(self.labels, self.table, chosen, mask)
        return mask


def longest_side(area: int) -> int:
    """That of a compact blob of this area. Anything longer is a line."""
    return isqrt(area) + 2


def find_dots(ink: Mask, most_area: int, most_extent: int) -> Dots:
    """The 8-connected components of either colour, up to an area and a width and height.

    Unlike a full labelling, this visits only a few pixels of each large component.
    """
    first = np.ones(ink.shape, np.bool_)
    _keep_first(ink, first)
    seeds = np.flatnonzero(first)
    labels, table = np.zeros(ink.shape, np.int32), np.zeros((len(seeds) + 1, 6), np.int32)
    queue = np.empty((most_area + 8, 2), np.int64)
    count = _trace(ink, seeds, most_area, most_extent, queue, labels, table)
    return Dots(labels, table[: count + 1])


@kernel
def _keep_first(ink: Mask, first: Mask) -> None:
    """Clear the pixels that touch an earlier one of their colour."""
    for y in range(ink.shape[0]):
        row, above, kept = ink[y], ink[y - 1], first[y]
        for x in range(row.size - 1):
            kept[x + 1] = row[x + 1] != row[x]
        if y:
            for x in range(row.size - 1):
                kept[x + 1] &= row[x + 1] != above[x]
            for x in range(row.size - 1):
                kept[x] &= (row[x] != above[x]) & (row[x] != above[x + 1])
            kept[-1] &= row[-1] != above[-1]


@kernel
def _trace(
    ink: Mask,
    seeds: Array,
    most_area: int,
    most_extent: int,
    queue: Array,
    labels: Array,
    table: Array,
) -> int:
    """Flood from each seed, and give up when too large or when the seed is not the first pixel."""
    height, width = ink.shape
    count = 0
    for seed in seeds:
        top, start = seed // width, seed % width
        if labels[top, start]:
            continue
        colour, left, bottom, right = ink[top, start], start, top, start
        queue[0, 0], queue[0, 1], labels[top, start] = top, start, count + 1
        done, area, small = 0, 1, True
        while small and done < area:
            row, column = queue[done, 0], queue[done, 1]
            left, bottom, right = min(left, column), max(bottom, row), max(right, column)
            for y in range(max(row - 1, 0), min(row + 2, height)):
                for x in range(max(column - 1, 0), min(column + 2, width)):
                    if ink[y, x] == colour and labels[y, x] == 0:
                        queue[area, 0], queue[area, 1], labels[y, x] = y, x, count + 1
                        area += 1
                        small &= y * width + x > seed
            small &= area <= most_area and max(bottom - top, right - left) < most_extent
            done += 1
        if small:
            count += 1
            table[count, AREA], table[count, INKED] = area, colour
            table[count, TOP], table[count, BOTTOM] = top, bottom
            table[count, LEFT], table[count, RIGHT] = left, right
        else:
            for index in range(area):
                labels[queue[index, 0], queue[index, 1]] = 0
    return count


@kernel
def _paint(labels: Array, table: Array, chosen: Array, mask: Mask) -> None:
    for dot in chosen:
        for y in range(table[dot, TOP], table[dot, BOTTOM] + 1):
            for x in range(table[dot, LEFT], table[dot, RIGHT] + 1):
                mask[y, x] |= labels[y, x] == dot


@inlined
def are_alike(table: Array, dot: int, other: int) -> bool:
    area, own = table[other, AREA], table[dot, AREA]
    sized: bool = area <= _AREA_RATIO * own and own <= _AREA_RATIO * area
    return sized and other != dot and table[other, INKED] == table[dot, INKED]


@inlined
def _companion(labels: Array, table: Array, dot: int, y: int, x: int, slack: int) -> int:
    """A dot like this one at (y, x), or within `slack` pixels of it, or 0."""
    for row in range(max(y - slack, 0), min(y + slack + 1, labels.shape[0])):
        for column in range(max(x - slack, 0), min(x + slack + 1, labels.shape[1])):
            other: int = labels[row, column]
            if other and are_alike(table, dot, other):
                return other
    return 0


@kernel
def run_length(
    labels: Array, table: Array, dot: int, down: int, across: int, slack: int, most: int
) -> int:
    """How many like dots lie in a row with this one, at this step: up to `most` on either side."""
    count = 0
    for sign in (1, -1):
        last = dot
        for _ in range(most):
            y = (table[last, TOP] + table[last, BOTTOM]) // 2 + sign * down
            x = (table[last, LEFT] + table[last, RIGHT]) // 2 + sign * across
            found = _companion(labels, table, dot, y, x, slack)
            if found == 0 or found == last:
                break
            last, count = found, count + 1
    return count
