"""Describe each screened pixel to the network: its patch, the blocks around it, and its plane.

Sizes are given as shares of the pixel's own height, with dark pixels turned bright, so that
neither scale nor offset matters. Any change here needs new weights.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.scalars import smaller
from ..._core.types import Array
from ..._kernels.aligned import aligned_empty
from ..._kernels.vectors import LANES, Memory, Value, vector_code
from . import readings
from .peaks import HEIGHT_BINS, PEAK_FIGURES, height_bin
from .readings import (
    AROUND_FIGURES,
    EXCESS,
    NEGLIGIBLE,
    PATCH,
    READINGS,
    read_blocks,
    read_patches,
    read_residuals,
)
from .residuals import MARGIN, Residuals
from .statistics import (
    BRIGHTEST,
    DARKEST,
    GREATEST,
    LEAST,
    MEAN_LEVEL,
    SHARES,
    SIZES,
    SPREAD,
    PlaneStatistics,
)
from .tile import ScaledTile

LOCAL_FEATURES = 163
FEATURES = LOCAL_FEATURES + SHARES + PEAK_FIGURES

_EVIDENT_SIGMAS = 5

_SORTING_NETWORK = (
    (0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7), (0, 1), (2, 3),
    (4, 5), (6, 7), (2, 4), (3, 5), (1, 4), (3, 6), (1, 2), (3, 4), (5, 6),
)  # fmt: skip
"""Putting each of these pairs in order sorts eight values."""


class Description(NamedTuple):
    """Of some pixels, in groups of LANES. The last pixel is repeated to fill its group."""

    local: Array
    """Groups, local features and pixels."""
    table_rows: Array
    """Where each pixel lies in the plane's table: between two rows, if it is not whole."""


