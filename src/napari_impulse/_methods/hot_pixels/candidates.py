"""Pixels that may be defects."""

from typing import NamedTuple

import numpy as np

from ..._core.types import Array
from .events import Events
from .peaks import peak_widths
from .ties import TIE_BREAK
from .tile import ScaledTile

_FAINT_SIGMAS = 12 * TIE_BREAK
_WIDEST_SINGLE = 0.7 * TIE_BREAK
"""Noise gives a single pixel of five sigma about half this width."""


class Candidates(NamedTuple):
    """Pixels of a tile, in the order of their places."""

    places: Array
    heights: Array
    """Above their surroundings, and negative for dark ones."""
    odds: Array
    """Log odds of being defects."""

    def chosen(self, which: Array) -> "Candidates":
        return Candidates(self.places[which], self.heights[which], self.odds[which])

    def above(self, odds: float) -> "Candidates":
        return self.chosen(self.odds > odds)

    def tops(self, width: int) -> "Candidates":
        """Return the highest pixel of each event."""
        return self.chosen(self.heights == Events(self.places, width).largest(self.heights))

    def taller_than(self, height: float, width: int) -> "Candidates":
        """Return the events whose highest pixel stands out further than this."""
        if not height:
            return self
        tops = Events(self.places, width).largest(np.abs(self.heights))
        return self.chosen(tops > TIE_BREAK * height)

    def faint(self, scaled: ScaledTile, floor: float) -> "Candidates":
        """Return those that are faint and have no shoulders."""
        residuals = scaled.residuals
        widths = peak_widths(residuals.padded, residuals.padded_places(self.places), self.heights)
        is_faint = np.abs(self.heights) < _FAINT_SIGMAS * scaled.noise_at(self.places, floor)
        return self.chosen(is_faint & (widths.max(0) < _WIDEST_SINGLE))
