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
    runs = np.empty((max_area + 1, 3), np.int64)
    count = _flood_fill(ink, seeds, max_area, max_extent, runs, labels, table)
    return Components(labels, table[: count + 1])


def _seeds(ink: Mask) -> Mask:
    """Return the pixels that touch no earlier one of their colour."""
    first = np.ones(ink.shape, np.bool_)
    np.not_equal(ink[:, 1:], ink[:, :-1], out=first[:, 1:])
    first[1:] &= ink[1:] != ink[:-1]
    first[1:, 1:] &= ink[1:, 1:] != ink[:-1, :-1]
    first[1:, :-1] &= ink[1:, :-1] != ink[:-1, 1:]
    return first


@inlined
def _run_through(line: Mask, x: int, limit: int) -> tuple[int, int]:
    """Return the first and last pixel of the run of one colour at `x`, cut off beyond `limit`."""
    first, last = x, x
    colour = line[np.uintp(x)]  # Unsigned indices spare the test for negative ones.
    while first > 0 and last - first < limit and line[np.uintp(first - 1)] == colour:
        first -= 1
    while last + 1 < len(line) and last - first < limit and line[np.uintp(last + 1)] == colour:
        last += 1
    return first, last


@inlined
def _label_run(labels: Array, run: Array, label: int) -> None:
    line = labels[run[0]]
    for x in range(run[1], run[2] + 1):
        line[np.uintp(x)] = label


@kernel
def _flood_fill(
    ink: Mask,
    seeds: Array,
    max_area: int,
    max_extent: int,
    runs: Array,
    labels: Array,
    table: Array,
) -> int:
    """Label the components by a scanline fill from their seeds, and return their number.

    A fill is undone when it grows too large, or when its seed is not its first pixel. `runs`
    holds its rows, each with a first and a last column.
    """
    height, width = ink.shape
    count = 0
    for seed in seeds:
        top, start = seed // width, seed % width
        if labels[top, start]:
            continue
        colour, label, bottom = ink[top, start], count + 1, top
        left, right = _run_through(ink[top], start, max_extent)
        runs[0, 0], runs[0, 1], runs[0, 2] = top, left, right
        _label_run(labels, runs[0], label)
        done, found, area = 0, 1, right - left + 1
        small = area <= smaller(max_area, max_extent)
        while small and done < found:
            for y in (runs[done, 0] + 1, runs[done, 0] - 1):
                x, stop = larger(runs[done, 1] - 1, 0), smaller(runs[done, 2] + 2, width)
                while small and 0 <= y < height and x < stop:
                    if ink[y, np.uintp(x)] == colour and labels[y, np.uintp(x)] == 0:
                        first, x = _run_through(ink[y], x, max_extent)
                        runs[found, 0], runs[found, 1], runs[found, 2] = y, first, x
                        _label_run(labels, runs[found], label)
                        found += 1
                        area += x - first + 1
                        left, right = smaller(left, first), larger(right, x)
                        bottom = larger(bottom, y)
                        fits = area <= max_area and larger(bottom - top, right - left) < max_extent
                        small = fits and y * width + first > seed
                    x += 1
            done += 1
        if small:
            count = label
            table[label, AREA], table[label, INKED] = area, colour
            table[label, TOP], table[label, BOTTOM] = top, bottom
            table[label, LEFT], table[label, RIGHT] = left, right
        else:
            for index in range(found):
                _label_run(labels, runs[index], 0)
    return count


@inlined
def are_similar(table: Array, label: int, other: int) -> bool:
    """Return whether another component has the colour of this one, and about its area."""
    area, own = table[other, AREA], table[label, AREA]
    sized: bool = area <= _AREA_RATIO * own and own <= _AREA_RATIO * area
    return sized and other != label and table[other, INKED] == table[label, INKED]
