"""Describe each screened pixel to the network: its patch, the blocks around it, and its plane.

Sizes are given as shares of the pixel's own height, with dark pixels turned bright, so that
neither scale nor offset matters. Any change here needs new weights.
"""

import numpy as np

from ..._core.jit import inlined, kernel, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .peaks import PEAK_FIGURES, height_bin
from .residuals import (
    BLOCK,
    FLATNESS,
    HIGHEST,
    LEVEL,
    LOWEST,
    MARGIN,
    ROUGHNESS,
    Residuals,
    excess_of,
)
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

_SIDE = 2 * MARGIN + 1
_PATCH = _SIDE * _SIDE
_BLOCK_RINGS = 3
"""How many rings of blocks around a pixel's own are described."""
_PER_BLOCK_RING = 7

# Where each part of a row starts. It begins with the patch, and all before _RATIOS are sizes.
_SORTED = _PATCH
_PIXEL_RINGS = _SORTED + 8
_SETTING = _PIXEL_RINGS + 4 * (MARGIN - 1)
_PLANE_SIZES = _SETTING + 16
_AROUND = _PLANE_SIZES + SIZES
_RATIOS = _AROUND + _BLOCK_RINGS * _PER_BLOCK_RING
_IN_SIGMAS = _RATIOS + 6
_PLANE_SHARES = _IN_SIGMAS + 1 + _SETTING - _PIXEL_RINGS
_PEAKS = _PLANE_SHARES + SHARES
FEATURES = _PEAKS + PEAK_FIGURES

_NEGLIGIBLE = 1e-3
"""As a share of the pixel's height. Rounding errors stay far below it."""
_EVIDENT_SIGMAS = 5

_STEPS = np.indices((_SIDE, _SIDE)).reshape(2, -1) - MARGIN
_DOWN, _ACROSS = _STEPS[:, np.argsort(np.abs(_STEPS).max(0), kind="stable")]
"""The pixels of a patch, ring by ring from its centre. Opposite pixels mirror their ring's list."""
_ORIENTED = np.array(
    [
        (down * first, across * second)
        for first, second in ((_DOWN, _ACROSS), (_ACROSS, _DOWN))
        for down in (1, -1)
        for across in (1, -1)
    ]
)
"""The same for each of a square's eight turns and mirror images."""

_SORTING_NETWORK = (
    (0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7), (0, 1), (2, 3),
    (4, 5), (6, 7), (2, 4), (3, 5), (1, 4), (3, 6), (1, 2), (3, 4), (5, 6),
)  # fmt: skip
"""Putting each of these pairs in order sorts eight values."""


class Describer:
    """Describes pixels of one tile, a batch at a time."""

    def __init__(self, scaled: ScaledTile, statistics: PlaneStatistics) -> None:
        self._tile = scaled.residuals, scaled.noise.clipped, statistics
        self._offsets = _ORIENTED[:, 0] * scaled.residuals.padded.shape[1] + _ORIENTED[:, 1]

    def __call__(self, places: Array) -> Array:
        """Return a row of features for each of the ordered places."""
        residuals = self._tile[0]
        rows = np.empty((places.size, FEATURES), np.float32)
        rings = np.empty((residuals.blocks.shape[1], 2, _RATIOS - _AROUND), np.float32)
        ring_rows = np.full(rings.shape[:2], -1)
        values = residuals.padded.ravel()
        _describe(*self._tile, values, self._offsets, places, rings, ring_rows, rows)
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
    rows: Array,
) -> None:
    """`rings` keeps the description of one block in each column, and `ring_rows` says of which."""
    padded, near, far, blocks = residuals
    for number in range(places.size):
        y = places[number] // near.shape[1]
        x, out = places[number] - y * near.shape[1], rows[number]
        excess = excess_of(near[y, x], far[y, x])
        dark, down, across = int(excess < 0), y // BLOCK, x // BLOCK
        if ring_rows[across, dark] != down:
            ring_rows[across, dark] = down
            _describe_blocks(blocks, down, across, dark, rings[across, dark])

        at = (y + MARGIN) * padded.shape[1] + x + MARGIN
        _copy_patch(values, at, offsets[_orientation(values, at, padded.shape[1], excess)], out)
        _count_equal(out)
        own, sign = values[at], np.float32(1 - 2 * dark)
        for kind in range(_PATCH):
            out[kind] = sign * (out[kind] - own) + abs(excess)
        _summarise_patch(out)
        _describe_setting(residuals, noise, statistics, y, x, own, excess, out)
        for kind in range(_RATIOS - _AROUND):
            out[_AROUND + kind] = rings[across, dark, kind]
        _describe_in_sigmas(abs(excess), larger(noise[1, down, across], statistics.floor / 4), out)
        _compress_sizes(abs(excess), out)
        out[0] = dark  # In place of the pixel's own height, which is always 1.
        _describe_plane(statistics, dark, abs(excess), out)


