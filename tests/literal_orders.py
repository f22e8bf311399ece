"""Slow, literal transcriptions of the orders in which 3x3 filters visit a plane."""

from itertools import count

import numpy as np
import pytest
from literal import cases, pixels, value

AROUND = [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]
DIAGONALS = [(-1, -1), (-1, 1), (1, -1), (1, 1)]
every_case = pytest.mark.parametrize(("density", "with_nan"), cases)
recursive_orders = pytest.mark.parametrize("order", ["raster", "priority"])


def around(plane, at, steps=AROUND):
    return [value(plane, at[0] + y, at[1] + x) for y, x in steps]


def clean(plane, at, steps=AROUND):
    return [v for v in around(plane, at, steps) if 0 < v < 255]


def is_extreme(plane, at):
    return plane[at] in (0, 255)


def winsorized(values):
    return np.mean([min(values), *values, max(values)])


def by_priority(plane, is_noisy, estimate):
    """Alajlan's algorithm. Among equals, the pixel last updated goes first."""
    out, clock = plane.copy(), count()
    noisy = {at: next(clock) for at in reversed(pixels(plane)) if is_noisy(plane, at)}
    valid, cleared = set(pixels(plane)), set()

    def neighbours(at):
        return [(at[0] + y, at[1] + x) for y, x in AROUND]

    def rank(at):
        reliable = sum(other in valid and other not in noisy for other in neighbours(at))
        return 9 if at in cleared else reliable, noisy[at]

    while noisy:
        at = max(noisy, key=rank)
        del noisy[at]
        if at not in cleared:
            out[at] = estimate(out, at)
        for other in neighbours(at):
            if other in noisy and other not in cleared:
                noisy[other] = next(clock)
                if not is_noisy(out, other):
                    cleared.add(other)
    return out


def scan(plane, order, is_noisy, estimate):
    if order == "priority":
        return by_priority(plane, is_noisy, estimate)
    out = plane.copy()
    source = out if order == "raster" else plane
    for at in pixels(plane):
        if is_noisy(source, at):
            out[at] = estimate(source, at)
    return out


def partial_mean(image, extreme):
    return np.nanmean(image[image != extreme])
