"""Tell scanner specks from the small marks that belong to a page.

A small mark belongs there if it is one of a crowd of like size (a halftone), one of an evenly
spaced row (a dot leader), or close to a stroke and not much thinner (punctuation, a letter's eye).
"""

from math import isqrt

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.types import Array, Mask
from ..._kernels.boxes import box_sums
from .dots import AREA, BOTTOM, INKED, LEFT, RIGHT, TOP, Dots, find_dots

CELL = 8
"""Crowds are counted in cells of this side, so tiles should start on a multiple of it."""
_CROWD_CELLS, _CROWD_DOTS = 5, 6
_HALFTONE_CELLS, _HALFTONE_DOTS = 7, 16
_HALFTONE_SPREAD, _SPREAD_PER_DOT = 0.5, 0.002
"""The log areas of a halftone's dots vary less than those of a stain's, or they are far denser."""
_DENSE_DOTS = 60
"""A sparser crowd may be several dot leaders, so its rows do not count towards a halftone."""

_ROW_REACH = 69
_ROW_DOTS = 4
_AREA_RATIO = 3
"""Dots of one row differ in area by at most this factor."""
_TINY_AREA = 2
"""Flips make dots this small, so a row of them must be longer and straighter to count."""

_STROKE_RADIUS = 12
_LEAST_STROKE_AREA = 5
_STROKE_WIDTHS_AWAY = 2.5
_LEAST_REACH, _LEAST_REACH_IN_CROWD = 3, 5
"""How far, in pixels, punctuation may lie from the thinnest stroke. Tiny print breaks up."""
_TINY_PRINT_STROKE, _WORD_SPACE = 1.6, 8
"""Beside strokes this thin, a larger mark may be a whole letter, and a word's space away."""
_DOT_SHARE, _HOLE_SHARE = 0.4, 0.1
"""The least area of punctuation and of a letter's eye, in squared stroke widths."""


def _extent(area: int) -> int:
    """The longest side of a compact blob of this area. Anything longer is a line."""
    return isqrt(area) + 2


def speck_halo(size: int) -> int:
    return _ROW_REACH + _extent(_AREA_RATIO * size)


def _dots(ink: Mask, size: int) -> Dots:
    """The possible specks, and the larger dots that can keep them company."""
    return find_dots(ink, _AREA_RATIO * size, _extent(_AREA_RATIO * size))


def find_specks(ink: Mask, size: int, *, spare_marks: bool) -> Mask:
    """The pixels of specks and pinholes of up to `size` pixels."""
    dots = _dots(ink, size)
    table = dots.table
    sides = np.maximum(table[:, BOTTOM] - table[:, TOP], table[:, RIGHT] - table[:, LEFT]) + 1
    specks = (table[:, AREA] <= size) & (sides <= _extent(size))
    specks[0] = False
    if spare_marks and specks.any():
        crowded = _sum_around(dots, np.ones(len(table)), _CROWD_CELLS) >= _CROWD_DOTS
        # Where holes crowd, the ink is a dark halftone or fine print.
        specks &= ~_in_halftone(dots) & ~(crowded & (table[:, INKED] == 0))
        _spare_punctuation(ink, dots.labels, table, crowded, specks)
        _spare_rows(dots.labels, table, specks)
    return dots.mask(specks)


def find_dotted_lines(ink: Mask) -> Mask:
    """The pixels of rows of dots so tiny that each alone looks like a flip."""
    dots = _dots(ink, _TINY_AREA)
    return dots.mask(_in_rows(dots, dots.table[:, AREA] > 0))


