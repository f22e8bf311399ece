"""Describe the similar dots around a mark: those of a leader, an ellipsis or a halftone."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array, Mask
from .components import AREA, TOP, are_similar
from .marks import PEAK, Marks
from .runs import LIMIT, run_lengths

REACH = 112  # Pixels, within which similar dots are sought.

_NEAREST = 8  # So many are found,
_DESCRIBED = 4  # and so many of them are described.
_LONGEST_RUN = 3  # Dots that are counted on either side of a mark.
_STEP_PER_SLACK = 24  # Pixels. A row may be uneven by one more pixel for each so many of its step.
_ABSENT_AREA_RATIO = 1.2  # The logarithms of the ratios that stand for a dot that is missing.
_ABSENT_PEAK_RATIO = 0.5


def describe_neighbours(marks: Marks, chosen: Array, unit: float) -> list[Array]:
    """Return features of the nearest similar dots, and of the mark's longest even row."""
    table = marks.components.table
    ys, xs = marks.centres(np.arange(len(table)))
    nearest, squares, steps = _nearest_similar(marks, chosen)
    own = chosen[:, None]
    runs = run_lengths(marks.components, chosen, steps)

    in_row = np.arange(len(chosen))[:, None], runs.argmax(1)[:, None]
    others = np.hstack([nearest[:, :_DESCRIBED], nearest[in_row]])
    found = others > 0
    down, across = np.abs(ys[others] - ys[own]), np.abs(xs[others] - xs[own])
    distances = np.hypot(down, across).clip(min=1)
    peaks, areas = marks.shapes[:, PEAK].clip(min=1), table[:, AREA].clip(min=1)
    return [
        np.log(squares.clip(min=1) / unit**2) / 2,
        np.log(np.where(found, distances, REACH) / np.sqrt(areas[own])),
        found * np.sqrt(down / distances),
        found * np.sqrt(across / distances),
        np.where(found, np.abs(np.log(areas[others] / areas[own])), _ABSENT_AREA_RATIO),
        np.where(found, np.abs(np.log(peaks[others] / peaks[own])), _ABSENT_PEAK_RATIO),
        runs[in_row] > np.arange(1, 2 * _LONGEST_RUN),
        (runs > 1).sum(1),
    ]


def in_rows(marks: Marks, chosen: Array) -> Mask:
    """Return which marks are one of four or more similar dots, evenly spaced in a row.

    A wide row is followed beyond `REACH`, as far as the tile goes.
    """
    _, _, steps = _nearest_similar(marks, chosen)
    steps = steps[:, :2].copy()
    steps[..., LIMIT] = np.where(steps[..., LIMIT] > 0, _LONGEST_RUN, 0)
    lined_up: Mask = run_lengths(marks.components, chosen, steps).max(1) >= _LONGEST_RUN
    return lined_up


def _nearest_similar(marks: Marks, chosen: Array) -> tuple[Array, Array, Array]:
    """Return each mark's nearest similar dots, their squared distances, and steps to them."""
    table = marks.components.table
    ys, xs = marks.centres(np.arange(len(table)))
    nearest = np.zeros((len(chosen), _NEAREST), np.int64)
    squares = np.full(nearest.shape, REACH**2)
    _find_nearest(table, ys, xs, chosen, nearest, squares)
    own = chosen[:, None]
    return nearest, squares, _steps_to(ys[nearest] - ys[own], xs[nearest] - xs[own], nearest > 0)


@kernel
def _find_nearest(
    table: Array, ys: Array, xs: Array, chosen: Array, nearest: Array, squares: Array
) -> None:
    """Search up and down from each dot's own row of the table, which is in order of height."""
    for index in range(len(chosen)):
        dot, best, least = chosen[index], nearest[index], squares[index]
        for step in (1, -1):
            other = dot + step
            while 0 < other < len(table):
                lag = table[other, TOP] - table[dot, TOP]
                if lag * lag >= least[-1]:
                    break
                down, across = ys[other] - ys[dot], xs[other] - xs[dot]
                square = down * down + across * across
                if square < least[-1] and are_similar(table, dot, other):
                    place = _NEAREST - 1
                    while place and least[place - 1] > square:
                        least[place], best[place] = least[place - 1], best[place - 1]
                        place -= 1
                    least[place], best[place] = square, other
                other += step


def _steps_to(down: Array, across: Array, found: Array) -> Array:
    """Return the steps as `run_lengths` takes them."""
    lengths = np.maximum(np.abs(down), np.abs(across)).clip(min=1)
    limits = found * np.minimum(_LONGEST_RUN, REACH // lengths)
    return np.stack([down, across, 1 + lengths // _STEP_PER_SLACK, limits], -1, dtype=np.intp)
