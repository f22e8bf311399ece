"""The directional weighted median."""

import numpy as np

from ...._core.jit import inlined, kernel
from ...._core.scalars import smaller
from ...._core.types import Array, Mask, Plane
from ...._kernels.levels import Levels
from ...._kernels.padding import mirrored
from ...._kernels.ranks import middles
from ...._kernels.ties import tolerance
from .lines import DIRECTIONS

DWM_RADIUS = 2  # Pixels, of the lines.


@inlined
def _spread(flat: Array, at: int, step: int, unit: float) -> float:
    """Return the standard deviation, in units, of the four pixels beside one on a line."""
    own, quarter = flat[at], np.float32(0.25)
    a, b = (flat[at - 2 * step] - own) / unit, (flat[at - step] - own) / unit
    c, d = (flat[at + step] - own) / unit, (flat[at + 2 * step] - own) / unit
    mean = (a + b + c + d) * quarter
    a, b, c, d = a - mean, b - mean, c - mean, d - mean
    spread: float = np.sqrt((a * a + b * b + c * c + d * d) * quarter)
    return spread


@kernel
def _gather_votes(
    flat: Array, places: Array, steps: Array, scales: Array, spreads: Array, votes: Array
) -> None:
    """Write each pixel's neighbours on all lines, those on the steadiest again, and itself."""
    unit, tie = scales[0], scales[1]
    for pixel in range(len(places)):
        at, least, steadiest = places[pixel], unit * np.float32(np.inf), steps[0]
        for line in range(len(steps)):
            step = steps[line]
            votes[pixel, 2 * line], votes[pixel, 2 * line + 1] = flat[at - step], flat[at + step]
            spreads[line] = _spread(flat, at, step, unit)
            least = smaller(least, spreads[line])
        for line in range(len(steps) - 1, -1, -1):  # The first of equals wins, and NaN never.
            steadiest = steps[line] if spreads[line] <= least + tie else steadiest
        votes[pixel, -3], votes[pixel, -2] = flat[at - steadiest], flat[at + steadiest]
        votes[pixel, -1] = flat[at]


def steadiest_line_median(plane: Plane, noisy: Mask, levels: Levels) -> Plane:
    """Return 3x3 medians, with the two neighbours on the line of least spread counted twice."""
    padded, targets = mirrored(plane, DWM_RADIUS), np.flatnonzero(noisy)
    stride = padded.shape[1]
    places = targets + 2 * DWM_RADIUS * (targets // plane.shape[1]) + DWM_RADIUS * (stride + 1)
    steps = np.array([down * stride + across for down, across in DIRECTIONS])
    scales = np.array([levels.unit, tolerance(levels) / levels.unit], plane.dtype)
    spreads = np.empty(len(steps), plane.dtype)
    votes = np.empty((len(targets), 2 * len(steps) + 3), plane.dtype)
    _gather_votes(padded.ravel(), places, steps, scales, spreads, votes)
    votes.sort()
    out = plane.copy()
    out.ravel()[targets] = np.clip(plane.take(targets), *middles(votes))
    return out
