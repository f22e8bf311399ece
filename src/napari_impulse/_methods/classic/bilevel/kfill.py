"""The kFill family: a window's core is filled with the colour that dominates the ring round it."""

import numpy as np

from ...._core.types import Array, Mask
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.padding import mirrored
from ...._kernels.patterns import block_sums
from ...._kernels.polarity import Polarity
from .line_ends import line_ends, short_lines
from .rings import ring_dominates


def fit(survey: Survey, *, size: int, passes: int) -> Filter:
    def clean(ink: Mask) -> Mask:
        for _ in range(passes):
            before = ink
            ink = ink & ~_erasable(ink, size)
            ink = ink | _erasable(~ink, size)
            if np.array_equal(ink, before):
                break
        return ink

    return Polarity.of(survey).filter(clean, 2 * passes * (size - 2))


def fit_enhanced(survey: Survey, *, size: int) -> Filter:
    core = size - 2

    def clean(ink: Mask) -> Mask:
        padded = mirrored(ink, core)
        surplus = 2 * _core_sums(padded, size).astype(np.int16) - core**2
        paper_ring, ink_ring = ring_dominates(~padded, size), ring_dominates(padded, size)
        for_ink = block_sums(ink_ring | ((surplus > 0) & ~paper_ring), core)
        for_paper = block_sums(paper_ring | ((surplus < 0) & ~ink_ring), core)
        cleaned: Mask = for_ink + ink > for_paper  # A pixel's own colour breaks a tie.
        return cleaned

    return Polarity.of(survey).filter(clean, core)


def fit_line_tracking(survey: Survey, *, length: int) -> Filter:
    def keep(marks: Mask) -> Mask:
        marks = marks & ~short_lines(marks, length)
        return marks & ~(_erasable(marks, 3) & ~line_ends(marks))

    return Polarity.of(survey).filter_each_colour(keep, length + 3)


def _erasable(marks: Mask, size: int) -> Mask:
    """Return the pixels of every fully marked core whose ring is dominated by the other colour."""
    core = size - 2
    padded = mirrored(marks, core)
    cores = (_core_sums(padded, size) == core**2) & ring_dominates(~padded, size)
    return block_sums(cores, core) > 0


def _core_sums(padded: Mask, size: int) -> Array:
    return block_sums(padded[1:-1, 1:-1], size - 2)
