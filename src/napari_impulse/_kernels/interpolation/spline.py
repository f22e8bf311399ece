"""Fill gaps with a thin-plate spline under slight tension, relaxed from coarse to fine.

All arithmetic is on differences, so a flat area is filled with exactly its value.
"""

from typing import cast

import numpy as np

from ..._core.jit import inlined, kernel, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Mask, Plane

_HALF = cast(float, np.float32(0.5))  # Python's 0.5 would widen float32 sums.

STEPS = 5  # Of relaxation, at each scale.
FEW_STEPS = 3  # For the fast quality.
_TENSION = 0.3  # The weight of slope beside curvature. It keeps the spline from overshooting.
_MOMENTUM = 0.55  # The share of each step that carries over into the next.
# The divisor is the stiffest mode of the energy. With this momentum, up to 3 over it is stable.
_RATE = 1.6 / (64 + 8 * _TENSION)


@inlined
def _mean(first: float, second: float) -> float:
    """Return the mean of those that are not NaN."""
    both = first + (second - first) * _HALF
    either = first if np.isnan(second) else both
    return second if np.isnan(first) else either


@kernel
def _halve(fine: Plane, coarse: Plane) -> None:
    """Set each coarse pixel to the mean of those of its four fine ones that have a value."""
    height, width = fine.shape
    for row in range(coarse.shape[0]):
        upper, lower, out = fine[2 * row], fine[smaller(2 * row + 1, height - 1)], coarse[row]
        for x in range(width // 2):
            left = _mean(upper[2 * x], lower[2 * x])
            out[x] = _mean(left, _mean(upper[2 * x + 1], lower[2 * x + 1]))
        if width % 2:
            out[width // 2] = _mean(upper[width - 1], lower[width - 1])


@kernel
def _fill_from_coarse(samples: Plane, coarse: Plane, line: Array, wide: Array, out: Plane) -> None:
    """Copy the samples, with a bilinear enlargement of `coarse` in their gaps."""
    height, width = coarse.shape
    quarter = np.float32(0.25)
    middle, right = line[1:], line[2:]
    for row in range(samples.shape[0]):
        near = coarse[row // 2]
        far = coarse[smaller(larger(row // 2 + 2 * (row % 2) - 1, 0), height - 1)]
        for x in range(width):
            middle[x] = near[x] + (far[x] - near[x]) * quarter
        line[0], middle[width] = middle[0], middle[width - 1]
        for x in range(width):
            wide[2 * x] = middle[x] + (line[x] - middle[x]) * quarter
            wide[2 * x + 1] = middle[x] + (right[x] - middle[x]) * quarter
        given, result = samples[row], out[row]
        for x in range(len(given)):
            value, guess = given[x], wide[x]
            result[x] = value if value == value else guess


@subroutine
def _laplacian(above: Array, centre: Array, below: Array, out: Array) -> None:
    width = len(centre)
    up, down, middle, right, inner = above[1:], below[1:], centre[1:], centre[2:], out[1:]
    for x in range(width - 2):
        own = middle[x]
        inner[x] = (up[x] - own) + (down[x] - own) + ((centre[x] - own) + (right[x] - own))
    for x, beside in ((0, smaller(1, width - 1)), (width - 1, larger(width - 2, 0))):
        own = centre[x]
        out[x] = (above[x] - own) + (below[x] - own) + (centre[beside] - own)


@subroutine
def _descend(
    given: Array, now: Array, curvature: Array, bending: Array, moving: bool, out: Array
) -> None:
    """Move a row by one step. If it is `moving`, `out` holds where it was a step before.

    Inside `_relax`, LLVM would test all rows at once for overlap, and fall back on scalar code.
    """
    tension, rate, momentum = np.float32(_TENSION), np.float32(_RATE), np.float32(_MOMENTUM)
    for x in range(len(out)):
        value, own = given[x], now[x]
        before = out[x] if moving else own
        step = rate * (tension * curvature[x] - bending[x]) + momentum * (own - before)
        out[x] = value if value == value else own + step


@kernel
def _relax(samples: Plane, planes: tuple[Plane, Plane], steps: int, lines: Array) -> None:
    """Descend the bending energy with momentum, from one plane to the other in turn.

    Each step follows two rows behind the one before, whose output is then still in the cache.
    """
    height, bending = len(samples), lines[-1, 0]
    for front in range(height + 2 * steps):
        for number in range(steps):
            ahead, now, held = front - 2 * number, planes[number % 2], lines[number]
            if 0 <= ahead < height:
                above, below = now[larger(ahead - 1, 0)], now[smaller(ahead + 1, height - 1)]
                _laplacian(above, now[ahead], below, held[ahead % 3])
            row = ahead - 1
            if not 0 <= row < height:
                continue
            curvature = held[row % 3]
            above, below = held[larger(row - 1, 0) % 3], held[smaller(ahead, height - 1) % 3]
            _laplacian(above, curvature, below, bending)
            out = planes[1 - number % 2][row]
            _descend(samples[row], now[row], curvature, bending, number > 0, out)


@kernel
def _blank(values: Array, mask: Array, out: Array) -> None:
    for k in range(len(values)):
        value = values[k]
        out[k] = np.float32(np.nan) if mask[k] else value


def blanked(plane: Plane, mask: Mask) -> Plane:
    """Return a copy with NaN under the mask. `np.where` is far slower on a random mask."""
    out = np.empty(plane.shape, plane.dtype)
    _blank(plane.ravel(), mask.ravel(), out.ravel())
    return out


def relax(samples: Plane, start: Plane, steps: int = STEPS) -> Plane:
    """Return `start`, which is used up, smoothed wherever `samples` is NaN."""
    planes = start, np.empty_like(start)
    _relax(samples, planes, steps, np.empty((steps + 1, 3, samples.shape[1]), samples.dtype))
    return planes[steps % 2]


def spline_fill(samples: Plane, steps: int = STEPS) -> Plane:
    """Return a copy with every NaN filled, unless all are NaN."""
    if samples.size == 1 or not np.isnan(samples).any():
        return samples.copy()
    height, width = ((size + 1) // 2 for size in samples.shape)
    coarse, out = np.empty((height, width), samples.dtype), np.empty_like(samples)
    _halve(samples, coarse)
    line, wide = np.empty(width + 2, samples.dtype), np.empty(2 * width, samples.dtype)
    _fill_from_coarse(samples, spline_fill(coarse, steps), line, wide, out)
    return relax(samples, out, steps)
