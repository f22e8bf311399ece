"""Describe each screened pixel to the network: its patch, the blocks around it, and its plane.

Values are given as shares of the pixel's own height, with dark pixels turned bright, so that
neither scale nor offset matters. Any change here needs new weights.
"""

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.types import Array
from .census import Census, lean, rung_of
from .relief import BLOCK, FLATNESS, HIGHEST, LEVEL, MARGIN, ROUGHNESS, Relief

REACH = 3
"""How many rings of blocks around a pixel's own are described."""

_SIDE = 2 * MARGIN + 1
_PER_RING = 7
_AROUND = _PER_RING * REACH
_RANKED, _SIZES, _PLAIN, _PEAKS, FEATURES = 81, 89, 134, 150, 178
"""Where each part of a row starts, and its length."""

_STEPS = np.indices((_SIDE, _SIDE)).reshape(2, -1) - MARGIN
_DOWN, _ACROSS = _STEPS[:, np.argsort(np.abs(_STEPS).max(0), kind="stable")].copy()
"""The patch, ring by ring from its centre."""


@kernel
def _describe_rings(blocks: Array, down: int, across: int, dark: int, out: Array) -> None:
    """Tracks end, and noise, lettering and rings go on: how high do the blocks around reach?"""
    rows, columns = blocks.shape[:2]
    for ring in range(1, REACH + 1):
        first = second = third = total = opposite = roughness = count = np.float32(0)
        least = np.float32(np.inf)
        for y in range(max(down - ring, 0), min(down + ring + 1, rows)):
            stride = 1 if abs(y - down) == ring else 2 * ring
            for x in range(across - ring, across + ring + 1, stride):
                if 0 <= x < columns:
                    top = blocks[y, x, HIGHEST + dark]
                    third, second = max(third, min(second, top)), max(second, min(first, top))
                    first, least, total = max(first, top), min(least, top), total + top
                    opposite += blocks[y, x, HIGHEST + 1 - dark]
                    roughness += blocks[y, x, ROUGHNESS]
                    count += np.float32(1)
        at, count = (ring - 1) * _PER_RING, max(count, np.float32(1))
        out[at], out[at + 1], out[at + 2], out[at + 3] = first, second, third, min(least, first)
        out[at + 4], out[at + 5], out[at + 6] = total / count, opposite / count, roughness / count


@inlined
def _tilt(values: Array, at: int, along: int, across: int) -> float:
    def rise(start: int) -> float:
        return values[start + along] - values[start - along]  # type: ignore[no-any-return]

    return rise(at) + 0.613 * (rise(at - across) + rise(at + across))


@kernel
def _describe_patch(values: Array, at: int, width: int, gain: float, out: Array) -> None:
    # Turned so that its weight lies to the lower right, which spares the network eight copies.
    down, across = _tilt(values, at, width, 1) * gain, _tilt(values, at, 1, width) * gain
    y_step, x_step = (-width if down < -1e-3 else width), (-1 if across < -1e-3 else 1)
    if abs(down) > abs(across) + 1e-3:
        y_step, x_step = x_step, y_step
    own, equal, level = values[at], 0, 0
    for number in range(_RANKED):
        out[number] = values[np.uintp(at + _DOWN[number] * y_step + _ACROSS[number] * x_step)]
    for number in range(1, _RANKED):
        equal += out[number] == own
        level += out[number] == out[number - 1]
    for number in range(_RANKED):
        share = (out[number] - own) * np.float32(gain) + np.float32(1)
        out[number] = share
    for ring in range(2, MARGIN + 1):
        # A ridge, such as a diffraction ring, crosses a ring of pixels twice, at opposite places.
        first, last = (2 * ring - 1) ** 2, (2 * ring + 1) ** 2 - 1
        ridge = valley = min(out[first], out[last])
        for number in range(4 * ring):
            a, b = out[first + number], out[last - number]
            ridge, valley = max(ridge, min(a, b)), min(valley, max(a, b))
        out[_PLAIN - 2 * ring + 2], out[_PLAIN - 2 * ring + 3] = (
            ridge / abs(gain),
            valley / abs(gain),
        )
    for number in range(_RANKED):
        out[number] /= abs(out[number]) + np.float32(0.5)
    for number in range(8):
        carried = out[1 + number]
        for slot in range(_RANKED, _RANKED + number):
            out[slot], carried = min(out[slot], carried), max(out[slot], carried)
        out[_RANKED + number] = carried
    for ring in range(2, MARGIN + 1):
        top, total = np.float32(-1), np.float32(0)
        for number in range((2 * ring - 1) ** 2, (2 * ring + 1) ** 2):
            top, total = max(top, out[number]), total + abs(out[number])
        out[_PLAIN + 2 * ring - 4], out[_PLAIN + 2 * ring - 3] = top, total / (8 * ring)
    out[_PLAIN + 6], out[_PLAIN + 7] = equal / (equal + 3), level / _RANKED


