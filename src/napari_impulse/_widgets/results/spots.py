"""Find the places that a method changed most, so that they can be ringed and visited."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..._core.arrays import to_plane
from ..._core.layout import Layout
from ..._core.types import Array, Progress
from ..inputs.source import Box

MOST_PIXELS = 3000
"""Only this many flagged pixels are looked at: those that changed most."""


@dataclass(frozen=True)
class Spot:
    """The pixel that changed most in a group of flagged pixels that touch."""

    position: tuple[int, ...]
    before: float
    after: float


@dataclass(frozen=True)
class Spots:
    """The spots of the box `searched`, largest change first."""

    found: list[Spot]
    searched: Box
    flagged: int

    @property
    def complete(self) -> bool:
        return self.flagged <= MOST_PIXELS


def find_spots(
    before: Array,
    after: Array,
    noise_map: Array,
    channel_axis: int | None,
    searched: Box,
    progress: Progress,
) -> Spots:
    """The arrays hold the box `searched` of an image, and the positions are in that image."""
    layout = Layout.of(before.shape, channel_axis, alpha=False)
    pixels = _most_changed(before, after, noise_map, layout, progress)
    positions = [
        tuple(at + side.start for at, side in zip(pixel, searched, strict=False))
        for pixel in pixels
    ]
    found, waiting = [], set(positions)
    for pixel, position in zip(pixels, positions, strict=True):
        if position in waiting:
            found.append(Spot(position, float(before[pixel]), float(after[pixel])))
            _remove_group(waiting, position, layout.plane_axes)
    return Spots(found, searched, int(np.count_nonzero(noise_map)))


def _most_changed(
    before: Array, after: Array, noise_map: Array, layout: Layout, progress: Progress
) -> list[tuple[int, ...]]:
    """A plane at a time: a list of every flagged pixel could be larger than the image."""
    pixels, sizes = np.empty((0, before.ndim), np.intp), np.empty(0)
    for index in layout.indices():
        key = layout.key(index)
        at = np.nonzero(noise_map[key])
        old, new = (to_plane(image[key][at], np.dtype(float)) for image in (before, after))
        change = np.nan_to_num(np.abs(new - old), nan=np.inf)
        kept = _largest(change)
        here = np.empty((len(kept), before.ndim), np.intp)
        here[:, list(layout.index_axes)] = index
        here[:, list(layout.plane_axes)] = np.column_stack([each[kept] for each in at])
        pixels, sizes = np.concatenate([pixels, here]), np.concatenate([sizes, change[kept]])
        kept = _largest(sizes)
        pixels, sizes = pixels[kept], sizes[kept]
        progress(1, 1)
    return [tuple(pixel) for pixel in pixels[np.argsort(-sizes, kind="stable")].tolist()]


def _remove_group(
    waiting: set[tuple[int, ...]], start: tuple[int, ...], plane_axes: tuple[int, int]
) -> None:
    frontier = [start]
    while frontier:
        reach = (
            (at - 1, at, at + 1) if axis in plane_axes else (at,)
            for axis, at in enumerate(frontier.pop())
        )
        touching = waiting.intersection(product(*reach))
        waiting -= touching
        frontier += touching


def _largest(sizes: Array) -> Array:
    if len(sizes) <= MOST_PIXELS:
        return np.arange(len(sizes))
    return np.sort(np.argpartition(sizes, -MOST_PIXELS)[-MOST_PIXELS:])
