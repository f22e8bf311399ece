"""Our filter for bilevel pages: undo independent flips, then remove the specks that remain."""

from math import ceil

from ..._core.types import Mask
from ..._engine.plan import Filter
from ..._engine.survey import Survey
from ..._kernels.flip_rate import flip_rates
from ..._kernels.polarity import Polarity
from .flips import RADIUS, FlipModel
from .specks import CELL, find_dotted_lines, find_specks, speck_halo

_LEAST_RATE = 5e-5
_FEW_FLIPS = 40
"""With fewer in the sample, the rate is a guess, and only lone pixels are taken for flips."""
_MOST_RATE_FOR_DOTTED_LINES = 0.02
"""Above this, flips line up by chance more often than a page has such lines."""


def fit(survey: Survey, *, speck_size: int, spare_marks: bool, flip_rate: float | None) -> Filter:
    polarity = Polarity.of(survey)
    rates = flip_rates(survey, flip_rate)
    guessed = flip_rate is None and rates.highest * survey.sample.size < _FEW_FLIPS
    model = None
    if rates.highest >= _LEAST_RATE:
        model = FlipModel.fit([polarity.ink_mask(patch) for patch in survey.patches], rates)

    def clean(ink: Mask) -> Mask:
        if model:
            flips = model.flips(ink)
            if guessed:
                flips &= find_specks(ink, 1, spare_marks=False)
            if spare_marks and (guessed or rates.highest <= _MOST_RATE_FOR_DOTTED_LINES):
                flips &= ~find_dotted_lines(ink)
            ink = ink ^ flips
        return ink ^ find_specks(ink, speck_size, spare_marks=spare_marks) if speck_size else ink

    return polarity.filter(clean, CELL * ceil((RADIUS + speck_halo(speck_size)) / CELL))
