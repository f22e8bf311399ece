"""Tell whether marks follow the scene. Defects know nothing of it."""

from functools import cached_property

import numpy as np
from scipy.special import rel_entr

from ..._core.types import Array
from ..._kernels.boxes import box_medians
from .residuals import FAR_ROOT, LEVEL, PRESENT
from .tile import ScaledTile

_EVIDENCE = 12
"""The log-likelihood by which marks must crowd. Marks that fall at random reach about 3."""
_CROWDING = 3
"""How many times as dense they must then be as elsewhere."""
FEWEST_MARKS = 6
_BRIGHT_QUANTILES = (0.7, 0.9, 0.97)
_BUSY_FACTORS = (1.5, 3)
"""Of the plane's mean noise."""

TOWERING = 3
"""A mark this many times as tall as the counts or the scene around it is a defect."""


class Scene:
    """A plane's sample, without its padding."""

    def __init__(self, sample: ScaledTile) -> None:
        self._sample, self._held = sample, sample.residuals.blocks[..., PRESENT] > 0

    @cached_property
    def _zones(self) -> Array:
        """Masks of blocks: ever smaller bright parts, and ever busier ones."""
        blocks = self._sample.residuals.blocks
        # The median, so that the marks themselves make no block bright or busy.
        rows, columns = (np.arange(-1, size + 1).clip(0, size - 1) for size in blocks.shape[:2])
        framed = blocks[..., (LEVEL, FAR_ROOT)].take(rows, 0).take(columns, 1)
        levels, roots = np.moveaxis(box_medians(framed), -1, 0)
        noise = roots**2
        ranked, usual = np.sort(levels[self._held]), float(noise[self._held].mean())
        zones = [levels > ranked[int(share * ranked.size)] for share in _BRIGHT_QUANTILES]
        zones += [noise > factor * usual for factor in _BUSY_FACTORS]
        return np.asarray(np.stack(zones) & self._held)

    def crowded_height(self, places: Array, heights: Array) -> float:
        """Return up to which height bright marks crowd into the bright or busy parts; or 0.

        Marks of that height are signal, as is all that is lower.
        """
        places, heights = places[heights > 0], heights[heights > 0]
        if places.size < FEWEST_MARKS or not self._held.any():
            return 0.0
        order = np.argsort(heights, kind="stable")
        rows, columns = self._sample.blocks_of(places[order])
        # For each zone, and for the lowest one, two, three... marks: the share that lies in it.
        counts = np.arange(1, places.size + 1)
        found = self._zones[:, rows, columns].cumsum(1) / counts
        expected = self._zones.sum((1, 2))[:, None] / np.count_nonzero(self._held)
        crowd = found * (1 - expected) > _CROWDING * expected * (1 - found)
        if 2 * _scatter(self._sample.values(places)) < _scatter(heights):
            # Pixels stuck near one value are lowest on a bright scene. Only all of them tell.
            crowd[:, :-1] = False
        zones, numbers = np.nonzero(crowd)
        found, expected = found[zones, numbers], expected[zones, 0]
        evidence = counts[numbers] * (rel_entr(found, expected) + rel_entr(1 - found, 1 - expected))
        if evidence.max(initial=0) <= _EVIDENCE:
            return 0.0
        return float(heights[order[numbers[evidence.argmax()]]])

    def towering_height(self, marks: Array) -> float:
        """Return the height from which a mark is a defect wherever it lies."""
        unmarked = self._sample.plane.copy()
        unmarked.put(marks, 0)  # A scaled plane's median.
        return TOWERING * float(unmarked.max())


def _scatter(values: Array) -> float:
    """Return the distance between the quartiles."""
    ranked = np.sort(values)
    return float(ranked[3 * ranked.size // 4] - ranked[ranked.size // 4])
