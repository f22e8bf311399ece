"""Clean a plane of two values: undo independent flips, then remove the specks that remain."""

from dataclasses import dataclass, replace

import numpy as np

from ..._core.types import Mask
from ..._engine.plan import Filter
from ..._engine.survey import Survey
from ..._kernels.flip_rate import flip_rates
from ..._kernels.polarity import Polarity
from .classifier import DespeckleSettings, SpeckClassifier
from .components import find_components
from .dotted_lines import DOTTED_LINE_REACH, find_dotted_lines
from .flips import RADIUS, FlipModel
from .ink_map import InkMap
from .letters import Letters
from .zones import whole_cells

_MIN_RATE = 5e-5  # Of the pixels. Below it, the page is taken to have no flips.
_FEW_FLIPS = 40  # With fewer in the sample, the rate is a guess, and only lone pixels are flipped.
_MAX_RATE_FOR_DOTTED_LINES = 0.02  # Above it, more flips line up by chance than a page has lines.


@dataclass(frozen=True)
class FlipRemover:
    """The first step, fitted to one page."""

    rate: float
    model: FlipModel | None = None
    guessed: bool = False
    spare_lines: bool = False

    @classmethod
    def fit(cls, survey: Survey, flip_rate: float | None, spare_marks: bool) -> "FlipRemover":
        polarity, rates = Polarity.of(survey), flip_rates(survey, flip_rate)
        if rates.highest < _MIN_RATE:
            return cls(0.0)
        model = FlipModel.fit([polarity.ink_mask(patch) for patch in survey.patches], rates)
        guessed = flip_rate is None and rates.highest * survey.sample.size < _FEW_FLIPS
        sparse = guessed or rates.highest <= _MAX_RATE_FOR_DOTTED_LINES
        return cls(rates.highest, model, guessed, spare_marks and sparse)

    @property
    def halo(self) -> int:
        return DOTTED_LINE_REACH if self.spare_lines else RADIUS

    def __call__(self, ink: Mask) -> Mask:
        if not self.model:
            return ink
        flips = self.model.flips(ink)
        if self.guessed:
            flips &= find_components(ink, 1, 1).labels > 0
        if self.spare_lines:
            flips &= ~find_dotted_lines(ink)
        return ink ^ flips


def fit_bilevel(
    survey: Survey, settings: DespeckleSettings, flip_rate: float | None = None
) -> tuple[Filter, float]:
    """Return the filter, and the share of the sample that it takes for flips and specks."""
    polarity = Polarity.of(survey)
    remove_flips = FlipRemover.fit(survey, flip_rate, settings.spare_marks)
    if settings.speck_size == 0:
        return polarity.filter(remove_flips, remove_flips.halo), remove_flips.rate
    if settings.spare_marks:
        noisy = polarity.ink_mask(survey.sample)
        sample = remove_flips(noisy)
        ink_map, patch_shape = InkMap.bilevel(sample), survey.patches[0].shape
        letters = Letters.of(ink_map)
        classifier = SpeckClassifier.fit(ink_map, patch_shape, letters, settings, remove_flips.rate)
        share = int(np.count_nonzero(sample != noisy)) / sample.size + classifier.speck_share
    else:
        classifier, share = SpeckClassifier.sparing_nothing(settings), remove_flips.rate

    def clean(ink: Mask) -> Mask:
        ink = remove_flips(ink)
        marks, specks = classifier.specks(InkMap.bilevel(ink))
        return ink ^ marks.components.mask(specks)

    fitted = polarity.filter(clean, max(remove_flips.halo, RADIUS + classifier.halo))
    return replace(fitted, halo=whole_cells(fitted.halo), remarks=classifier.remarks), share
