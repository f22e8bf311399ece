"""A tile as the spike tests read it: mirrored at its edges, and flattened.

A neighbour is then a fixed offset from a pixel. Counts of up to 16 bits are held as they are, which
halves the memory that the tests go through; other values are held as in a working plane.
"""

from typing import TypeAlias, cast

import numpy as np

from ..._core.arrays import number_type
from ..._core.intrinsics import as_float
from ..._core.jit import inlined, kernel
from ..._core.types import Array, Plane
from ..._kernels.nine import larger, smaller
from ..._kernels.noise_model import NoiseModel

MARGIN = 2

CLEAN, SPIKE, OUTSIDE = 0, 1, 2
"""The marks of a mirrored tile. Its margin and its missing values are outside."""

Variance: TypeAlias = tuple[float, float, float, float]

# Typed, or helpers would be compiled once for each value.
ONE_STEP = cast(int, np.intp(1))
BATCH = cast(int, np.intp(208))  # Rows whose length is a power of two would evict each other.


def as_variance(model: NoiseModel, plane: Plane) -> Variance:
    number = number_type(plane)
    return number(model.origin), number(model.intercept), number(model.slope), number(model.floor)


def values_at(padded: Plane, places: Array) -> Array:
    return np.asarray(padded.take(places), number_type(padded))


@kernel
def mirror_margin(padded: Plane, marks: Array) -> None:
    """Fill the margin as `numpy.pad` would with "reflect", and mark it as outside."""
    height, width = padded.shape
    for step in range(1, MARGIN + 1):
        inward = step * (height > 2 * MARGIN + 1)
        for column in range(MARGIN, width - MARGIN):
            padded[MARGIN - step, column] = padded[MARGIN + inward, column]
            padded[step - MARGIN - 1, column] = padded[-1 - MARGIN - inward, column]
            marks[MARGIN - step, column] = marks[step - MARGIN - 1, column] = OUTSIDE
    for row in range(height):
        for step in range(1, MARGIN + 1):
            inward = step * (width > 2 * MARGIN + 1)
            padded[row, MARGIN - step] = padded[row, MARGIN + inward]
            padded[row, step - MARGIN - 1] = padded[row, -1 - MARGIN - inward]
            marks[row, MARGIN - step] = marks[row, step - MARGIN - 1] = OUTSIDE


@inlined
def stored_at(values: Array, place: int) -> float:
    """Unsigned, so that no time goes on allowing for negative indices."""
    value: float = values[np.uintp(place)]
    return value


@inlined
def value_at(values: Array, place: int) -> float:
    """As a float, also from a tile of counts."""
    return as_float(stored_at(values, place))


@inlined
def variance_at(level: float, model: Variance) -> float:
    return larger(model[3], model[1] + model[2] * (level - model[0]))


@inlined
def base_and_roof(values: Array, step: int, width: int, at: int) -> tuple[float, float]:
    """The lowest value that tops some pair, and the highest that lies under some pair."""
    a, b = stored_at(values, at - step), stored_at(values, at + step)
    base, roof = larger(a, b), smaller(a, b)
    for offset in (width - step, width, width + step):
        a, b = stored_at(values, at - offset), stored_at(values, at + offset)
        base, roof = smaller(base, larger(a, b)), larger(roof, smaller(a, b))
    return as_float(base), as_float(roof)


@inlined
def pair_offsets(width: int) -> tuple[int, int, int, int]:
    """One of each opposite pair among the 8 neighbours: the two axes, then the diagonals."""
    return ONE_STEP, width, width - 1, width + 1


@inlined
def outer_offsets(step: int, width: int) -> tuple[int, ...]:
    """One of each opposite pair among the 16 pixels that are two steps away."""
    far, two = 2 * step, 2 * width
    return far, width - far, width + far, two - far, two - step, two, two + step, two + far