def _sum_around(dots: Dots, values: Array, cells: int) -> Array:
    """For each dot, the sum of a value over the dots in a square of cells around it."""
    height, width = dots.labels.shape
    rows, columns = dots.table[:, TOP] // CELL, dots.table[:, LEFT] // CELL
    grid = np.zeros((height // CELL + cells, width // CELL + cells))
    np.add.at(grid, (rows[1:] + cells // 2, columns[1:] + cells // 2), values[1:])
    sums: Array = box_sums(grid, cells)[rows, columns]
    return sums


def _in_halftone(dots: Dots) -> Mask:
    everyone = _sum_around(dots, np.ones(len(dots.table)), _HALFTONE_CELLS)
    sparse = (everyone >= _HALFTONE_DOTS) & (everyone < _DENSE_DOTS)
    counted = ~_in_rows(dots, sparse)
    log_areas = np.log(dots.table[:, AREA].clip(min=1))
    count, total, squares = (
        _sum_around(dots, counted * log_areas**power, _HALFTONE_CELLS) for power in range(3)
    )
    count = count.clip(min=1)
    variance = squares / count - (total / count) ** 2
    alike: Mask = variance < (_HALFTONE_SPREAD + _SPREAD_PER_DOT * count) ** 2
    return alike & (count >= _HALFTONE_DOTS)


def _in_rows(dots: Dots, asked: Mask) -> Mask:
    """Which of the dots asked about are in an evenly spaced row or column."""
    lone = asked.copy()
    _spare_rows(dots.labels, dots.table, lone)
    return asked & ~lone


@kernel
def _spare_punctuation(ink: Mask, labels: Array, table: Array, crowded: Mask, specks: Mask) -> None:
    height, width = ink.shape
    for dot in range(1, len(table)):
        if not specks[dot]:
            continue
        top, left = table[dot, TOP], table[dot, LEFT]
        bottom, right = table[dot, BOTTOM], table[dot, RIGHT]
        colour = table[dot, INKED] != 0
        alike, unlike, edges, distance = 0, 0, 0, _STROKE_RADIUS
        for y in range(max(top - _STROKE_RADIUS, 0), min(bottom + _STROKE_RADIUS + 1, height)):
            for x in range(max(left - _STROKE_RADIUS, 0), min(right + _STROKE_RADIUS + 1, width)):
                other = labels[y, x]
                if ink[y, x] != colour:
                    unlike += 1
                elif other == 0 or (other != dot and table[other, AREA] >= _LEAST_STROKE_AREA):
                    alike += 1
                    edges += _exposed_sides(ink, y, x)
                    distance = min(distance, max(top - y, y - bottom, left - x, x - right))
        # Twice the area over the perimeter is the width of a stroke of the rarer colour.
        stroke = 2 * min(alike, unlike) / max(edges, 1)
        least_reach = _LEAST_REACH_IN_CROWD if crowded[dot] else _LEAST_REACH
        if table[dot, AREA] >= _LEAST_STROKE_AREA and stroke <= _TINY_PRINT_STROKE:
            least_reach = _WORD_SPACE
        close = alike > 0 and distance <= max(_STROKE_WIDTHS_AWAY * stroke, least_reach)
        solid = table[dot, AREA] >= (_DOT_SHARE if colour else _HOLE_SHARE) * stroke**2
        specks[dot] = not (close and solid)


@inlined
def _exposed_sides(ink: Mask, y: int, x: int) -> int:
    height, width = ink.shape
    above, below = ink[max(y - 1, 0), x], ink[min(y + 1, height - 1), x]
    before, after = ink[y, max(x - 1, 0)], ink[y, min(x + 1, width - 1)]
    own = ink[y, x]
    sides: int = (above != own) + (below != own) + (before != own) + (after != own)
    return sides


@inlined
def _companion(labels: Array, table: Array, dot: int, y: int, x: int, slack: int) -> int:
    """A dot like this one at (y, x), or within `slack` pixels of it, or 0."""
    for row in range(max(y - slack, 0), min(y + slack + 1, labels.shape[0])):
        for column in range(max(x - slack, 0), min(x + slack + 1, labels.shape[1])):
            other: int = labels[row, column]
            if other == 0 or other == dot or table[other, INKED] != table[dot, INKED]:
                continue
            area, own = table[other, AREA], table[dot, AREA]
            if area <= _AREA_RATIO * own and own <= _AREA_RATIO * area:
                return other
    return 0


@kernel
def _run_length(labels: Array, table: Array, dot: int, down: int, across: int, most: int) -> int:
    """How many dots follow this one at this step. Each is looked for from the one before."""
    slack = 1 if table[dot, AREA] > _TINY_AREA else 0
    last = dot
    for count in range(most):
        y = (table[last, TOP] + table[last, BOTTOM]) // 2 + down
        x = (table[last, LEFT] + table[last, RIGHT]) // 2 + across
        found = _companion(labels, table, dot, y, x, slack)
        if found == 0 or found == last:
            return count
        last = found
    return most


@kernel
def _spare_rows(labels: Array, table: Array, specks: Mask) -> None:
    for dot in range(1, len(table)):
        needed = _ROW_DOTS - 1 + (table[dot, AREA] <= _TINY_AREA)
        for step in range(2, _ROW_REACH // needed + 1):
            if not specks[dot]:
                break
            for vertical in range(2):
                down, across = step * vertical, step * (1 - vertical)
                ahead = _run_length(labels, table, dot, down, across, needed)
                behind = _run_length(labels, table, dot, -down, -across, needed)
                specks[dot] &= ahead + behind < needed
