"""Events: groups of touching marks, which are judged together."""

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.scalars import smaller
from ..._core.types import Array
from .ties import TIE_BREAK

SHORTEST_TRACK = 5
"""In pixels."""
_WIDEST_TRACK = 3 * 2**0.5
"""Its mean width, counted along an axis, when it runs on the diagonal."""
_LEAST_ELONGATION = 2.5


class Events:
    """Marks, at ordered places of a flattened tile. Methods give a value for every mark."""

    def __init__(self, places: Array, width: int) -> None:
        self._places, self._width = places, width
        self.labels = np.empty_like(places)
        """For each mark, the number of its event's first mark."""
        _label(places, width, self.labels)

    def largest(self, values: Array) -> Array:
        tops = values.copy()
        np.maximum.at(tops, self.labels, values)
        return tops[self.labels]

    def total(self, values: Array) -> Array:
        return np.bincount(self.labels, values)[self.labels]

    def areas(self) -> Array:
        return np.bincount(self.labels)[self.labels]

    def sizes(self) -> Array:
        """Return the number of marks in each event, once for each event."""
        counts = np.bincount(self.labels)
        return counts[counts > 0]

    def lengths(self) -> Array:
        """Return the longer side of each event's box."""
        rows, columns = np.divmod(self._places, self._width)
        height, width = (self.largest(at) + self.largest(-at) + 1 for at in (rows, columns))
        return np.asarray(np.maximum(height, width))

    def fit(self, heights: Array, max_cluster: int, tracks: bool) -> Array:
        """Return whether an event is small enough at half its height, or else thin as a track."""
        areas = self.total(TIE_BREAK * heights > self.largest(heights) / 2)
        allowed: Array = areas <= max_cluster
        if tracks and not allowed.all():
            length = Events(self._places[~allowed], self._width).lengths()
            widest = np.minimum(length / _LEAST_ELONGATION, _WIDEST_TRACK)
            allowed[~allowed] = (length >= SHORTEST_TRACK) & (areas[~allowed] <= length * widest)
        return allowed


def union(*places: Array) -> Array:
    """Return all these places in order, each once. NumPy's own is ten times slower."""
    ordered = np.sort(np.concatenate(places), kind="stable")  # It merges the ordered runs.
    is_new = np.ones(ordered.size, bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


@inlined
def _join(labels: Array, first: int, second: int) -> None:
    """Give the events of two marks the label of the earlier event."""
    mark = second
    while labels[first] != first:
        first = labels[first]
    while labels[second] != second:
        second = labels[second]
    labels[first] = labels[second] = labels[mark] = smaller(first, second)


@kernel
def _label(places: Array, width: int, labels: Array) -> None:
    above = 0
    for number in range(places.size):
        place, labels[number] = places[number], number
        column = place % width
        if number > 0 and column > 0 and places[number - 1] == place - 1:
            _join(labels, number - 1, number)
        # The pixels that touch it in the row above.
        first, last = place - width - (column > 0), place - width + (column < width - 1)
        while places[above] < first:
            above += 1
        other = above
        while places[other] <= last:
            _join(labels, other, number)
            other += 1
    for number in range(places.size):
        labels[number] = labels[labels[number]]
