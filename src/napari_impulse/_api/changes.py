"""List the groups of touching pixels that a method changed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._core.arrays import to_plane
from .._core.layout import Layout
from .._core.types import Array, Index, Window


@dataclass(frozen=True, eq=False)
class Changes:
    """Columns with an entry for each group, which is described by its pixel that changed most."""

    plane: Array
    """With a column for each axis that is not the plane's."""
    row: Array
    column: Array
    size: Array
    before: Array
    after: Array

    def __len__(self) -> int:
        return len(self.row)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = {name: values.tolist() for name, values in vars(self).items()}
        for values in zip(*columns.values(), strict=True):
            yield dict(zip(columns, values, strict=True)) | {"plane": tuple(values[0])}

    def moved(self, corner: tuple[int, ...], layout: Layout) -> "Changes":
        """Those of a part, as they lie in the image that has the part at this corner."""
        if not len(self):
            return self
        top, left = (corner[axis] for axis in layout.plane_axes)
        first = np.array([corner[axis] for axis in layout.index_axes], int)
        return replace(
            self, plane=self.plane + first, row=self.row + top, column=self.column + left
        )

    def where(self, chosen: Array) -> "Changes":
        return Changes(*(values[chosen] for values in vars(self).values()))

    @property
    def difference(self) -> Array:
        return change_of(self.before, self.after)


class ChangeList:
    """Gathers the changed pixels piece by piece. A group may reach across pieces."""

    def __init__(self) -> None:
        self.remarks: set[str] = set()
        self._pixels: dict[Index, list[tuple[Array, ...]]] = defaultdict(list)

    def add(
        self, index: Index, window: Window, before: Array, after: Array, noise_map: Array
    ) -> None:
        rows, columns = at = np.nonzero(noise_map)
        place = rows + window[0].start, columns + window[1].start
        self.add_pixels(index, *place, before[at], after[at])

    def add_pixels(
        self, index: Index, rows: Array, columns: Array, before: Array, after: Array
    ) -> None:
        if rows.size:
            self._pixels[index].append((rows, columns, before, after))

    def table(self) -> Changes:
        """Plane by plane, largest change first."""
        parts = [
            _groups(index, *map(np.concatenate, zip(*pieces, strict=True)))
            for index, pieces in sorted(self._pixels.items())
        ]
        if not parts:
            return Changes(np.empty((0, 0), int), *np.empty((5, 0), int))
        return Changes(*map(np.concatenate, zip(*parts, strict=True)))


def _groups(
    index: Index, rows: Array, columns: Array, before: Array, after: Array
) -> tuple[Array, ...]:
    labels = touching_labels(rows, columns)
    order = np.lexsort((columns, rows, -np.abs(change_of(before, after))))
    peaks = order[np.sort(np.unique(labels[order], return_index=True)[1])]
    sizes = np.bincount(labels)[labels]
    planes = np.tile(np.array(index, int), (len(peaks), 1))
    return planes, *(values[peaks] for values in (rows, columns, sizes, before, after))


def change_of(before: Array, after: Array) -> Array:
    """Return `after - before` as floats, with NaN where a gap was filled."""
    old, new = (to_plane(values, np.dtype(float)) for values in (before, after))
    with np.errstate(over="ignore"):
        return new - old


def touching_labels(rows: Array, columns: Array) -> Array:
    """Number the groups from a list of their pixels, because the plane may not fit in memory."""
    from scipy.sparse import coo_array, csgraph

    width = columns.max() + 2  # With a spare column, so that rows do not touch end to end.
    places = rows * width + columns
    order = np.argsort(places)
    wanted = places + np.array([[1], [width - 1], [width], [width + 1]])
    nearest = order[np.searchsorted(places[order], wanted).clip(max=places.size - 1)]
    touching = places[nearest] == wanted
    pairs = np.nonzero(touching)[1], nearest[touching]
    graph = coo_array((np.ones(pairs[0].size, bool), pairs), shape=(places.size, places.size))
    labels: Array = csgraph.connected_components(graph, directed=False)[1]
    return labels
