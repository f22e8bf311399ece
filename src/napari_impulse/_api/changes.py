"""List the groups of touching pixels that a method changed."""

from collections import defaultdict
from typing import Any

import numpy as np

from .._core.arrays import to_plane
from .._core.types import Array, Index, Window


class ChangeList:
    """Gathers the changed pixels piece by piece. A group may reach across pieces."""

    def __init__(self) -> None:
        self.method_cautions: set[str] = set()
        self._pixels: dict[Index, list[tuple[Array, ...]]] = defaultdict(list)

    def add(
        self, index: Index, window: Window, before: Array, after: Array, noise_map: Array
    ) -> None:
        rows, columns = at = np.nonzero(noise_map)
        if rows.size:
            place = rows + window[0].start, columns + window[1].start
            self._pixels[index].append((*place, before[at], after[at]))

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"plane": index, **group}
            for index, pieces in sorted(self._pixels.items())
            for group in _groups(*map(np.concatenate, zip(*pieces, strict=True)))
        ]


def _groups(rows: Array, columns: Array, before: Array, after: Array) -> list[dict[str, Any]]:
    """Each is described by its pixel that changed most, and the largest change comes first."""
    labels = _labels(rows, columns)
    old, new = (to_plane(values, np.dtype(float)) for values in (before, after))
    with np.errstate(over="ignore"):
        order = np.lexsort((columns, rows, -np.abs(new - old)))
    peaks = order[np.sort(np.unique(labels[order], return_index=True)[1])]
    sizes = np.bincount(labels)[labels]
    table = {"row": rows, "column": columns, "size": sizes, "before": before, "after": after}
    values = zip(*(column[peaks].tolist() for column in table.values()), strict=True)
    return [dict(zip(table, row, strict=True)) for row in values]


def _labels(rows: Array, columns: Array) -> Array:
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
