"""The directional weighted median."""

import numpy as np

from ...._core.jit import inlined, kernel
from ...._core.scalars import smaller
from ...._core.types import Array, Mask, Plane
from ...._kernels.padding import mirrored
from ...._kernels.ranks import middles

_RADIUS = 2


@inlined
def _spread(flat: Array, at: int, step: int, unit: float) -> float:
    """The standard deviation, in units, of the four pixels beside one on a line."""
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
    """A row for each pixel: both neighbours on each line, the steadiest line's again, itself."""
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


def steadiest_line_median(
    plane: Plane, noisy: Mask, directions: tuple[tuple[int, int], ...], unit: float, tie: float
) -> Plane:
    """The 3x3 median, with the two neighbours on the 5x5 line of least spread counted twice."""
    padded, targets = mirrored(plane, _RADIUS), np.flatnonzero(noisy)
    stride = padded.shape[1]
    places = targets + 2 * _RADIUS * (targets // plane.shape[1]) + _RADIUS * (stride + 1)
    steps = np.array([down * stride + across for down, across in directions])
    scales, spreads = np.array([unit, tie / unit], plane.dtype), np.empty(len(steps), plane.dtype)
    votes = np.empty((len(targets), 2 * len(steps) + 3), plane.dtype)
    _gather_votes(padded.ravel(), places, steps, scales, spreads, votes)
    votes.sort()
    out = plane.copy()
    out.ravel()[targets] = np.clip(plane.take(targets), *middles(votes))
    return out
