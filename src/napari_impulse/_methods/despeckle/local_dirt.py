"""Count the marks around a mark, on open paper and beside print."""

from dataclasses import dataclass

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array
from .components import INKED, LEFT, TOP
from .marks import MASS
from .zones import CELL, Zones

_RADIUS = 16  # Cells, of the square that is searched.
_PROBES = np.arange(-14, 15, 4)  # The rows and columns of it at which the zones are looked up.
_MASS_RATIO = np.float32(1.7)  # Similar marks differ in their amount of ink by at most this factor.


@dataclass(frozen=True)
class LocalDirt:
    """Each has a value for each mark that was asked about, which does not count itself."""

    similar_in_open: Array
    similar_beside_print: Array
    all_in_open: Array
    all_beside_print: Array
    open_share: Array
    """Of the square."""
    beside_share: Array

    @classmethod
    def around(cls, zones: Zones, chosen: Array) -> "LocalDirt":
        marks = zones.marks
        table = marks.components.table[marks.small]
        tops, lefts, colours = np.ascontiguousarray(table[:, [TOP, LEFT, INKED]].T)
        own, radius = np.searchsorted(marks.small, chosen), _RADIUS * CELL
        bounds = np.searchsorted(tops, tops[own, None] + [-radius, radius + 1])
        counts = np.zeros((len(chosen), 4), np.int32)
        beside = zones.beside_print(marks.small)
        _count(lefts, colours, marks.shapes[marks.small, MASS], beside, own, bounds, counts)
        similar_in_open, similar_beside, all_in_open, all_beside = counts.T
        shares = _zone_shares(zones, chosen)
        return cls(similar_in_open, similar_beside, all_in_open, all_beside, *shares)


def _zone_shares(zones: Zones, chosen: Array) -> tuple[Array, Array]:
    """Return the shares of the square around each mark that are open, and beside print."""
    colours, rows, columns = (each[:, None, None] for each in zones.cells_of(chosen))
    _, height, width = zones.distances.shape
    rows, columns = rows + _PROBES[:, None], columns + _PROBES
    inside = ((rows >= 0) & (rows < height)) & ((columns >= 0) & (columns < width))
    distances = zones.distances.take((colours * height + rows) * width + columns, mode="clip")
    in_open = inside & (distances > zones.reach)
    beside = inside & (distances > 0) & ~in_open
    return in_open.mean((1, 2)), beside.mean((1, 2))


@kernel
def _count(
    lefts: Array,
    colours: Array,
    masses: Array,
    beside: Array,
    chosen: Array,
    bounds: Array,
    counts: Array,
) -> None:
    """Write the counts of `LocalDirt`. `bounds` enclose the marks at about each one's height."""
    for index in range(len(chosen)):
        own = chosen[index]
        left, colour, mass = lefts[own], colours[own], masses[own]
        near_count, near_beside, similar_count, similar_beside = 0, 0, 0, 0
        for other in range(np.uintp(bounds[index, 0]), np.uintp(bounds[index, 1])):
            near = (abs(lefts[other] - left) <= _RADIUS * CELL) & (colours[other] == colour)
            alike = (masses[other] <= _MASS_RATIO * mass) & (mass <= _MASS_RATIO * masses[other])
            near_count += near
            near_beside += near & beside[other]
            similar_count += near & alike
            similar_beside += near & alike & beside[other]
        counts[index, 0] = similar_count - similar_beside - (not beside[own])
        counts[index, 1] = similar_beside - beside[own]
        counts[index, 2] = near_count - near_beside - (not beside[own])
        counts[index, 3] = near_beside - beside[own]
