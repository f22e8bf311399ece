"""Bilevel filters that remove whatever is too thin or too small: first ink, then paper."""

from skimage.morphology import remove_small_objects

from ...._core.types import Mask
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.padding import mirrored
from ...._kernels.patterns import block_sums
from ...._kernels.polarity import Polarity


def fit_morphology(survey: Survey, *, size: int) -> Filter:
    def opening(marks: Mask) -> Mask:
        squares = block_sums(mirrored(marks, size - 1), size) == size**2
        return block_sums(squares, size) > 0

    return Polarity.of(survey).filter_each_colour(opening, size - 1)


def fit_components(survey: Survey, *, speck_size: int, diagonal: bool) -> Filter:
    connectivity = 2 if diagonal else 1

    def large(marks: Mask) -> Mask:
        kept: Mask = remove_small_objects(marks, max_size=speck_size, connectivity=connectivity)
        return kept

    return Polarity.of(survey).filter_each_colour(large, speck_size)
