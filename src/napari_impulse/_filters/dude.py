"""The discrete universal denoiser, for a channel that flips both colours alike."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core.bilevel import Polarity
from .._core.histogram import histogram
from .._core.plan import Filter
from .._core.survey import Survey
from .._core.threads import run_each
from .._core.types import Array, Mask, Plane
from .._detectors.flip_rate import flip_rates
from .._detectors.patterns import CENTRE_BIT, block_codes, whole_blocks
from .._restorers.ranks import mirrored

_RADIUS = 2
_OUTER_NEIGHBOURS = ((2, 0), (2, 4), (0, 2), (4, 2))
"""Where the ninth to twelfth neighbours lie in a 5 x 5 window."""


def fit(survey: Survey, *, neighbours: int, flip_rate: float | None) -> Filter:
    polarity = Polarity.of(survey)
    tasks: list[Callable[[], Any]] = [lambda: flip_rates(survey, flip_rate).highest]
    tasks += [partial(_counts, patch, polarity, neighbours) for patch in survey.patches]
    rate, *by_patch = run_each(operator.call, tasks)
    counts = np.sum(by_patch, axis=0)
    in_context = counts + counts[np.arange(len(counts)) ^ CENTRE_BIT]
    too_rare = counts < 2 * rate * (1 - rate) * in_context

    def clean(ink: Mask) -> Mask:
        cleaned: Mask = ink ^ too_rare.take(_codes(mirrored(ink, _RADIUS), neighbours))
        return cleaned

    return polarity.filter(clean, _RADIUS)


def _counts(patch: Plane, polarity: Polarity, neighbours: int) -> Array:
    codes = _codes(polarity.ink_mask(patch), neighbours)
    return histogram(whole_blocks(codes, np.isnan(patch), 2 * _RADIUS + 1), 2 ** (neighbours + 1))


def _codes(ink: Mask, neighbours: int) -> Array:
    """The pixel and its context, for each 5 x 5 window within the plane."""
    codes = block_codes(ink[1:-1, 1:-1], 3)
    height, width = codes.shape
    for bit, (row, column) in enumerate(_OUTER_NEIGHBOURS[: neighbours - 8], 9):
        codes |= ink[row : row + height, column : column + width] * np.uint16(1 << bit)
    return codes
