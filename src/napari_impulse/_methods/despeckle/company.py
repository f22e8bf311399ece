"""Describe the like dots around a mark: those of a leader, an ellipsis or a halftone."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array
from .dots import AREA, TOP, are_alike, run_length
from .marks import PEAK, Marks

REACH = 112
"""In pixels."""

_NEAREST, _DESCRIBED = 8, 4
_LONGEST_RUN = 3


def describe_company(marks: Marks, chosen: Array, unit: float) -> list[Array]:
    """The nearest like dots, and the longest evenly spaced row that the mark is in."""
    table = marks.dots.table
    ys, xs = marks.centres(np.arange(len(table)))
    nearest = np.zeros((len(chosen), _NEAREST), np.int64)
    squares = np.full(nearest.shape, REACH**2)
    _find_nearest(table, ys, xs, chosen, nearest, squares)
    runs = np.zeros(nearest.shape, np.int64)
    _find_runs(marks.dots.labels, table, ys, xs, chosen, nearest, runs)

    in_row = np.arange(len(chosen))[:, None], runs.argmax(1)[:, None]
    others = np.hstack([nearest[:, :_DESCRIBED], nearest[in_row]])
    own, found = chosen[:, None], others > 0
    down, across = np.abs(ys[others] - ys[own]), np.abs(xs[others] - xs[own])
    distances = np.hypot(down, across).clip(min=1)
    peaks, areas = marks.shapes[:, PEAK].clip(min=1), table[:, AREA].clip(min=1)
    return [
        np.log(squares.clip(min=1) / unit**2) / 2,
        np.log(np.where(found, distances, REACH) / np.sqrt(areas[own])),
        found * np.sqrt(down / distances),
        found * np.sqrt(across / distances),
        np.where(found, np.abs(np.log(areas[others] / areas[own])), 1.2),
        np.where(found, np.abs(np.log(peaks[others] / peaks[own])), 0.5),
        runs[in_row] > np.arange(1, 2 * _LONGEST_RUN),
        (runs > 1).sum(1),
    ]


@kernel
def _find_nearest(
    table: Array, ys: Array, xs: Array, chosen: Array, nearest: Array, squares: Array
) -> None:
    """The table is in order of height, so the search spreads from the dot's own row."""
    for index in range(len(chosen)):
        dot, best, least = chosen[index], nearest[index], squares[index]
        for step in (1, -1):
            other = dot + step
            while 0 < other < len(table) and (table[other, TOP] - table[dot, TOP]) ** 2 < least[-1]:
                square = (ys[other] - ys[dot]) ** 2 + (xs[other] - xs[dot]) ** 2
                if square < least[-1] and are_alike(table, dot, other):
                    place = _NEAREST - 1
                    while place and least[place - 1] > square:
                        least[place], best[place] = least[place - 1], best[place - 1]
                        place -= 1
                    least[place], best[place] = square, other
                other += step


@kernel
def _find_runs(
    labels: Array, table: Array, ys: Array, xs: Array, chosen: Array, nearest: Array, runs: Array
) -> None:
    for index in range(len(chosen)):
        dot = chosen[index]
        for place in range(_NEAREST):
            other = nearest[index, place]
            if other:
                down, across = int(ys[other] - ys[dot]), int(xs[other] - xs[dot])
                step = max(abs(down), abs(across), 1)
                most, slack = min(_LONGEST_RUN, REACH // step), 1 + step // 24
                runs[index, place] = run_length(labels, table, dot, down, across, slack, most)
