"""Fill the extreme pixels, then smooth them with a mean that steers by indeterminacy."""

from ...._core.types import Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.adaptive import UNTIL_THREE, adaptive_mean
from ...._kernels.indeterminacy import deviation, value_range
from ...._kernels.levels import grey_levels
from ...._kernels.ties import changed_only
from .similarity import similarity_mean


def fit(survey: Survey, *, passes: int, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)
    least, span = value_range(deviation(survey.sample), survey.span)

    def apply(tile: Plane) -> Plane:
        noisy = levels.extremes(tile)
        out = adaptive_mean(tile, noisy, UNTIL_THREE)
        for _ in range(passes):
            indeterminacy = (deviation(out) - least) / span
            out = similarity_mean(out, indeterminacy, noisy, levels.high - levels.low)
        return changed_only(tile, out, levels)

    return Filter(apply, len(UNTIL_THREE) + 2 * passes)
