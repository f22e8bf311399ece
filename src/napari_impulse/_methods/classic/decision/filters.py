"""The decision-based family: every extreme pixel gets a statistic of its clean 3x3 neighbours."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels import rules
from ...._kernels.levels import Levels, grey_levels
from ...._kernels.orders import repair_in_place
from ...._kernels.rules import KEEP, WINDOW_MEAN, Rule

Fallbacks = tuple[float, float, float]
"""For a window without a clean pixel: all pepper, all salt, and both."""


def _mean_between(survey: Survey, low: float, high: float) -> float:
    """Return the plane's mean over the values strictly between two bounds."""
    sample = survey.sample
    chosen = (sample > low) & (sample < high)
    count = np.count_nonzero(chosen)
    if not count:
        return KEEP
    reference = sample.flat[np.argmax(chosen)]  # Differences from it keep the precision.
    excess = sample - reference
    excess *= chosen
    total = excess.sum() if survey.all_finite else np.nansum(excess)
    return float(reference) + float(total) / count


def _unchanged(survey: Survey, levels: Levels) -> Fallbacks:
    return KEEP, KEEP, KEEP


def _window_mean(survey: Survey, levels: Levels) -> Fallbacks:
    return WINDOW_MEAN, WINDOW_MEAN, WINDOW_MEAN


def _clean_mean(survey: Survey, levels: Levels) -> Fallbacks:
    mean = _mean_between(survey, levels.low, levels.high)
    return mean, mean, mean


def _plane_or_window_mean(survey: Survey, levels: Levels) -> Fallbacks:
    mean = _mean_between(survey, -np.inf, np.inf)
    return mean, mean, WINDOW_MEAN


def partial_means(survey: Survey, levels: Levels) -> tuple[float, float]:
    """Return the plane's mean without pepper, and without salt."""
    return _mean_between(survey, levels.low, np.inf), _mean_between(survey, -np.inf, levels.high)


def _partial_or_clean_mean(survey: Survey, levels: Levels) -> Fallbacks:
    return *partial_means(survey, levels), _mean_between(survey, levels.low, levels.high)


def _fit(
    statistic: int,
    fallbacks: Callable[[Survey, Levels], Fallbacks],
    survey: Survey,
    *,
    order: str,
    low: float | None,
    high: float | None,
) -> Filter:
    levels = grey_levels(survey, low, high)
    rule = Rule(statistic, levels.low, levels.high, *fallbacks(survey, levels))
    return Filter(lambda tile: repair_in_place(tile.copy(), levels.extremes(tile), rule, order), 1)


dba = partial(_fit, rules.MEDIAN_ELSE_LEFT, _unchanged)
dbutmf = partial(_fit, rules.MEDIAN, _unchanged)
mdbutmf = partial(_fit, rules.MEDIAN, _window_mean)
mdbutmf_gm = partial(_fit, rules.MEDIAN, _clean_mean)
emdbutmf = partial(_fit, rules.MEDIAN, _plane_or_window_mean)
dbptgmf = partial(_fit, rules.MEDIAN, _partial_or_clean_mean)
dbutwmf = partial(_fit, rules.WINSORIZED_MEAN, _window_mean)
dbanmf = partial(_fit, rules.EDGES_THEN_DIAGONALS, _window_mean)
