"""Count the like dots that lie evenly spaced in a row with a dot."""

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .dots import BOTTOM, LEFT, RIGHT, TOP, Dots, are_alike


def run_lengths(dots: Dots, chosen: Array, steps: Array) -> Array:
    """How many like dots lie in a row with each chosen one (rows), at each step (columns).

    A step is its way down and across, its slack, and the most dots to count on either side.
    `steps` has a row of them for each chosen dot, or one row for all.
    """
    lengths = np.zeros((len(chosen), steps.shape[1]), np.int8)
    _count(dots.labels, dots.table, chosen, steps, lengths)
    return lengths


@inlined
def _companion(labels: Array, table: Array, dot: int, y: int, x: int, slack: int) -> int:
    """A dot like this one at (y, x), or within `slack` pixels of it, or 0."""
    for row in range(larger(y - slack, 0), smaller(y + slack + 1, labels.shape[0])):
        for column in range(larger(x - slack, 0), smaller(x + slack + 1, labels.shape[1])):
            other: int = labels[row, column]
            if other and are_alike(table, dot, other):
                return other
    return 0


@kernel
def _count(labels: Array, table: Array, chosen: Array, steps: Array, lengths: Array) -> None:
    for index in range(len(chosen)):
        dot, own = chosen[index], steps[smaller(index, len(steps) - 1)]
        for step in range(len(own)):
            for sign in (1, -1):
                last = dot
                for _ in range(own[step, 3]):
                    y = (table[last, TOP] + table[last, BOTTOM]) // 2 + sign * own[step, 0]
                    x = (table[last, LEFT] + table[last, RIGHT]) // 2 + sign * own[step, 1]
                    found = _companion(labels, table, dot, y, x, own[step, 2])
                    if found == 0 or found == last:
                        break
                    last = found
                    lengths[index, step] += 1
