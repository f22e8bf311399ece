"""Refine a fill by conditioning, for each patch, a Gaussian fitted to the patches most like it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._core.jit import fast_kernel, inlined
from ..._core.types import Array, Mask, Plane
from ..aligned import aligned_zeros
from ..padding import framed, mirrored

_SIDE = 8  # Pixels, of a patch.
_AREA = _SIDE * _SIDE
_STRIDE = 4  # Pixels between the patches that are refined.
_SEARCH_ROWS = 25
_SEARCH_COLUMNS = 32  # So many fill whole vector registers.
_MARGIN = _SEARCH_COLUMNS // 2 + _SIDE
_SIMILAR = 60  # Patches to which each Gaussian is fitted.
_PASSES = 3
_SOLVER_STEPS = 12  # Of conjugate gradients.
_FILLED_WEIGHT = 0.1  # Of a filled pixel, beside an intact one, in the distance between patches.
_RIDGE = 0.08  # Of the group's variance: so few patches give no full covariance.
_LEAST_RIDGE = 1e-4  # Of the squared span, for flat groups.
_FIRST_FILL_SHARE = 0.65  # The two err in different places, so a blend beats either.


@inlined
def _distances(guide: Array, trust: Array, top: int, left: int, out: Array) -> None:
    """Write the weighted squared distance from one patch to each in the search window."""
    for row in range(_SEARCH_ROWS):
        line = out[row * _SEARCH_COLUMNS : (row + 1) * _SEARCH_COLUMNS]
        for x in range(len(line)):
            line[x] = 0
        for y in range(_SIDE):
            own, weights = guide[top + y, left:], trust[top + y, left:]
            others = guide[top + y + row - _SEARCH_ROWS // 2, left - _SEARCH_COLUMNS // 2 :]
            for x in range(len(line)):
                total = line[x]
                for k in range(_SIDE):
                    difference = others[x + k] - own[k]
                    total += weights[k] * difference * difference
                line[x] = total
    # The patch itself would only confirm its present fill.
    out[_SEARCH_ROWS // 2 * _SEARCH_COLUMNS + _SEARCH_COLUMNS // 2] = np.inf


@inlined
def _cutoff(distances: Array) -> np.float32:
    """Return a distance that enough candidates do not exceed, by bisection on its logarithm."""
    low, high = np.float32(1e-9), np.float32(4 * _AREA)
    for _ in range(12):
        middle, count = np.sqrt(low * high), np.int32(0)
        for k in range(len(distances)):
            count = np.int32(count + (distances[k] <= middle))
        low, high = (middle, high) if count < _SIMILAR else (low, middle)
    return high


@inlined
def _condition(group: Array, count: int, known: Array, ridge: np.float32, work: Array) -> None:
    """Move the mean in `work[0]` to the conditional mean, given the residuals in `work[1]`.

    Conjugate gradients need only products with the group, so its covariance is never formed.
    """
    estimate, residual, direction, image = work[0], work[1], work[2], work[3]
    norm = np.float32(0)
    for k in range(_AREA):
        direction[k] = residual[k]
        norm += residual[k] * residual[k]
    for _ in range(_SOLVER_STEPS):
        if norm < 1e-14:
            break
        for k in range(len(image)):
            image[k] = 0
        for member in range(count):
            patch, dot = group[member], np.float32(0)
            for k in range(len(image)):
                dot += patch[k] * direction[k]
            for k in range(len(image)):
                image[k] += dot * patch[k]
        curvature = np.float32(0)
        for k in range(len(image)):
            curvature += direction[k] * (image[k] + ridge * direction[k])
        step, before, norm = norm / curvature, norm, np.float32(0)
        for k in range(len(image)):
            estimate[k] += step * image[k]
            residual[k] -= step * known[k] * (image[k] + ridge * direction[k])
            norm += residual[k] * residual[k]
        for k in range(len(image)):
            direction[k] = residual[k] + norm / before * direction[k]


@inlined
def _gather(guide: Array, top: int, left: int, distances: Array, group: Array) -> int:
    """Copy the most similar patches, less the patch's first pixel, and return their number."""
    cutoff, level, count = _cutoff(distances), guide[top, left], 0
    for k in range(len(distances)):
        if distances[k] <= cutoff and count < len(group):
            row = top + k // _SEARCH_COLUMNS - _SEARCH_ROWS // 2
            column = left + k % _SEARCH_COLUMNS - _SEARCH_COLUMNS // 2
            for y in range(_SIDE):
                line = guide[row + y, column:]
                for x in range(_SIDE):
                    group[count, y * _SIDE + x] = line[x] - level
            count += 1
    return count


@inlined
def _centre(group: Array, count: int, mean: Array) -> float:
    """Turn the group into a square root of its covariance, and return its mean variance."""
    for k in range(len(mean)):
        mean[k] = 0
    share, root = np.float32(1 / count), np.float32(count**-0.5)
    for member in range(count):
        for k in range(len(mean)):
            mean[k] += share * group[member, k]
    variance = np.float32(0)
    for member in range(count):
        for k in range(len(mean)):
            group[member, k] = value = (group[member, k] - mean[k]) * root
            variance += value * value
    return float(variance / _AREA)


@fast_kernel
def _add_corrections(
    guide: Array,
    trust: Array,
    corners: Array,
    distances: Array,
    group: Array,
    work: Array,
    corrections: Array,
) -> None:
    estimate, residual, known, own = work[0], work[1], work[4], work[5]
    for corner in range(len(corners)):
        top, left = corners[corner, 0], corners[corner, 1]
        _distances(guide, trust, top, left, distances)
        count = _gather(guide, top, left, distances, group)
        ridge = np.float32(_RIDGE * _centre(group, count, estimate) + _LEAST_RIDGE)
        for k in range(_AREA):
            row, column = top + k // _SIDE, left + k % _SIDE
            own[k], known[k] = guide[row, column] - guide[top, left], trust[row, column] == 1
            residual[k] = known[k] * (own[k] - estimate[k])
        _condition(group, count, known, ridge, work)
        for k in range(_AREA):
            corrections[top + k // _SIDE, left + k % _SIDE] += estimate[k] - own[k]


def refine(fill: Plane, known: Mask, span: float) -> Plane:
    """Return a better fill wherever it is not `known`. `span` is the range of the values."""
    trust = np.where(known, np.float32(1), np.float32(_FILLED_WEIGHT))
    trust = mirrored(trust, _MARGIN, repeat_border=True)
    has_gap = sliding_window_view(framed(~known, _SIDE - 1), (_SIDE, _SIDE))
    first = _STRIDE - 1
    corners = np.argwhere(has_gap[first::_STRIDE, first::_STRIDE].any(axis=(2, 3)))
    corners = np.ascontiguousarray(corners * _STRIDE + first - (_SIDE - 1) + _MARGIN)
    overlap = (_SIDE // _STRIDE) ** 2
    out = fill
    for _ in range(_PASSES):
        scaled = ((out - fill.min()) / span).astype(np.float32)
        guide = mirrored(scaled, _MARGIN, repeat_border=True)
        corrections = np.zeros_like(guide)
        _add_corrections(
            guide,
            trust,
            corners,
            aligned_zeros(_SEARCH_ROWS * _SEARCH_COLUMNS),
            aligned_zeros(_SIMILAR + 4, _AREA),
            aligned_zeros(6, _AREA),
            corrections,
        )
        change = corrections[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN].astype(fill.dtype)
        out = np.where(known, fill, out + span / overlap * change)
    blended: Array = out + _FIRST_FILL_SHARE * (fill - out)
    return blended
