"""Correct the odds of each mark by the dirt of its own page.

Dirt knows nothing of the print, so it is as dense near it as on open paper. Marks of a kind that
is far commoner near print are part of it, whatever the script.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..._core.types import Array, Mask
from .ink_map import FULL
from .marks import MASS
from .zones import CELL, Zones

_MASS_BOUNDS = FULL * 2 ** np.arange(-1.75, 9, 0.5)
"""Marks are classed by their amount of ink, so that a faint fleck is unlike a dark dot."""
_BLOCK = 8  # Cells. Similar marks in one such square count once.
_BLOT = 3
"""In blocks. The dirtiest such square of open paper is left out, since a blot of toner or a stray
dot of the print says nothing of the rest of the page."""
_SUSPECT = -4.0  # The log odds from which a mark is counted. Below them, it is evidently print.
_PRIOR_COUNT = 2  # Added to the suspects expected and to those found, so that a few prove little.
_LEAST_SHARE = 0.05  # Where dirt explains less of a kind, it stays, however sure the network is.
_CAP_SLOPE = 4  # How many log odds the cap rises with the logarithm of that share.

# Distances from the print, in units of `Zones.reach`.
_NEAR = 2  # Open paper lies beyond.
_CLOSE = 0.3  # Most accents and stops lie so close.
_APART = 0.7  # Few lie further off.

_BENEFIT_OF_DOUBT = 2.5  # In log odds, for a close mark: no simulator foresees every sign.
_LEAST_SIGN = 0.1  # In squares of the stroke's width. A mark with less ink gets no such benefit.
_DIRT_LOG_ODDS = 1.5  # A mark apart gains up to this on a dirty page, twice if its kind abounds.
_FEW_SPECKS = 1  # With so many specks on open paper, it gets half of the first gain.
_MANY_SPECKS = 20  # With so many of its kind expected near print, it gets half of the second.


@dataclass(frozen=True)
class PageDirt:
    expected: Array
    """The suspects that dirt should put near print, by colour and class of mass."""
    found: Array
    specks: Array
    """How many of any mass lie on open paper, by colour."""

    @classmethod
    def of(cls, zones: Zones, odds: Array, patch_shape: tuple[int, ...]) -> "PageDirt":
        """Return the dirt of a mosaic of patches, given the network's log odds for its marks."""
        _, height, width = zones.distances.shape
        near = zones.distances <= _NEAR * zones.reach
        # Print may lie just beyond the edge of a patch.
        in_open = ~near & np.outer(
            _away_from_edges(height, patch_shape[0], zones.reach),
            _away_from_edges(width, patch_shape[1], zones.reach),
        )
        room = (near & (zones.distances > 0)).sum((1, 2)) / in_open.sum((1, 2)).clip(min=1)
        small = zones.marks.small
        cells, suspect = zones.cells_of(small), odds > _SUSPECT
        dirty = _blocks_with(zones, small[suspect & in_open[cells]])
        blot = ndimage.correlate(dirty, np.ones((1, 1, _BLOT, _BLOT)), mode="constant").max((2, 3))
        expected = (dirty.sum((2, 3)) - blot) * room[:, None]
        found = _blocks_with(zones, small[suspect & near[cells]]).sum((2, 3))
        colours = cells[0]
        return cls(expected, found, np.bincount(colours[(odds > 0) & ~near[cells]], minlength=2))

    def corrected(self, zones: Zones, odds: Array, stroke: float) -> Array:
        """Return the log odds that each small mark is a speck, given the network's."""
        small = zones.marks.small
        remoteness = zones.remoteness(small)
        colours, near = zones.cells_of(small)[0], remoteness <= _NEAR
        kinds = colours, _mass_classes(zones, small)
        expected, found = self.expected[kinds] * near, self.found[kinds] * near
        shares = np.minimum((expected + _PRIOR_COUNT) / (found + _PRIOR_COUNT), 1)

        dirtiness = (self.specks / (self.specks + _FEW_SPECKS))[colours]
        abundance = shares * expected / (expected + _MANY_SPECKS)
        gain = _DIRT_LOG_ODDS * (dirtiness + abundance)
        sized_like_sign = zones.marks.shapes[small, MASS] >= _LEAST_SIGN * FULL * stroke**2
        closeness = np.interp(remoteness, (_CLOSE, _APART), (1, 0))
        prior = (1 - closeness) * gain - closeness * _BENEFIT_OF_DOUBT * sized_like_sign

        cap = _CAP_SLOPE * np.log(shares / _LEAST_SHARE)
        cap[sized_like_sign & zones.marks.touch_edges(zones.marks.ink_map.ink.shape)] = -np.inf
        corrected: Array = np.minimum(odds + prior + np.log(shares), cap)
        return corrected


def _away_from_edges(cells: int, patch_side: int, reach: int) -> Mask:
    within = (np.arange(cells) * CELL + CELL // 2) % patch_side
    away: Mask = np.minimum(within, patch_side - within) > reach * CELL / 2
    return away


def _mass_classes(zones: Zones, chosen: Array) -> Array:
    classes: Array = np.digitize(zones.marks.shapes[chosen, MASS], _MASS_BOUNDS)
    return classes


def _blocks_with(zones: Zones, chosen: Array) -> Array:
    """Return 1 where a block holds such a mark, or one of the next class: by colour and class."""
    colours, rows, columns = zones.cells_of(chosen)
    _, height, width = zones.distances.shape
    held = np.zeros((2, len(_MASS_BOUNDS) + 3, height // _BLOCK + 1, width // _BLOCK + 1), np.uint8)
    held[colours, _mass_classes(zones, chosen) + 1, rows // _BLOCK, columns // _BLOCK] = 1
    blocks: Array = held[:, :-2] | held[:, 1:-1] | held[:, 2:]
    return blocks