class Describer:
    """Describes pixels of one tile, a batch at a time."""

    def __init__(self, scaled: ScaledTile, statistics: PlaneStatistics) -> None:
        self._tile = scaled.residuals, scaled.noise.clipped, statistics
        self._offsets = readings.patch_offsets(scaled.residuals.padded.shape[1])
        self.table = statistics.table
        """The features that are not local, which depend only on a pixel's sign and height."""

    def __call__(self, places: Array) -> Array:
        """Return a row of features for each of the ordered places."""
        return self.rows(self.groups(places), np.arange(places.size))

    def groups(self, places: Array) -> Description:
        residuals, count = self._tile[0], -(-places.size // LANES)
        found = Description(aligned_empty(count, LOCAL_FEATURES, LANES), np.empty(count * LANES))
        rings = np.empty((residuals.blocks.shape[1], 2, AROUND_FIGURES), np.float32)
        ring_rows, indices = np.full(rings.shape[:2], -1), np.empty((3, LANES), np.intp)
        work = rings, ring_rows, indices, aligned_empty(READINGS * LANES)
        _describe(*self._tile, residuals.padded.ravel(), self._offsets, places, *work, found)
        return found

    def rows(self, described: Description, chosen: Array) -> Array:
        """Return a row of all features for each of the `chosen` pixels."""
        rows = np.empty((chosen.size, FEATURES), np.float32)
        _copy_rows(described, self.table, chosen, rows)
        return rows


@kernel
def _describe(
    residuals: Residuals,
    noise: Array,
    statistics: PlaneStatistics,
    values: Array,
    offsets: Array,
    places: Array,
    rings: Array,
    ring_rows: Array,
    indices: Array,
    read: Array,
    out: Description,
) -> None:
    width, floor = residuals.near.shape[1], statistics.floor
    ys, xs, turns = indices[0], indices[1], indices[2]
    for group in range(len(out.local)):
        first = group * LANES
        for lane in range(LANES):
            place = places[smaller(first + lane, places.size - 1)]
            ys[lane] = place // width
            xs[lane] = place - ys[lane] * width
        read_residuals(residuals, ys, xs, read)
        read_patches(values, residuals.padded.shape[1], offsets, ys, xs, turns, read)
        read_blocks(residuals.blocks, noise, floor, ys, xs, rings, ring_rows, read)
        _write_local_features(read, statistics.levels, statistics.sizes, out.local[group])
        for lane in range(LANES):
            excess = read[EXCESS * LANES + lane]
            lower, part = height_bin(abs(excess), floor)
            out.table_rows[first + lane] = (excess < 0) * HEIGHT_BINS + lower + part


class _Group:
    """The readings of a group, as vectors. Each is loaded where it is used, to spare registers."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self.own, self.excess = self[0], self[EXCESS]
        self.height, self.sign = abs(self.excess), self.excess.where("<", 0, -1, 1)

    def __getitem__(self, row: int) -> Value:
        return self._memory[row * LANES]

    def patch(self, number: int) -> Value:
        """Return how far a pixel of the patch lies above the ground."""
        return self.sign * (self[number] - self.own) + self.height


@vector_code
def _write_local_features(read: Memory, levels: Memory, plane_sizes: Memory, out: Memory) -> None:
    features = _local_features(_Group(read), levels, plane_sizes)
    for row, feature in zip(range(LOCAL_FEATURES), features, strict=True):
        out[row * LANES] = feature


def _local_features(group: _Group, levels: Memory, plane_sizes: Memory) -> Iterator[Value]:
    yield group.excess.where("<", 0, 1, 0)
    rings = [size for ring in range(2, MARGIN + 1) for size in _ring_figures(group, ring)]
    sizes = chain(
        map(group.patch, range(1, PATCH)),
        _sorted_neighbours(group),
        rings,
        _setting(group),
        _place_in_range(group, levels),
        map(plane_sizes.repeated, range(SIZES)),
        (group[row] for row in range(readings.AROUND, READINGS)),
    )
    gain = 1 / group.height
    for size in sizes:
        yield _compressed(gain * size)

    yield from _equal_shares(group)
    rise = group[readings.OWN_LEVEL] - levels.repeated(MEAN_LEVEL)
    yield rise / (abs(rise) + plane_sizes.repeated(SPREAD))
    yield group[readings.OWN_FLATNESS]
    yield group[readings.INSET] / MARGIN
    yield group[readings.IS_SPECTRUM]
    yield group[readings.LOG_SIGMAS] / 4
    # A ridge or wings that are a thousandth of a peak may still be far above the noise.
    for size in rings:
        yield size / (abs(size) + _EVIDENT_SIGMAS * group[readings.SIGMA])


def _sorted_neighbours(group: _Group) -> Iterator[Value]:
    values = [group.patch(number) for number in range(1, 9)]
    for first, second in _SORTING_NETWORK:
        a, b = values[first], values[second]
        values[first], values[second] = a.minimum(b), a.maximum(b)
    yield from values


def _ring_figures(group: _Group, ring: int) -> list[Value]:
    """A ridge, such as a diffraction ring, crosses a ring of pixels at opposite places."""
    first, last = (2 * ring - 1) ** 2, (2 * ring + 1) ** 2 - 1
    a, b = group.patch(first), group.patch(last)
    top, ridge, valley, total = a.maximum(b), a.minimum(b), a.maximum(b), abs(a) + abs(b)
    for step in range(1, 4 * ring):
        a, b = group.patch(first + step), group.patch(last - step)
        high, low = a.maximum(b), a.minimum(b)
        top, ridge, valley = top.maximum(high), ridge.maximum(low), valley.minimum(high)
        total += abs(a) + abs(b)
    return [top, ridge, valley, total / (8 * ring)]


def _setting(group: _Group) -> Iterator[Value]:
    """Yield the pixel's widths and residuals, and the sizes in its block."""
    vertical, horizontal = group.patch(2) + group.patch(7), group.patch(4) + group.patch(5)
    yield from (vertical.minimum(horizontal), vertical.maximum(horizontal))
    yield from (group.sign * group[readings.NEAR], group.sign * group[readings.FAR])
    # A median follows a smooth edge exactly, so a hot pixel there has the only residual around.
    yield from (group[readings.NEAR_BESIDE], group[readings.NEAR_BEYOND])
    yield from (group[row] for row in range(readings.NEAR_NOISE, readings.OWN_LEVEL))


def _place_in_range(group: _Group, levels: Memory) -> Iterator[Value]:
    own, ground = group.own, group.own - group.excess
    darkest, brightest = levels.repeated(DARKEST), levels.repeated(BRIGHTEST)
    yield from (own - levels.repeated(LEAST), levels.repeated(GREATEST) - own)
    yield from (ground - darkest, brightest - ground)
    yield own - group.excess.where("<", 0, darkest, brightest)


def _equal_shares(group: _Group) -> list[Value]:
    """Saturated areas, drawings and counts repeat their values exactly."""
    like_centre = like_last = group[1].where("==", group.own, 1, 0)
    for number in range(2, PATCH):
        like_centre += group[number].where("==", group.own, 1, 0)
        like_last += group[number].where("==", group[number - 1], 1, 0)
    return [like_centre / (like_centre + 3), like_last / PATCH]


def _compressed(share: Value) -> Value:
    """Map a share of the height to -1..1, most finely near 0, where a star's wings lie."""
    root = (abs(share) + NEGLIGIBLE).sqrt()
    return share / (root * (root + 1))


@kernel
def _copy_rows(described: Description, table: Array, chosen: Array, out: Array) -> None:
    for number in range(chosen.size):
        pixel, row = chosen[number], out[number]
        local = described.local[pixel // LANES, :, pixel % LANES]
        for kind in range(LOCAL_FEATURES):
            row[kind] = local[kind]
        look_up(table, described.table_rows[pixel], row[LOCAL_FEATURES:])


@inlined
def look_up(table: Array, position: float, out: Array) -> None:
    """Write the table's row at a position, which may lie between two."""
    lower = smaller(int(position), len(table) - 2)
    below, above, part = table[lower], table[lower + 1], np.float32(position - lower)
    for kind in range(table.shape[1]):
        out[kind] = below[kind] + part * (above[kind] - below[kind])
