"""The discrete universal denoiser, for a channel that flips both colours alike."""

import numpy as np

from ...._core.types import Array, Mask
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.flip_rate import flip_rates
from ...._kernels.histogram import histogram
from ...._kernels.padding import mirrored
from ...._kernels.patterns import CENTRE_BIT, block_codes, whole_blocks
from ...._kernels.polarity import Polarity

_RADIUS = 2  # Pixels, of the largest context.
_OUTER_NEIGHBOURS = ((2, 0), (2, 4), (0, 2), (4, 2))
"""Where the ninth to twelfth neighbours lie in a 5 x 5 window."""


def fit(survey: Survey, *, neighbours: int, flip_rate: float | None) -> Filter:
    polarity = Polarity.of(survey)
    rate = flip_rates(survey, flip_rate).highest
    counts = np.zeros(2 ** (neighbours + 1))
    for patch in survey.patches:
        codes = _codes(polarity.ink_mask(patch), neighbours)
        known = whole_blocks(codes, np.isnan(patch), 2 * _RADIUS + 1)
        counts += histogram(known, len(counts))
    in_context = counts + counts[np.arange(len(counts)) ^ CENTRE_BIT]
    too_rare = counts < 2 * rate * (1 - rate) * in_context

    def clean(ink: Mask) -> Mask:
        cleaned: Mask = ink ^ too_rare.take(_codes(mirrored(ink, _RADIUS), neighbours))
        return cleaned

    return polarity.filter(clean, _RADIUS)


def _codes(ink: Mask, neighbours: int) -> Array:
    """Return a code of the pixel and its context, for each 5 x 5 window within the plane."""
    codes = block_codes(ink[1:-1, 1:-1], 3)
    height, width = codes.shape
    for bit, (row, column) in enumerate(_OUTER_NEIGHBOURS[: neighbours - 8], 9):
        codes |= ink[row : row + height, column : column + width] * np.uint16(1 << bit)
    return codes
