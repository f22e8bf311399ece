"""A 3x3 mean that favours the neighbours most like a pixel in value and in indeterminacy."""

import numpy as np

from ...._core.jit import kernel
from ...._core.scalars import larger, smaller
from ...._core.types import Mask, Plane

# All in shares of the range.
_LEAST_SMOOTHING = 0.12
_INDETERMINACY_SCALE = 0.5
_DIAGONAL_WEIGHT = 0.1


@kernel
def _similar_means(
    values: Plane, indeterminacy: Plane, noisy: Mask, span: float, out: Plane
) -> None:
    height, width = values.shape
    for row in range(height):
        for column in range(width):
            if not noisy[row, column]:
                continue
            own, own_doubt = values[row, column], indeterminacy[row, column]
            smoothing = (_LEAST_SMOOTHING + own_doubt) ** 2
            total = weight = 0.0
            for y in range(larger(row - 1, 0), smaller(row + 2, height)):
                for x in range(larger(column - 1, 0), smaller(column + 2, width)):
                    difference = values[y, x] - own
                    if difference != difference or (y == row and x == column):
                        continue
                    doubt = _INDETERMINACY_SCALE * (indeterminacy[y, x] - own_doubt)
                    share = smoothing / (smoothing + (difference / span) ** 2 + doubt**2)
                    share *= 1.0 if y == row or x == column else _DIAGONAL_WEIGHT
                    total, weight = total + share * difference, weight + share
            if weight > 0:
                out[row, column] = own + total / weight


def similarity_mean(values: Plane, indeterminacy: Plane, noisy: Mask, span: float) -> Plane:
    """Smooth the noisy pixels once: the more indeterminate a pixel, the more evenly."""
    out = np.copy(values)
    _similar_means(values, indeterminacy, noisy, span, out)
    return out
