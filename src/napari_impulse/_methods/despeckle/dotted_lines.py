"""Find rows of dots so tiny that each alone looks like a flipped pixel."""

import numpy as np

from ..._core.types import Mask
from .dots import AREA, find_dots
from .runs import run_lengths

_TINY_AREA = 2
_COMPANY_AREA, _COMPANY_EXTENT = 6, 4
_OTHER_DOTS = 4
_LONGEST_STEP = 17
_STEPS = [way for step in range(2, _LONGEST_STEP + 1) for way in ((0, step), (step, 0))]

REACH = _OTHER_DOTS * _LONGEST_STEP + _COMPANY_EXTENT


def find_dotted_lines(ink: Mask) -> Mask:
    """The pixels of five or more like dots, evenly spaced along a row or a column."""
    dots = find_dots(ink, _COMPANY_AREA, _COMPANY_EXTENT)
    lined_up = []
    for slack in (0, 1):
        chosen = 1 + np.flatnonzero((dots.table[1:, AREA] > _TINY_AREA) == slack)
        steps = [(down, across, slack, _OTHER_DOTS) for down, across in _STEPS]
        lined_up.append(chosen[run_lengths(dots, chosen, np.array([steps])).max(1) >= _OTHER_DOTS])
    return dots.mask(np.concatenate(lined_up))
