"""Find rows of dots so tiny that each alone looks like a flipped pixel."""

import numpy as np

from ..._core.types import Mask
from .components import AREA, find_components
from .runs import run_lengths

_TINY_AREA = 2  # Pixels. So small a dot must lie exactly in line; a larger one may be a pixel off.
_MAX_AREA = 6  # Pixels, of any dot of the line.
_MAX_EXTENT = 4  # Pixels.
_OTHER_DOTS = 4  # Beside the dot itself. Fewer flips line up by chance.
_LONGEST_STEP = 17  # Pixels from one dot to the next.
_STEPS = [way for step in range(2, _LONGEST_STEP + 1) for way in ((0, step), (step, 0))]

DOTTED_LINE_REACH = _OTHER_DOTS * _LONGEST_STEP + _MAX_EXTENT


def find_dotted_lines(ink: Mask) -> Mask:
    """Return the pixels of five or more similar dots, evenly spaced along a row or a column."""
    dots = find_components(ink, _MAX_AREA, _MAX_EXTENT)
    tiny = dots.table[1:, AREA] <= _TINY_AREA
    lined_up = []
    for slack, sized in ((0, tiny), (1, ~tiny)):
        chosen = 1 + np.flatnonzero(sized)
        steps = np.array([[(down, across, slack, _OTHER_DOTS) for down, across in _STEPS]])
        lined_up.append(chosen[run_lengths(dots, chosen, steps).max(1) >= _OTHER_DOTS])
    return dots.mask(np.concatenate(lined_up))
