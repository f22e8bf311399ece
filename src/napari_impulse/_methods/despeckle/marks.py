"""List the marks of a page that are small and compact enough to be specks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array, Mask
from .components import BOTTOM, INKED, LEFT, RIGHT, TOP, Components, find_components, longest_side
from .ink_map import FULL, InkMap

PEAK, CORE, SIDE, PLATEAU, MASS, STEEPEST = range(6)
"""The columns of `Marks.shapes`.

PEAK is the deepest ink, and MASS the sum of it. CORE is the area above half the peak, which blur
does not enlarge, and SIDE its longer side. PLATEAU is the area above three quarters. STEEPEST is
the largest drop from one pixel to the next.
"""

_FAINTEST_PEAK = 0.27 * FULL  # A fainter mark is part of the paper.


def traced_area(size: int) -> int:
    """Return an area that holds a speck with its blur, and the larger dots that resemble it."""
    return 3 * size + 24


@dataclass(frozen=True)
class Marks:
    """Its methods take the labels of some components as `chosen`."""

    ink_map: InkMap
    components: Components
    shapes: Array
    """A row for each of the components."""
    small: Array
    """The labels of those that may be specks."""

    @classmethod
    def of(cls, ink_map: InkMap, size: int) -> "Marks":
        """Return the marks of up to `size` pixels. On a bilevel page, holes are marks too."""
        area = traced_area(size)
        components = find_components(ink_map.marked, area, longest_side(area))
        shapes = _measure(ink_map.ink, components)
        small = (shapes[:, CORE] <= size) & (shapes[:, SIDE] <= longest_side(size))
        small &= shapes[:, PEAK] > _FAINTEST_PEAK
        if ink_map.paper is not None:
            small &= components.table[:, INKED] == 1
        return cls(ink_map, components, shapes, np.flatnonzero(small))

    def centres(self, chosen: Array) -> tuple[Array, Array]:
        table = self.components.table[chosen]
        return (table[:, TOP] + table[:, BOTTOM]) // 2, (table[:, LEFT] + table[:, RIGHT]) // 2

    def touch_edges(self, patch_shape: tuple[int, ...]) -> Mask:
        """Return which small marks reach the edge of their patch, so may be pieces of letters."""
        table = self.components.table[self.small]
        before, after = table[:, [TOP, LEFT]] - 1, table[:, [BOTTOM, RIGHT]] + 1
        touching: Mask = (before // patch_shape != after // patch_shape).any(1)
        return touching

    def ink_in_cells(self, chosen: Array, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return the ink of each mark's own colour in a grid with these edges, and the areas.

        The edges have a row for each mark. A cell holds nothing beyond the plane.
        """
        height, width = self.ink_map.ink.shape
        # With the marks on the last axis, since NumPy is slow on a short one.
        rows = np.ascontiguousarray(rows.T).clip(0, height)[:, None]
        columns = np.ascontiguousarray(columns.T).clip(0, width)[None]
        corners = self._integral.take(rows * (width + 1) + columns)
        ink = np.diff(np.diff(corners, axis=0), axis=1).astype(np.float32) / FULL
        areas = np.diff(rows, axis=0).astype("f4") * np.diff(columns, axis=1).astype("f4")
        own_ink = np.where(self.components.table[chosen, INKED] == 1, ink, areas - ink)
        return own_ink.transpose(2, 0, 1), areas.transpose(2, 0, 1)

    def ink_around(self, chosen: Array, margins: Array) -> tuple[Array, Array]:
        """Return the same for each mark's box with each margin, which may differ by mark."""
        table = self.components.table[chosen, :, None]
        height, width = self.ink_map.ink.shape
        top = np.maximum(table[:, TOP] - margins, 0)
        left = np.maximum(table[:, LEFT] - margins, 0)
        bottom = np.minimum(table[:, BOTTOM] + margins + 1, height)
        right = np.minimum(table[:, RIGHT] + margins + 1, width)
        sums = self._integral
        total = sums[bottom, right] - sums[bottom, left] - sums[top, right] + sums[top, left]
        ink = total.astype(np.float32) / FULL
        areas = ((bottom - top) * (right - left)).astype(np.float32)
        return np.where(table[:, INKED] == 1, ink, areas - ink), areas

    @cached_property
    def _integral(self) -> Array:
        """The summed-area table of the ink above the grain. Differences undo its overflow."""
        integral = np.zeros(np.add(self.ink_map.ink.shape, 1), np.uint32)
        _integrate(self.ink_map.ink, int(self.ink_map.grain), integral)
        return integral


@kernel
def _integrate(ink: Array, grain: int, integral: Array) -> None:
    for y in range(ink.shape[0]):
        total, row, above, sums = 0, ink[y], integral[y, 1:], integral[y + 1, 1:]
        for x in range(row.size):
            total += row[x] * (row[x] > grain)
            sums[x] = above[x] + total


def _lowest_around(ink: Array, places: Array) -> Array:
    """Return the least of the four neighbours. Beyond the border, a pixel is its own."""
    width = ink.shape[1]
    columns = places % width
    steps = (
        -width * (places >= width),
        width * (places < ink.size - width),
        -1 * (columns > 0),
        columns < width - 1,
    )
    lowest: Array = np.minimum.reduce([ink.take(places + step) for step in steps])
    return lowest


def _measure(ink: Array, components: Components) -> Array:
    """Return `Marks.shapes`. A hole counts as solid, and drops to nothing."""
    places, owners = components.pixels
    inked = (components.table[:, INKED] == 1).take(owners)
    values = (ink.take(places) * inked + np.int16(FULL) * ~inked).astype(np.int16)
    peaks = components.maxima(values)
    drops = components.maxima(values - _lowest_around(ink, places) * inked)
    own_peaks = peaks.take(owners)
    core, plateau = 2 * values > own_peaks, 4 * values > 3 * own_peaks

    def core_extent(at: Array, size: int) -> Array:
        stops, starts = (
            components.maxima(core * (at + 1)),
            size - components.maxima(core * (size - at)),
        )
        extents: Array = stops - starts
        return extents

    height, width = ink.shape
    ys = places // width
    sides = np.maximum(core_extent(ys, height), core_extent(places - ys * width, width)).clip(min=0)
    sums = components.sums
    return np.stack([peaks, sums(core), sides, sums(plateau), sums(values), drops], 1, dtype="f4")
