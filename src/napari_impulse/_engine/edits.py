"""Changes to a tile that can be written without comparing every pixel as a float."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import numpy as np

from .._core.classes import TOO_BRIGHT, TOO_DARK, UNTOUCHED
from .._core.intrinsics import adjacent
from .._core.jit import kernel
from .._core.types import Array, Mask, Window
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


@contextmanager
def _adjacent_rows(target: Array) -> Iterator[Array]:
    """The array to write to, or a stand-in if its items lie apart, as a colour channel's do."""
    if target.strides[1] == target.itemsize:
        yield target
    else:
        yield (stand_in := np.empty(target.shape, target.dtype))
        target[...] = stand_in


@kernel
def _paint(
    before: Array,
    after: Array,
    top: int,
    left: int,
    values: Array,
    classes: Array,
    image: Array,
    noise_map: Array,
) -> None:
    paper, ink, erased, inked = values[0], values[1], classes[0], classes[1]
    for row in range(image.shape[0]):
        olds, news = before[top + row, left:], after[top + row, left:]
        pixels, found = adjacent(image[row]), adjacent(noise_map[row])
        for column in range(pixels.size):
            pixels[column] = ink if news[column] else paper
        for column in range(pixels.size):
            old, new = olds[column], news[column]
            found[column] = erased * (old > new) + inked * (new > old)


class Inking(NamedTuple):
    """Where a tile has ink, before and after. Each pixel is stored as `paper` or as `ink`."""

    before: Mask
    after: Mask
    paper: float
    ink: float

    def write(self, core: Window, image: Array, noise_map: Array) -> None:
        """Write the tile's `core` into `image` and `noise_map`, which have its shape."""
        values = _bits(np.array([self.paper, self.ink], image.dtype))
        erased, inked = (TOO_BRIGHT, TOO_DARK) if self.ink > self.paper else (TOO_DARK, TOO_BRIGHT)
        before, after = (np.ascontiguousarray(m).view(np.uint8) for m in (self.before, self.after))
        classes, corner = np.array([erased, inked], np.uint8), (core[0].start, core[1].start)
        with _adjacent_rows(_bits(image)) as pixels, _adjacent_rows(noise_map) as found:
            _paint(before, after, *corner, values, classes, pixels, found)


Edits: TypeAlias = Repairs | Inking