@inlined
def _orientation(values: Array, at: int, stride: int, excess: float) -> int:
    """Return the turn that puts a patch's weight to the lower right, which spares eight copies."""
    falling = values[at + stride + 1] - values[at - stride - 1]
    rising = values[at + stride - 1] - values[at - stride + 1]
    down = (values[at + stride] - values[at - stride] + (falling + rising) / 2) / excess
    across = (values[at + 1] - values[at - 1] + (falling - rising) / 2) / excess
    transposed = abs(down) > abs(across) + _NEGLIGIBLE
    return int(4 * transposed + 2 * (down < -_NEGLIGIBLE) + (across < -_NEGLIGIBLE))


@inlined
def _copy_patch(values: Array, at: int, offsets: Array, out: Array) -> None:
    for kind in range(_PATCH):
        out[kind] = values[np.uintp(at + offsets[kind])]


@inlined
def _count_equal(out: Array) -> None:
    """Saturated areas, drawings and counts repeat their values exactly."""
    like_centre = like_last = np.int32(0)
    for kind in range(_PATCH - 1):
        like_centre = np.int32(like_centre + (out[kind + 1] == out[0]))
        like_last = np.int32(like_last + (out[kind + 1] == out[kind]))
    out[_RATIOS] = like_centre / (like_centre + 3)
    out[_RATIOS + 1] = like_last / _PATCH


@inlined
def _summarise_patch(out: Array) -> None:
    """Add the sorted neighbours, and four figures on each ring further out."""
    for kind in range(8):
        out[_SORTED + kind] = out[1 + kind]
    for first, second in _SORTING_NETWORK:
        a, b = out[_SORTED + first], out[_SORTED + second]
        out[_SORTED + first], out[_SORTED + second] = smaller(a, b), larger(a, b)
    _summarise_ring(out, 2)
    _summarise_ring(out, 3)
    _summarise_ring(out, 4)


@inlined
def _summarise_ring(out: Array, ring: int) -> None:
    """A ridge, such as a diffraction ring, crosses a ring of pixels at opposite places."""
    first, last = (2 * ring - 1) * (2 * ring - 1), (2 * ring + 1) * (2 * ring + 1) - 1
    top = ridge = np.float32(-np.inf)
    valley, total = np.float32(np.inf), np.float32(0)
    for step in range(4 * ring):
        a, b = out[first + step], out[last - step]
        high, low = larger(a, b), smaller(a, b)
        top, ridge, valley = larger(top, high), larger(ridge, low), smaller(valley, high)
        total += abs(a) + abs(b)
    at = _PIXEL_RINGS + 4 * (ring - 2)
    out[at], out[at + 1], out[at + 2] = top, ridge, valley
    out[at + 3] = total / np.float32(8 * ring)


@inlined
def _describe_setting(
    residuals: Residuals,
    noise: Array,
    statistics: PlaneStatistics,
    y: int,
    x: int,
    own: float,
    excess: float,
    out: Array,
) -> None:
    """Add the pixel's widths and residuals, its block, and its place in the plane's range."""
    _, near, far, blocks = residuals
    (height, width), levels, sizes = near.shape, statistics.levels, out[_SETTING:]
    dark, down, across = int(excess < 0), y // BLOCK, x // BLOCK
    block, sign, ground = blocks[down, across], np.float32(1 - 2 * dark), own - excess

    vertical, horizontal = out[2] + out[7], out[4] + out[5]
    sizes[0], sizes[1] = smaller(vertical, horizontal), larger(vertical, horizontal)
    sizes[2], sizes[3] = sign * near[y, x], sign * far[y, x]
    # A median follows a smooth edge exactly, so a hot pixel there has the only residual around.
    sizes[4] = _largest_beside(near, y, x, 1)
    sizes[5] = _largest_beside(near, y, x, 2)

    sizes[6], sizes[7] = noise[0, down, across], noise[1, down, across]
    sizes[8], sizes[9], sizes[10] = block[ROUGHNESS], block[HIGHEST + dark], block[LOWEST - dark]

    sizes[11], sizes[12] = own - levels[LEAST], levels[GREATEST] - own
    sizes[13], sizes[14] = ground - levels[DARKEST], levels[BRIGHTEST] - ground
    sizes[15] = own - levels[DARKEST if dark else BRIGHTEST]
    for kind in range(SIZES):
        out[_PLANE_SIZES + kind] = statistics.sizes[kind]

    rise = block[LEVEL] - levels[MEAN_LEVEL]
    inset = smaller(smaller(x, width - 1 - x), MARGIN)
    if height > 1:
        inset = smaller(smaller(y, height - 1 - y), inset)
    out[_RATIOS + 2] = rise / (abs(rise) + statistics.sizes[SPREAD])
    out[_RATIOS + 3] = block[FLATNESS]
    out[_RATIOS + 4] = inset / MARGIN
    out[_RATIOS + 5] = height == 1


