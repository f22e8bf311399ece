"""What a result remembers, so that it can show later what was changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.arrays import load
from .._core.layout import Layout, Planes
from .._core.types import Array, Index, Progress, Window
from .._engine.tiling import block_shape, grid

if TYPE_CHECKING:
    from .._engine.job import Job
    from .._engine.streaming import Observer

_SPARSE = 1 / 32
"""Above this share of changed pixels, copying the input is quicker than picking them out."""


def show_planes(
    observer: "Observer", layout: Layout, before: Array, after: Array, noise_map: Array
) -> None:
    """Show an observer an image that was cleaned in memory."""
    for index in layout.indices():
        key = layout.key(index)
        observer.add(index, layout.whole_plane, before[key], after[key], noise_map[key])


def read_pieces(
    layout: Layout, progress: Progress, *arrays: Any
) -> Iterator[tuple[Index, Window, list[Array]]]:
    """Each plane of these arrays, which may be lazy, or each block of a huge one."""
    shape = layout.plane_shape
    windows = grid(shape, block_shape(shape))
    pieces = [(index, window) for index in layout.indices() for window in windows]
    for done, (index, window) in enumerate(pieces, 1):
        yield index, window, [load(array[layout.key(index, window)]) for array in arrays]
        progress(done, len(pieces))


class Observers:
    """Several as one."""

    def __init__(self, first: "Observer", *others: "Observer") -> None:
        self.remarks, self._all = first.remarks, (first, *others)

    def add(
        self, index: Index, window: Window, before: Array, after: Array, noise_map: Array
    ) -> None:
        for observer in self._all:
            observer.add(index, window, before, after, noise_map)


@dataclass(frozen=True, eq=False)
class Kept:
    """The old values of an image in memory. The caller may overwrite the image itself."""

    planes: Planes
    """Of the result."""
    noise_map: Array
    places: Array | None
    old: Array
    """At the flat `places`, or without them the whole input."""
    remarks: set[str]

    @classmethod
    def of(cls, planes: Planes, cleaned: Array, noise_map: Array, remarks: set[str]) -> "Kept":
        image, planes = np.asarray(planes.source), replace(planes, source=cleaned)
        if np.count_nonzero(noise_map) > _SPARSE * image.size:
            return cls(planes, noise_map, None, image.copy(), remarks)
        places = np.flatnonzero(noise_map.view(bool))  # Several times as fast as on bytes.
        return cls(planes, noise_map, places, image.flat[places], remarks)

    def replay(self, observer: "Observer") -> None:
        before, after = self.old, np.asarray(self.planes.source)
        if self.places is not None:
            before = after.copy()
            before.flat[self.places] = self.old
        observer.remarks.update(self.remarks)
        show_planes(observer, self.planes.layout, before, after, self.noise_map)


@dataclass(frozen=True, eq=False)
class Rerun:
    """A lazy image, which is cleaned again, a few pieces at a time."""

    planes: Planes
    job: "Job"
    remarks: set[str]
    """On the pieces of the lazy result that have been computed so far."""

    def replay(self, observer: "Observer") -> None:
        from .._engine.streaming import stream

        stream(self.job, self.planes.source, _ignore, _ignore, observer)


def _ignore(*_: object) -> None:
    pass
