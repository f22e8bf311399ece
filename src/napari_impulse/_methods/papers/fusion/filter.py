"""Fill from the clean neighbours, then fill what is left from the diagonal ones."""

from ...._core.types import Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels import rules
from ...._kernels.levels import grey_levels
from ...._kernels.orders import repair_in_place, sweep
from ...._kernels.rules import Rule
from ...classic.decision.filters import partial_means
from .winsorized import winsorized_fill


def fit(survey: Survey, *, order: str, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)
    first = Rule(rules.WINSORIZED_MEAN, levels.low, levels.high, *partial_means(survey, levels))
    second = Rule(rules.DIAGONAL_WINSORIZED_MEAN, levels.low, levels.high)

    def apply(plane: Plane) -> Plane:
        out, unfilled = winsorized_fill(plane, levels)
        sweep(plane, unfilled, first, out)
        unfilled[unfilled] = levels.extremes(out[unfilled])
        return repair_in_place(out, unfilled, second, order)

    return Filter(apply)
