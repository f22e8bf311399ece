"""Measure a page's print from its letters: the marks that are made of strokes."""

from dataclasses import dataclass

import numpy as np

from ..._core.types import Mask
from .components import AREA, BOTTOM, INKED, LEFT, RIGHT, TOP, Components, find_components
from .ink_map import SOLID, InkMap

_MAX_AREA = 6000  # Pixels, of a letter. Larger marks are lines or pictures.
_MAX_EXTENT = 200  # Pixels.
_STROKED = 50  # The squared perimeter of a letter, over its area, exceeds this. A disc has 20.
_FEWEST_LETTERS = 5  # Fewer do not tell the size of the print.
_WIDEST_LINE = 10  # Pixels, of a rule or the stroke of a drawing.
_MIN_PERIMETER = 400  # Pixels, of all strokes together. A page with less is blank.
_MIN_BLOB = 40  # Pixels. Smaller marks may be dust or a halftone, so do not count against print.

USUAL_SIZE = 20.0  # Pixels, of ten-point type at 300 dpi.
_USUAL_STROKE = 3.5  # Pixels, of the same.


@dataclass(frozen=True)
class Letters:
    size: float
    """About the height of an x, in pixels."""
    stroke: float
    are_print: bool
    """Whether letters and lines prevail over blobs: not on a blank page, or in a mask of cells."""

    @classmethod
    def of(cls, ink_map: InkMap) -> "Letters":
        # On a grey scan, the faint edges of marks would join letters and fill them in.
        solid = ink_map.marked & (ink_map.ink > SOLID)
        components = find_components(solid, _MAX_AREA, _MAX_EXTENT)
        table, perimeters = components.table, components.perimeters
        areas, inked = table[:, AREA], table[:, INKED] == 1
        stroked = are_stroked(components)
        lines = _perimeter_of_lines(solid, areas[inked].sum(), perimeters[inked].sum())
        # Beside a large black picture, a bilevel page's print may be in its commoner value.
        mostly_holes = np.sum(stroked & ~inked) > np.sum(stroked & inked)
        if ink_map.paper is None and mostly_holes and not lines:
            inked = ~inked
        letters = stroked & inked
        strokes = perimeters[letters].sum() + lines
        blobs = perimeters[inked & ~stroked & (areas > _MIN_BLOB)].sum()
        are_print = bool(strokes > max(blobs, _MIN_PERIMETER))

        table, areas, perimeters = table[letters], areas[letters], perimeters[letters]
        if len(table) < _FEWEST_LETTERS:
            return cls(USUAL_SIZE, _USUAL_STROKE, are_print)
        sides = np.minimum(table[:, BOTTOM] - table[:, TOP], table[:, RIGHT] - table[:, LEFT]) + 1
        size, stroke = (
            float(np.quantile(values, 0.5, weights=np.sqrt(areas), method="inverted_cdf"))
            for values in (sides, 2 * areas / perimeters)
        )
        return cls(size, stroke, are_print)


def are_stroked(components: Components) -> Mask:
    """Return which components are made of strokes, as letters are and specks are not."""
    stroked: Mask = components.perimeters**2 > _STROKED * components.table[:, AREA]
    return stroked


def _perimeter_of_lines(solid: Mask, traced_area: float, traced_perimeter: float) -> float:
    """Return the perimeter of the marks too large to trace, if they are as thin as rules are."""
    framed = np.pad(solid, 1)
    horizontal = np.count_nonzero(framed[1:] != framed[:-1])
    vertical = np.count_nonzero(framed[:, 1:] != framed[:, :-1])
    perimeter = float(horizontal + vertical - traced_perimeter)
    area = np.count_nonzero(solid) - traced_area
    return perimeter if 2 * area < _WIDEST_LINE * perimeter else 0.0
