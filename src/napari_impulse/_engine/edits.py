"""Changes to a tile that can be written without comparing every pixel as a float."""

from typing import NamedTuple

import numpy as np

from .._core.classes import UNTOUCHED
from .._core.types import Array, Window
from .commit import Limits, commit


class Repairs(NamedTuple):
    """Estimates of a few finite pixels of a tile, in its working type."""

    rows: Array
    columns: Array
    old: Array
    new: Array

    def write(self, core: Window, limits: Limits, image: Array, noise_map: Array) -> None:
        """Write the repairs that lie in the tile's `core`.

        `image` must already hold a copy of the core, and `noise_map` zeros.
        """
        if not self.new.size:
            return
        # As an image of one row, they are clipped, rounded and classified like any other pixels.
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
        rows, columns = self.rows - core[0].start, self.columns - core[1].start
        inside = (rows >= 0) & (rows < image.shape[0]) & (columns >= 0) & (columns < image.shape[1])
        written = np.flatnonzero(inside & (classes[0] != UNTOUCHED))
        at = rows[written], columns[written]
        image[at], noise_map[at] = new[0, written], classes[0, written]
