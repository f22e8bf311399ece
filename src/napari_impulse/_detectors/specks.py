"""Tell scanner specks from the small marks that belong to a page.

A small mark belongs there if it is one of a crowd (a halftone), one of an evenly spaced row (a dot
leader), or close to a stroke and not much thinner than it (punctuation, or the eye of a letter).
"""

from math import isqrt

import numpy as np

from .._core.jit import inlined, kernel
from .._core.types import Array, Mask
from .dots import AREA, BOTTOM, INKED, LEFT, RIGHT, TOP, Dots, find_dots

_ROW_REACH = 72
_AREA_RATIO = 3
"""Dots of one row differ in area by at most this factor."""
_TINY_AREA = 2
"""Flips make dots this small, so a row of them must be longer and straighter to count."""
_ROW_DOTS = 4

_RADIUS = 12
_CROWD = 9
_STROKE_WIDTHS_AWAY = 2.5
_LEAST_REACH = 3.0
_DOT_SHARE = 0.2
_HOLE_SHARE = 0.1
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
    small = (table[:, AREA] <= size) & (sides <= _extent(size))
    small[0] = False
    specks = small.copy()
    if spare_marks:
        _spare_crowds_and_punctuation(ink, dots.labels, table, small, specks)
        _spare_rows(dots.labels, table, specks)
    return dots.mask(specks)


def find_dotted_lines(ink: Mask) -> Mask:
    """The pixels of rows of dots so tiny that each alone looks like a flip."""
    dots = _dots(ink, _TINY_AREA)
    lone = np.arange(len(dots.table)) > 0
    _spare_rows(dots.labels, dots.table, lone)
    return dots.mask(~lone & (dots.table[:, AREA] > 0))


@kernel
def _spare_crowds_and_punctuation(
    ink: Mask, labels: Array, table: Array, small: Mask, specks: Mask
) -> None:
    height, width = ink.shape
    last_counted_for = np.zeros(len(table), np.int64)
    for dot in range(1, len(table)):
        if not specks[dot]:
            continue
        top, left = table[dot, TOP], table[dot, LEFT]
        bottom, right = table[dot, BOTTOM], table[dot, RIGHT]
        colour = table[dot, INKED] != 0
        crowd, alike, unlike, edges, distance = 0, 0, 0, 0, _RADIUS + 1
        for y in range(max(top - _RADIUS, 0), min(bottom + _RADIUS + 1, height)):
            for x in range(max(left - _RADIUS, 0), min(right + _RADIUS + 1, width)):
                other = labels[y, x]
                if other and last_counted_for[other] != dot:
                    last_counted_for[other] = dot
                    crowd += 1
                if ink[y, x] != colour:
                    unlike += 1
                elif not small[other]:
                    alike += 1
                    edges += _exposed_sides(ink, y, x)
                    distance = min(distance, max(top - y, y - bottom, left - x, x - right))
            if crowd >= _CROWD:
                break
        stroke = 2 * min(alike, unlike) / max(edges, 1)
        close = alike > 0 and distance <= max(_STROKE_WIDTHS_AWAY * stroke, _LEAST_REACH)
        solid = table[dot, AREA] >= (_DOT_SHARE if colour else _HOLE_SHARE) * stroke**2
        specks[dot] = crowd < _CROWD and not (close and solid)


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