@kernel
def _describe(
    relief: Relief, noise: Array, census: Census, places: Array, rings: Array, rows: Array
) -> None:
    values, (height, width) = relief.padded.ravel(), relief.near.shape
    for number in range(places.size):
        y, x, out = places[number] // width, places[number] % width, rows[number]
        near, far, down, across = relief.near[y, x], relief.far[y, x], y // BLOCK, x // BLOCK
        excess = near if abs(near) > 1.001 * abs(far) else far
        dark, size, block = int(excess < 0), abs(excess), relief.blocks[down, across]
        at = (y + MARGIN) * (width + 2 * MARGIN) + x + MARGIN
        _describe_patch(values, at, width + 2 * MARGIN, 1 / excess, out)
        out[0] = dark

        around, sizes = rings[dark, down, across], out[_SIZES:_PLAIN]
        if around[0] < 0:
            _describe_rings(relief.blocks, down, across, dark, around)
        sizes[0], sizes[1], sizes[2] = (
            noise[0, down, across],
            noise[1, down, across],
            block[ROUGHNESS],
        )
        sizes[3], sizes[4] = block[HIGHEST + dark], block[HIGHEST + 1 - dark]
        sizes[5], sizes[6] = near * (1 - 2 * dark), far * (1 - 2 * dark)
        sizes[7] = values[at] - census.values[0]
        sizes[8] = census.values[1] - values[at]
        sizes[9] = values[at] - excess - census.values[2]
        sizes[10] = census.values[3] - (values[at] - excess)
        sizes[11] = values[at] - census.values[3 - dark]
        for kind in range(6):
            sizes[12 + kind] = census.sizes[kind]
        for kind in range(_AROUND):
            sizes[18 + kind] = around[kind]
        for kind in range(sizes.size):
            root = np.sqrt(abs(sizes[kind]) / size)
            sizes[kind] = np.copysign(root / (root + np.float32(1)), sizes[kind] + 1e-3 * size)

        out[_PLAIN + 8] = lean(block[LEVEL] - census.level, census.spread)
        out[_PLAIN + 9] = block[FLATNESS]
        inset = min(x, width - 1 - x, MARGIN, min(y, height - 1 - y) if height > 1 else MARGIN)
        out[_PLAIN + 10] = inset / MARGIN - 2 * (height == 1)
        for kind in range(5):
            out[_PLAIN + 11 + kind] = census.shares[kind]
        rung = rung_of(size, census.floor)
        below, above = census.peaks[dark, int(rung)], census.peaks[dark, int(rung) + 1]
        peaks, part = out[_PEAKS:], np.float32(rung - int(rung))
        for kind in range(peaks.size):
            peaks[kind] = below[kind] + part * (above[kind] - below[kind])


class Describer:
    """Describes pixels of one tile, a batch at a time."""

    def __init__(self, relief: Relief, noise: Array, census: Census) -> None:
        self._tile = relief, noise, census

    def __call__(self, places: Array) -> Array:
        rows = np.empty((places.size, FEATURES), np.float32)
        rings = np.empty((2, *self._tile[0].blocks.shape[:2], _AROUND), np.float32)
        rings[..., 0] = -1  # Not yet known.
        _describe(*self._tile, places, rings, rows)
        return rows