@inlined
def _largest_beside(near: Array, y: int, x: int, step: int) -> float:
    """Return the largest size among the eight residuals that lie `step` away."""
    up, down = larger(y - step, 0), smaller(y + step, near.shape[0] - 1)
    left, right = larger(x - step, 0), smaller(x + step, near.shape[1] - 1)
    largest = np.float32(0)
    for row in (up, y, down):
        for column in (left, x, right):
            size = abs(near[np.uintp(row), np.uintp(column)])
            largest = larger(largest, size * np.float32(row != y or column != x))
    return float(largest)


@subroutine
def _describe_blocks(blocks: Array, down: int, across: int, dark: int, out: Array) -> None:
    """Tracks end, and noise, lettering and rings go on: how high do the blocks around reach?"""
    rows, columns, _ = blocks.shape
    for ring in range(1, _BLOCK_RINGS + 1):
        first = second = third = total = opposite = roughness = count = np.float32(0)
        least = np.float32(np.inf)
        for y in range(larger(down - ring, 0), smaller(down + ring + 1, rows)):
            stride = 1 if abs(y - down) == ring else 2 * ring
            x = across - ring
            while x <= across + ring:
                if 0 <= x < columns:
                    block = blocks[np.uintp(y), np.uintp(x)]
                    top = block[np.uintp(HIGHEST + dark)]
                    third = larger(third, smaller(second, top))
                    second = larger(second, smaller(first, top))
                    first, least = larger(first, top), smaller(least, top)
                    total += top
                    opposite += block[np.uintp(LOWEST - dark)]
                    roughness += block[ROUGHNESS]
                    count += np.float32(1)
                x += stride
        at, share = (ring - 1) * _PER_BLOCK_RING, np.float32(1) / larger(count, np.float32(1))
        out[at], out[at + 1], out[at + 2], out[at + 3] = first, second, third, smaller(least, first)
        out[at + 4], out[at + 5], out[at + 6] = share * total, share * opposite, share * roughness


@inlined
def _describe_in_sigmas(height: float, noise: float, out: Array) -> None:
    """A ridge or wings that are a thousandth of a peak may still be far above the noise."""
    out[_IN_SIGMAS] = np.log(np.float32(height / noise)) / 4
    for kind in range(_SETTING - _PIXEL_RINGS):
        size = out[_PIXEL_RINGS + kind]
        out[_IN_SIGMAS + 1 + kind] = size / (abs(size) + np.float32(_EVIDENT_SIGMAS * noise))


@inlined
def _compress_sizes(height: float, out: Array) -> None:
    """Map shares of the height to -1..1, most finely near 0, where a star's wings lie."""
    gain = np.float32(1) / height
    for kind in range(_RATIOS):
        share = gain * out[kind]
        root = np.sqrt(abs(share) + np.float32(_NEGLIGIBLE))
        out[kind] = share / (root * (root + np.float32(1)))


@inlined
def _describe_plane(statistics: PlaneStatistics, dark: int, height: float, out: Array) -> None:
    for kind in range(SHARES):
        out[_PLANE_SHARES + kind] = statistics.shares[kind]
    lower, part = height_bin(height, statistics.floor)
    below, above = statistics.peaks[dark, lower], statistics.peaks[dark, lower + 1]
    for kind in range(PEAK_FIGURES):
        out[_PEAKS + kind] = below[kind] + np.float32(part) * (above[kind] - below[kind])
