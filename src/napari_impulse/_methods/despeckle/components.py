"""List the small connected components of a bilevel plane: spots of ink, and holes in it."""

from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Mask

AREA, TOP, LEFT, BOTTOM, RIGHT, INKED = range(6)
"""The columns of `Components.table`. The bounds are inclusive, and INKED is 0 for a hole."""

_AREA_RATIO = 3  # Similar components differ in area by at most this factor.


@dataclass(frozen=True)
class Components:
    labels: Array
    """For each pixel, the row of `table` that describes its component, or 0. Row 0 is empty."""
    table: Array

    @cached_property
    def pixels(self) -> tuple[Array, Array]:
        """The flat index of each labelled pixel, and its label."""
        places = np.flatnonzero(self.labels > 0)
        return places, self.labels.take(places).astype(np.intp)

    @cached_property
    def perimeters(self) -> Array:
        """In sides of pixels. Those that face up and left are half of them."""
        places, owners = self.pixels
        width = self.labels.shape[1]
        up = (places < width) | (self.labels.take(places - width) != owners)
        left = (places % width == 0) | (self.labels.take(places - 1) != owners)
        return self.sums(2.0 * up + 2.0 * left)

    def sums(self, values: Array) -> Array:
        """Return each component's sum, given a value for each of the `pixels`."""
        return np.bincount(self.pixels[1], values, len(self.table))

    def maxima(self, values: Array) -> Array:
        """Return each component's largest value, as `sums` does its sum, but at least 0."""
        maxima = np.zeros(len(self.table), values.dtype)
        np.maximum.at(maxima, self.pixels[1], values)
        return maxima

    def mask(self, chosen: Array) -> Mask:
        """Return the pixels of the components with these labels."""
        places, owners = self.pixels
        mask = np.zeros(self.labels.shape, np.bool_)
        mask.put(places[np.isin(owners, chosen, kind="table")], True)
        return mask


def longest_side(area: int) -> int:
    """Return the longest side of a compact blob of this area. Anything longer is a line."""
    return isqrt(area) + 2


def find_components(ink: Mask, max_area: int, max_extent: int) -> Components:
    """Return the 8-connected components of either colour, up to an area and a width and height.

    Unlike a full labelling, this visits only a few pixels of each large component.
    """
    seeds = np.flatnonzero(_seeds(ink))
    labels, table = np.zeros(ink.shape, np.int32), np.zeros((len(seeds) + 1, 6), np.int32)
    queue = np.empty((max_area + 8, 2), np.int64)
    count = _flood_fill(ink, seeds, max_area, max_extent, queue, labels, table)
    return Components(labels, table[: count + 1])


def _seeds(ink: Mask) -> Mask:
    """Return the pixels that touch no earlier one of their colour."""
    first = np.ones(ink.shape, np.bool_)
    np.not_equal(ink[:, 1:], ink[:, :-1], out=first[:, 1:])
    first[1:] &= ink[1:] != ink[:-1]
    first[1:, 1:] &= ink[1:, 1:] != ink[:-1, :-1]
    first[1:, :-1] &= ink[1:, :-1] != ink[:-1, 1:]
    return first


@kernel
def _flood_fill(
    ink: Mask,
    seeds: Array,
    max_area: int,
    max_extent: int,
    queue: Array,
    labels: Array,
    table: Array,
) -> int:
    """Label the components from their seeds, and return their number.

    A flood is given up when it grows too large, or when its seed is not its first pixel.
    """
    height, width = ink.shape
    count = 0
    for seed in seeds:
        top, start = seed // width, seed % width
        if labels[top, start]:
            continue
        colour, label = ink[top, start], count + 1
        left, bottom, right = start, top, start
        queue[0, 0], queue[0, 1] = top, start
        labels[top, start] = label
        done, area, small = 0, 1, True
        while small and done < area:
            row, column = queue[done, 0], queue[done, 1]
            left, bottom, right = smaller(left, column), larger(bottom, row), larger(right, column)
            for y in range(row - 1, row + 2):
                for x in range(column - 1, column + 2):
                    inside = (y >= 0) & (y < height) & (x >= 0) & (x < width)
                    if inside and (ink[y, x] == colour) & (labels[y, x] == 0):
                        queue[area, 0], queue[area, 1] = y, x
                        labels[y, x] = label
                        area += 1
                        small &= y * width + x > seed
            small &= area <= max_area and larger(bottom - top, right - left) < max_extent
            done += 1
        if small:
            count = label
            table[label, AREA], table[label, INKED] = area, colour
            table[label, TOP], table[label, BOTTOM] = top, bottom
            table[label, LEFT], table[label, RIGHT] = left, right
        else:
            for index in range(area):
                labels[queue[index, 0], queue[index, 1]] = 0
    return count


@inlined
def are_similar(table: Array, label: int, other: int) -> bool:
    """Return whether another component has the colour of this one, and about its area."""
    area, own = table[other, AREA], table[label, AREA]
    sized: bool = area <= _AREA_RATIO * own and own <= _AREA_RATIO * area
    return sized and other != label and table[other, INKED] == table[label, INKED]
