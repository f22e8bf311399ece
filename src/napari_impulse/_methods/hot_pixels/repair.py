"""Fill scattered holes of a tile, at a cost that depends only on their number.

A hole is NaN, and is named by its place in the flattened tile.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import smaller
from ..._core.types import Array, Plane
from .gaps import Gap

_ENOUGH_FOR_A_MEDIAN = 5
_FARTHEST = 8
_EDGE_SIGMAS = 6
"""Opposite neighbours that differ by this many sigmas probably lie across an edge."""
_SIGMA_PER_DISTANCE = 1.25
"""Normal noise has this many times its mean distance from 0 as its sigma."""
_AROUND = np.delete(np.indices((3, 3)).reshape(2, -1) - 1, 4, 1)
_BATCH = 2048


def _windows(plane: Plane, places: Array, step: int, radius: int) -> Array:
    """Return a row of values for each hole, with NaN beyond the tile."""
    (height, width), steps = plane.shape, step * np.arange(-radius, radius + 1)[:, None]
    rows, columns = (at + steps for at in np.divmod(places, width))
    values: Array = plane.take(width * rows[:, None] + columns, mode="clip")
    beyond = ((rows < 0) | (rows >= height))[:, None] | (columns < 0) | (columns >= width)
    values[beyond] = np.nan
    return values.reshape(-1, places.size).T


def nearest_medians(plane: Plane, places: Array, step: int, radius: int) -> Array:
    """Return the median of the smallest window, up to `radius` steps, that has enough; or NaN."""
    medians = np.empty(places.size, plane.dtype)
    for start in range(0, places.size, _BATCH):
        wanting = np.arange(start, min(start + _BATCH, places.size))
        for reach in range(1, radius + 1):
            values = _windows(plane, places[wanting], step, reach)
            counts = (values == values).sum(1, np.int16)
            done = (counts >= _ENOUGH_FOR_A_MEDIAN) | (reach == radius)
            middles = (counts[done, None] - (1, 0)) // 2
            lower, upper = np.take_along_axis(np.sort(values[done]), middles, 1).T
            medians[wanting[done]], wanting = lower / 2 + upper / 2, wanting[~done]
            if not wanting.size:
                break
    return medians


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
                    jump = smaller(abs(a - b) / edge, 1e6)
                    weight = nearness / (1 + jump * jump)
                    reference = a if weights == 0 else reference
                    total += weight * ((a - reference) + (b - reference))
                    weights += weight
        out[number] = reference + total / (2 * weights)


def pair_means(plane: Plane, places: Array, step: int, edge: float) -> Array:
    """Average the whole pairs of opposite neighbours, or take the nearest median if none is.

    Neighbours lie `step` pixels away. A pair that differs by more than `edge` counts for less.
    """
    means = np.empty(places.size, plane.dtype)
    _from_pairs(plane, places, step, edge, means)
    unpaired = np.isnan(means)
    means[unpaired] = nearest_medians(plane, places[unpaired], step, _FARTHEST)
    return means


@dataclass(frozen=True)
class Interpolator:
    """Estimates pixels of one plane's tiles. Its methods leave NaN at those pixels."""

    noise: float
    step: int
    """How far away the neighbours of a pixel's own colour are."""
    gap: Gap | None
    max_cluster: int

    def fill(self, plane: Plane, places: Array) -> tuple[Array, Array]:
        """Return the values of these pixels, and their estimates."""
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
        """Return how far these pixels lie above their estimates, and the noise beside them."""
        old, new = self.fill(plane, places)
        rows, columns = np.divmod(places[:, None], plane.shape[1]) + self.step * _AROUND[:, None]
        around = plane[rows.clip(0, plane.shape[0] - 1), columns.clip(0, plane.shape[1] - 1)]
        distances = np.abs(around - new[:, None])
        counts = np.count_nonzero(distances == distances, 1)
        return old - new, _SIGMA_PER_DISTANCE * np.nansum(distances, 1) / np.maximum(counts, 1)
