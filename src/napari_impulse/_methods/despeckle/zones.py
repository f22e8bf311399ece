"""Divide a page into print, the paper beside it, and open paper."""

from dataclasses import dataclass

import numpy as np

from ..._core.types import Array, Mask
from .components import INKED
from .ink_map import SOLID
from .letters import Letters, are_stroked
from .marks import Marks

CELL = 4
"""Distances are measured between squares of this side, in pixels. Tiles must begin at one."""

# In cells. Between these, accents and stops are taken to stray by the size of the print.
_LEAST_REACH = 3
_MOST_REACH = 11


@dataclass(frozen=True)
class Zones:
    """Ink and holes each have their own map, since a hole's print is white on black."""

    marks: Marks
    distances: Array
    """By colour and cell: how many cells away print is, up to one more than twice `reach`."""
    reach: int
    """Marks up to this distance are beside print."""

    @classmethod
    def of(cls, marks: Marks, letters: Letters) -> "Zones":
        reach = int(np.clip(letters.size // CELL, _LEAST_REACH, _MOST_REACH))
        return cls(marks, _distances(_printed_cells(marks), 2 * reach), reach)

    def cells_of(self, chosen: Array) -> tuple[Array, Array, Array]:
        """Return the colour, row and column at which each mark lies in `distances`."""
        ys, xs = self.marks.centres(chosen)
        return self.marks.components.table[chosen, INKED], ys // CELL, xs // CELL

    def remoteness(self, chosen: Array) -> Array:
        """Return each mark's distance from print, in units of `reach`."""
        remoteness: Array = self.distances[self.cells_of(chosen)] / self.reach
        return remoteness

    def beside_print(self, chosen: Array) -> Mask:
        beside: Mask = self.remoteness(chosen) <= 1
        return beside


def whole_cells(length: int) -> int:
    """Return a length rounded up. With such a halo, all tiles share one grid of cells."""
    return length + -length % CELL


def _printed_cells(marks: Marks) -> Mask:
    """Return the cells with print, for holes and for ink. Print is what cannot be a speck."""
    solid, components = marks.ink_map.ink > SOLID, marks.components
    blobs = np.zeros(len(components.table), np.bool_)
    blobs[marks.small] = ~are_stroked(components)[marks.small]
    places, owners = components.pixels
    places = places[blobs[owners]]
    return np.stack([_cells_holding(coloured, places) for coloured in (~solid, solid)])


def _cells_holding(mask: Mask, ignored: Array) -> Mask:
    """Return the cells in which the mask is set. The flat places `ignored` are cleared in it."""
    mask.put(ignored, False)
    height, width = mask.shape
    bands = np.zeros((whole_cells(height) // CELL, whole_cells(width)), np.bool_)
    for offset in range(CELL):
        rows = mask[offset::CELL]
        bands[: len(rows), :width] |= rows
    cells: Mask = bands.view(f"u{CELL}") != 0
    return cells


def _distances(printed: Mask, most: int) -> Array:
    """Return the chessboard distance in each map. So few steps are quicker than SciPy's."""
    # A blank frame parts the rows and the maps, so that all can grow as one flat array.
    far = np.pad(~printed, ((0, 0), (1, 1), (1, 1)), constant_values=True)
    flat, distances = far.ravel(), far.astype(np.uint8)
    for _ in range(most):
        for step in (1, far.shape[2]):
            flat[step:-step] &= flat[: -2 * step] & flat[2 * step :]
        far[:, [0, -1]] = far[:, :, [0, -1]] = True
        distances += far.view(np.uint8)
    return np.ascontiguousarray(distances[:, 1:-1, 1:-1])
