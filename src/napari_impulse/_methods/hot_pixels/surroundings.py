"""What lies beside an event: its halo, which goes with it, or more of the scene, which saves it."""

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .events import Events
from .residuals import MARGIN, Residuals, excess_of
from .ties import TIE_BREAK
from .tile import ScaledTile

_SIDES = ((-1, 0), (1, 0), (0, -1), (0, 1))
_HALO_SIGMAS = 3.5 * TIE_BREAK
_HALO_FALL = 0.2 * TIE_BREAK
"""The most that is left of a halo one pixel further out."""


def halos(scaled: ScaledTile, marks: Array, floor: float) -> Array:
    """Return the places of the raised pixels around bright events of several pixels.

    Diffused charge dies away within a pixel. Where the next pixel is raised as well, the event lies
    on a spot or an edge of the scene, which stays.
    """
    cores = marks[Events(marks, scaled.width).areas() > 1]
    found = np.empty(len(_SIDES) * cores.size, np.intp)
    return found[: _halos(scaled.residuals, cores, scaled.noise_at(cores, floor), found)]


@kernel
def _halos(residuals: Residuals, cores: Array, noise: Array, found: Array) -> int:
    padded, near, far, _ = residuals
    (rows, columns), count = near.shape, 0
    for number in range(cores.size):
        y, x = cores[number] // columns, cores[number] % columns
        height = excess_of(near[y, x], far[y, x])
        ground = padded[y + MARGIN, x + MARGIN] - height
        for down, across in _SIDES:
            if not (0 <= y + down < rows and 0 <= x + across < columns):
                continue
            beside = padded[y + MARGIN + down, x + MARGIN + across] - ground
            beyond = padded[y + MARGIN + 2 * down, x + MARGIN + 2 * across] - ground
            farthest = padded[y + MARGIN + MARGIN * down, x + MARGIN + MARGIN * across] - ground
            # On a spot the ground is itself raised, which the farthest pixel shows.
            foot = smaller(farthest + noise[number], 0)
            is_raised = _HALO_SIGMAS * noise[number] < beside < height / TIE_BREAK
            if is_raised and beyond - foot < _HALO_FALL * (beside - foot):
                found[count] = (y + down) * columns + x + across
                count += 1
    return count


def highest_unmarked(scaled: ScaledTile, marks: Array, tops: Array) -> Array:
    """Return, for each of the `tops`, how far the tallest unmarked pixel beside it stands out."""
    far = scaled.residuals.far
    unmarked, highest = np.ones(far.shape, bool), np.zeros(tops.size, np.float32)
    unmarked.put(marks, False)
    _highest_unmarked(scaled.residuals, unmarked, tops, highest)
    return highest


@kernel
def _highest_unmarked(residuals: Residuals, unmarked: Array, tops: Array, highest: Array) -> None:
    _, near, far, _ = residuals
    rows, columns = near.shape
    for number in range(tops.size):
        y, x = tops[number] // columns, tops[number] % columns
        sign = np.float32(-1 if excess_of(near[y, x], far[y, x]) < 0 else 1)
        top = np.float32(0)
        for row in (larger(y - 1, 0), y, smaller(y + 1, rows - 1)):
            for column in (larger(x - 1, 0), x, smaller(x + 1, columns - 1)):
                at = np.uintp(row), np.uintp(column)
                top = larger(top, sign * far[at] * np.float32(unmarked[at]))
        highest[number] = top
