"""Find rows of dots so tiny that each alone looks like a flipped pixel."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array, Mask
from .dots import AREA, find_dots, run_length

_TINY_AREA = 2
_COMPANY_AREA, _COMPANY_EXTENT = 6, 4
_OTHER_DOTS = 4
_LONGEST_STEP = 17

REACH = _OTHER_DOTS * _LONGEST_STEP + _COMPANY_EXTENT


def find_dotted_lines(ink: Mask) -> Mask:
    """The pixels of five or more like dots, evenly spaced along a row or a column."""
    dots = find_dots(ink, _COMPANY_AREA, _COMPANY_EXTENT)
    lined_up = np.zeros(len(dots.table), np.bool_)
    _find_rows(dots.labels, dots.table, lined_up)
    return dots.mask(np.flatnonzero(lined_up))


@kernel
def _find_rows(labels: Array, table: Array, lined_up: Mask) -> None:
    for dot in range(1, len(table)):
        slack = int(table[dot, AREA] > _TINY_AREA)
        for step in range(2, _LONGEST_STEP + 1):
            if lined_up[dot]:
                break
            for vertical in range(2):
                down, across = step * vertical, step * (1 - vertical)
                length = run_length(labels, table, dot, down, across, slack, _OTHER_DOTS)
                lined_up[dot] |= length >= _OTHER_DOTS
