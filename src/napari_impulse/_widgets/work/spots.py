"""Find the places that a method changed most, so that they can be ringed and visited."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..._core.arrays import to_plane
from ..._core.layout import Layout
from ..._core.types import Array, Progress
from .source import Box

MOST_PIXELS = 3000
"""Only this many flagged pixels are looked at: those that changed most."""


@dataclass(frozen=True)
class Spot:
    """The pixel that changed most among those it touches."""

    position: tuple[int, ...]
    before: float
    after: float


@dataclass(frozen=True)
class Spots:
    """Largest change first. `complete` if they stand for every flagged pixel in `searched`."""

    found: list[Spot]
    searched: Box
    complete: bool


def find_spots(
    before: Array,
    after: Array,
    noise_map: Array,
    channel_axis: int | None,
    searched: Box,
    progress: Progress,
) -> Spots:
    """The arrays hold the box `searched`, and positions count from the start of what holds it."""
    layout = Layout(before.shape, channel_axis)
    pixels, sizes = np.empty((0, before.ndim), np.intp), np.empty(0)
    flagged = 0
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
        pixels, sizes, flagged = pixels[kept], sizes[kept], flagged + len(change)
        progress(1, 1)

    found = []
    seen: set[tuple[int, ...]] = set()
    for pixel in map(tuple, pixels[np.argsort(-sizes, kind="stable")].tolist()):
        position = tuple(at + side.start for at, side in zip(pixel, searched, strict=False))
        reach = (
            (at - 1, at, at + 1) if axis in layout.plane_axes else (at,)
            for axis, at in enumerate(position)
        )
        if seen.isdisjoint(product(*reach)):
            found.append(Spot(position, float(before[pixel]), float(after[pixel])))
        seen.add(position)
    return Spots(found, searched, complete=flagged <= MOST_PIXELS)


def _largest(sizes: Array) -> Array:
    if len(sizes) <= MOST_PIXELS:
        return np.arange(len(sizes))
    return np.sort(np.argpartition(sizes, -MOST_PIXELS)[-MOST_PIXELS:])
