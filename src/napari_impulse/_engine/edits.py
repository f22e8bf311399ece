"""Changes to a tile that can be written without comparing every pixel as a float."""

from typing import NamedTuple

import numpy as np

from .._core.classes import UNTOUCHED
from .._core.jit import kernel
from .._core.types import Array, Window
from .commit import Limits, commit


def _bits(values: Array) -> Array:
    """Kernels know neither float16 nor a foreign byte order."""
    return values.view(f"u{values.itemsize}")


@kernel
def _scatter(
    rows: Array,
    columns: Array,
    top: int,
    left: int,
    new: Array,
    classes: Array,
    image: Array,
    noise_map: Array,
) -> None:
    for number in range(rows.size):
        row, column = rows[number] - top, columns[number] - left
        inside = 0 <= row < image.shape[0] and 0 <= column < image.shape[1]
        if inside and classes[number] != UNTOUCHED:
            image[row, column], noise_map[row, column] = new[number], classes[number]


class Repairs(NamedTuple):
    """Estimates of a few finite pixels of a tile, in its working type."""

    rows: Array
    columns: Array
    old: Array
    new: Array

    def write(self, core: Window, limits: Limits, image: Array, noise_map: Array) -> None:
        """Write those in the tile's `core` into a copy of it, and into a map of zeros."""
        if not self.new.size:
            return
        shape = (1, self.new.size)
        new, classes = np.zeros(shape, image.dtype), np.empty(shape, np.uint8)
        commit(
            new,  # What is stored for an untouched pixel is never used.
            self.old.reshape(shape),
            self.new.reshape(shape),
            (slice(0, 1), slice(0, shape[1])),
            limits,
            fill_missing=False,
            protected=None,
            image=new,
            noise_map=classes,
        )
        corner = core[0].start, core[1].start
        _scatter(
            self.rows, self.columns, *corner, _bits(new[0]), classes[0], _bits(image), noise_map
        )
