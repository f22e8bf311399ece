"""Follow one-pixel lines from their free ends."""

import numpy as np

from ...._core.jit import kernel
from ...._core.types import Array, Mask
from ...._kernels.padding import framed
from ...._kernels.patterns import block_sums


def line_ends(marks: Mask) -> Mask:
    """Return the marked pixels with exactly one marked neighbour."""
    ends: Mask = marks & (block_sums(framed(marks, 1), 3) == 2)
    return ends


def short_lines(marks: Mask, length: int) -> Mask:
    """Return the lines that stop, or join something wider, within `length` pixels of a free end."""
    short = np.zeros(marks.shape, np.bool_)
    rows, columns = np.divmod(np.flatnonzero(line_ends(marks)), marks.shape[1])
    _track(framed(marks, 1), rows, columns, np.empty((length + 1, 2), np.int64), short)
    return short


@kernel
def _track(padded: Mask, rows: Array, columns: Array, path: Array, short: Mask) -> None:
    """Follow each line from its end, and mark it if it stops before `path` is full."""
    for end in range(len(rows)):
        y, x, length, branches = rows[end], columns[end], 0, 1
        from_y, from_x = y, x
        while branches == 1 and length < len(path):
            branches, next_y, next_x = 0, y, x
            for row in range(y - 1, y + 2):
                for column in range(x - 1, x + 2):
                    known = (row == y and column == x) or (row == from_y and column == from_x)
                    if padded[row + 1, column + 1] and not known:
                        branches, next_y, next_x = branches + 1, row, column
            if branches <= 1:
                path[length, 0], path[length, 1] = y, x
                length += 1
            from_y, from_x, y, x = y, x, next_y, next_x
        if length < len(path):
            for step in range(length):
                short[path[step, 0], path[step, 1]] = True
