"""A 3x3 mean that favours the neighbours most like a pixel in value and in indeterminacy."""

import numpy as np

from ...._core.jit import kernel
from ...._core.scalars import larger, smaller
from ...._core.types import Mask, Plane

_LEAST_SMOOTHING = 0.12  # Of the range: the parameter h where a pixel has no indeterminacy.
_INDETERMINACY_SCALE = 0.5  # Of a difference in indeterminacy, beside one in value.
_DIAGONAL_WEIGHT = 0.1  # Beside that of a neighbour that shares a side.


@kernel
def _similar_means(
    values: Plane, indeterminacy: Plane, noisy: Mask, span: float, out: Plane
) -> None:
    height, width = values.shape
    for row in range(height):
        for column in range(width):
            if not noisy[row, column]:
                continue
            own, own_indeterminacy = values[row, column], indeterminacy[row, column]
            smoothing = (_LEAST_SMOOTHING + own_indeterminacy) ** 2
            total = weight = 0.0
            for y in range(larger(row - 1, 0), smaller(row + 2, height)):
                for x in range(larger(column - 1, 0), smaller(column + 2, width)):
                    difference = values[y, x] - own
                    if difference != difference or (y == row and x == column):
                        continue
                    unlike = _INDETERMINACY_SCALE * (indeterminacy[y, x] - own_indeterminacy)
                    share = smoothing / (smoothing + (difference / span) ** 2 + unlike**2)
                    if y != row and x != column:
                        share *= _DIAGONAL_WEIGHT
                    total, weight = total + share * difference, weight + share
            if weight > 0:
                out[row, column] = own + total / weight


def similarity_mean(values: Plane, indeterminacy: Plane, noisy: Mask, span: float) -> Plane:
    """Return the noisy pixels smoothed once: the more indeterminate, the more evenly."""
    out = np.copy(values)
    _similar_means(values, indeterminacy, noisy, span, out)
    return out
