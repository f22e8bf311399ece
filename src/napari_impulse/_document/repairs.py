"""The changed pixels of a plane, as a list. A whole book's worth of these fits in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._api.changes import ChangeList, Changes, change_of
from .._core.types import Array, Index, Mask, Window

_COLUMN_BITS = 32

NO_PLACES: Array = np.empty(0, np.int64)


def places_at(rows: Array | int, columns: Array | int) -> Array:
    """Return one number for each pixel, which holds its row and its column."""
    places: Array = np.asarray(rows, np.int64) << _COLUMN_BITS | np.asarray(columns, np.int64)
    return places


def rows_and_columns(places: Array) -> tuple[Array, Array]:
    return places >> _COLUMN_BITS, places & (2**_COLUMN_BITS - 1)


def union(places: Iterable[Array]) -> Array:
    """A stable sort merges lists that are already sorted, far faster than `np.unique`."""
    merged = np.sort(np.concatenate([NO_PLACES, *places]), kind="stable")
    distinct: Array = merged[np.diff(merged, prepend=-1) != 0]
    return distinct


def lie_in(places: Array, window: Window) -> Mask:
    (rows, columns), (down, across) = rows_and_columns(places), window
    inside: Mask = (down.start <= rows) & (rows < down.stop)
    inside &= (across.start <= columns) & (columns < across.stop)
    return inside


def are_among(places: Array, others: Array) -> Mask:
    found = np.zeros(places.size, bool)
    if others.size:  # A correction is small, so most places lie before or after it.
        near = (others.min() <= places) & (places <= others.max())
        found[near] = np.isin(places[near], others, kind="sort")
    return found


@dataclass(frozen=True, eq=False)
class RepairedPixels:
    """Columns with an entry for each pixel."""

    places: Array
    before: Array
    after: Array
    classes: Array

    @classmethod
    def of(cls, window: Window, before: Array, after: Array, noise_map: Array) -> "RepairedPixels":
        """Pick them out of arrays that hold a window of the plane."""
        rows, columns = at = np.divmod(np.flatnonzero(noise_map != 0), noise_map.shape[1])
        places = places_at(rows + window[0].start, columns + window[1].start)
        return cls(places, np.asarray(before)[at], np.asarray(after)[at], noise_map[at])

    @classmethod
    def joined(cls, parts: Sequence["RepairedPixels"]) -> "RepairedPixels":
        """Join lists that have no pixel in common."""
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return self.places.size

    @property
    def sizes(self) -> Array:
        """How far each value moved; NaN where a gap was filled."""
        sizes: Array = np.abs(change_of(self.before, self.after))
        return sizes

    def where(self, chosen: Mask) -> "RepairedPixels":
        if chosen.all():
            return self
        return RepairedPixels(*(values[chosen] for values in vars(self).values()))

    def inside(self, window: Window) -> "RepairedPixels":
        return self.where(lie_in(self.places, window))

    def without(self, places: Array) -> "RepairedPixels":
        return self.where(~are_among(self.places, places))

    def under(self, newer: "RepairedPixels") -> "RepairedPixels":
        """Return both, with the newer value of a pixel that both have."""
        if not (self and newer):
            return self or newer
        return RepairedPixels.joined([self.without(newer.places), newer])

    def then(self, later: "RepairedPixels") -> "RepairedPixels":
        """Add the repairs that were made to the result of these."""
        _, first, second = np.intersect1d(self.places, later.places, True, return_indices=True)
        original = later.before.copy()
        original[second] = self.before[first]
        return self.under(replace(later, before=original))


NO_REPAIRS = RepairedPixels(NO_PLACES, *np.empty((3, 0), np.uint8))


def changes_of(planes: Mapping[Index, RepairedPixels]) -> Changes:
    """Return the groups of touching pixels, as `Result.changes` lists them."""
    found = ChangeList()
    for index, repairs in planes.items():
        found.add_pixels(index, *rows_and_columns(repairs.places), repairs.before, repairs.after)
    return found.table()
