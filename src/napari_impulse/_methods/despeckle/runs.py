"""Count the similar dots that lie evenly spaced in a row with a dot."""

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .components import BOTTOM, LEFT, RIGHT, TOP, Components, are_similar

DOWN, ACROSS, SLACK, LIMIT = range(4)
"""A step: its offsets and their tolerance in pixels, and the most dots to count on either side."""


def run_lengths(components: Components, chosen: Array, steps: Array) -> Array:
    """Return how many similar dots line up with each chosen one (rows), at each step (columns).

    `steps` has a row of them for each chosen dot, or one row for all.
    """
    lengths = np.zeros((len(chosen), steps.shape[1]), np.int8)
    _count(components.labels, components.table, chosen, steps, lengths)
    return lengths


@inlined
def _similar_at(labels: Array, table: Array, dot: int, y: int, x: int, slack: int) -> int:
    """Return a dot like this one at (y, x), or within `slack` pixels of it, or 0."""
    for row in range(larger(y - slack, 0), smaller(y + slack + 1, labels.shape[0])):
        for column in range(larger(x - slack, 0), smaller(x + slack + 1, labels.shape[1])):
            other: int = labels[row, column]
            if other and are_similar(table, dot, other):
                return other
    return 0


@kernel
def _count(labels: Array, table: Array, chosen: Array, steps: Array, lengths: Array) -> None:
    for index in range(len(chosen)):
        dot, own = chosen[index], steps[smaller(index, len(steps) - 1)]
        for step in range(len(own)):
            for sign in (1, -1):
                last = dot
                for _ in range(own[step, LIMIT]):
                    y = (table[last, TOP] + table[last, BOTTOM]) // 2 + sign * own[step, DOWN]
                    x = (table[last, LEFT] + table[last, RIGHT]) // 2 + sign * own[step, ACROSS]
                    found = _similar_at(labels, table, dot, y, x, own[step, SLACK])
                    if found == 0 or found == last:
                        break
                    last = found
                    lengths[index, step] += 1
