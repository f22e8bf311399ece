"""Fill scattered holes of a tile, at a cost that depends only on their number.

A hole is NaN, and is named by its place in the flattened tile.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array, Plane
from .gaps import Gap

_ENOUGH_FOR_A_MEDIAN = 5
_FARTHEST = 8
_EDGE_SIGMAS = 6
"""Opposite neighbours that differ by this many sigmas probably lie across an edge."""
_SIGMA_PER_DISTANCE = 1.25
_AROUND = np.delete(np.indices((3, 3)).reshape(2, -1) - 1, 4, 1)


@kernel
def _from_pairs(plane: Plane, places: Array, step: int, edge: float, out: Array) -> None:
    height, width = plane.shape
    for number in range(places.size):
        y, x = places[number] // width, places[number] % width
        reference = total = weights = 0.0
        for down, across, nearness in ((0, 1, 2), (1, 0, 2), (1, 1, 1), (1, -1, 1)):
            dy, dx = down * step, across * step
            if dy <= y < height - dy and abs(dx) <= x < width - abs(dx):
                a, b = float(plane[y - dy, x - dx]), float(plane[y + dy, x + dx])
                if a == a and b == b:
                    weight = nearness / (1 + min(abs(a - b) / edge, 1e6) ** 2)
                    reference = a if weights == 0 else reference
                    total += weight * ((a - reference) + (b - reference))
                    weights += weight
        out[number] = reference + total / (2 * weights)


@kernel
def _from_nearest(
    plane: Plane, places: Array, step: int, most: int, held: Array, out: Array
) -> None:
    height, width = plane.shape
    for number in range(places.size):
        if out[number] == out[number]:
            continue
        row, column = places[number] // width, places[number] % width
        count = reach = 0
        while count < _ENOUGH_FOR_A_MEDIAN and reach < most:
            count, reach = 0, reach + step
            for y in range(row - reach, min(row + reach + 1, height), step):
                for x in range(column - reach, min(column + reach + 1, width), step):
                    if y >= 0 and x >= 0 and plane[y, x] == plane[y, x]:
                        slot, count = count, count + 1
                        while slot > 0 and held[slot - 1] > plane[y, x]:
                            held[slot] = held[slot - 1]
                            slot -= 1
                        held[slot] = plane[y, x]
        out[number] = held[(count - 1) // 2] / 2 + held[count // 2] / 2 if count else np.nan


def _fill_rest(plane: Plane, places: Array, step: int, radius: int, out: Array) -> Array:
    held = np.empty((2 * radius + 1) ** 2, plane.dtype)
    _from_nearest(plane, places, step, radius * step, held, out)
    return out


def nearest_medians(plane: Plane, places: Array, step: int, radius: int) -> Array:
    """The median of the smallest window, up to `radius` steps, with enough values; else NaN."""
    return _fill_rest(plane, places, step, radius, np.full(places.size, np.nan, plane.dtype))


def pair_means(plane: Plane, places: Array, step: int, edge: float) -> Array:
    """Average the whole pairs of opposite neighbours, or take the nearest median if none is.

    Neighbours lie `step` pixels away. A pair that differs by more than `edge` counts for less.
    """
    out = np.empty(places.size, plane.dtype)
    _from_pairs(plane, places, step, edge, out)
    return _fill_rest(plane, places, step, _FARTHEST, out)


@dataclass(frozen=True)
class Mender:
    """Estimates pixels of one plane's tiles. Its methods leave NaN at those pixels."""

    noise: float
    step: int
    """How far away the neighbours of a pixel's own colour are."""
    gap: Gap | None
    max_cluster: int

    def fill(self, plane: Plane, places: Array) -> tuple[Array, Array]:
        """The values of these pixels, and their estimates."""
        gap, old, edge = self.gap, plane.take(places), _EDGE_SIGMAS * self.noise
        padding = gap.solid(plane, self.max_cluster) if gap and places.size else None
        plane.put(places, np.nan)
        new = pair_means(plane, places, self.step, edge)
        if gap and padding is not None and padding.any():
            # Padding enters a repair only where there is nothing else.
            plane[padding] = np.nan
            new = np.where(new == gap.value, new, pair_means(plane, places, self.step, edge))
            new[padding.take(places)] = np.nan
        return old, new

    def measure(self, plane: Plane, places: Array) -> tuple[Array, Array]:
        """How far these pixels lie above their estimates, and the noise beside them."""
        old, new = self.fill(plane, places)
        rows, columns = np.divmod(places[:, None], plane.shape[1]) + self.step * _AROUND[:, None]
        around = plane[rows.clip(0, plane.shape[0] - 1), columns.clip(0, plane.shape[1] - 1)]
        distances = np.abs(around - new[:, None])
        counts = np.count_nonzero(distances == distances, 1)
        return old - new, _SIGMA_PER_DISTANCE * np.nansum(distances, 1) / np.maximum(counts, 1)
