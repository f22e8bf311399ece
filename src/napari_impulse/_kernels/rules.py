"""The 3x3 switching filters as data: a detector, a statistic and a fallback."""

from typing import NamedTuple

import numpy as np

from .._core.jit import inlined, subroutine
from .neighbourhood import (
    CENTRE,
    Neighbourhood,
    between,
    bounds,
    diagonals,
    edges,
    mean,
    median,
    minimum_maximum,
    nearest_median,
    neighbours,
    winsorized_mean,
)

# Detectors. Under GIVEN, the mask that a scan is handed is final.
GIVEN, PEAK_OR_VALLEY, FAR_FROM_MEDIAN = range(3)

# Statistics. The first five read only the pixels between the levels.
(
    MEDIAN,
    MEAN,
    WINSORIZED_MEAN,
    DIAGONAL_WINSORIZED_MEAN,
    EDGES_THEN_DIAGONALS,
    MEDIAN_ELSE_LEFT,
    WINDOW_MEDIAN,
    MINIMUM_MAXIMUM,
) = range(8)

# Fallbacks. Any finite number is one too, and stands for itself.
KEEP = np.nan
WINDOW_MEAN = np.inf


class Rule(NamedTuple):
    """Every number is a Python float or int as annotated, so that one compilation serves all."""

    statistic: int
    low: float
    high: float
    all_low: float = KEEP
    """The fallback in a window that holds nothing but pepper."""
    all_high: float = KEEP
    mixed: float = KEEP
    detector: int = GIVEN
    threshold: float = 0.0
    tolerance: float = 0.0
    """Values this close count as equal, so that rounding decides no tie."""


@inlined
def is_noisy(window: Neighbourhood, rule: Rule) -> bool:
    value = window[CENTRE]
    if rule.detector == PEAK_OR_VALLEY:
        least, most = bounds(neighbours(window))
        return (value <= least + rule.tolerance) | (value >= most - rule.tolerance)
    if rule.detector == FAR_FROM_MEDIAN:
        return abs(value - nearest_median(window)) > rule.threshold + rule.tolerance
    return True


@inlined
def may_be_cleared(value: float, rule: Rule) -> bool:
    """Return whether repairs around a noisy pixel can change the verdict on it."""
    inside = (rule.low < value) & (value < rule.high)
    return (rule.detector == FAR_FROM_MEDIAN) | ((rule.detector == PEAK_OR_VALLEY) & inside)


@subroutine
def _median_else_left(window: Neighbourhood, clean: Neighbourhood, rule: Rule) -> float:
    """Return DBA's estimate. If the left neighbour is missing or noisy, another serves."""
    value = nearest_median(window)
    if rule.low < value < rule.high:
        return value
    for place in (3, 1, 5, 7, 0, 2, 6, 8):
        if clean[place] == clean[place]:
            return clean[place]
    return np.nan


@subroutine
def _from_clean_pixels(window: Neighbourhood, rule: Rule) -> float:
    statistic, clean = rule.statistic, between(window, rule.low, rule.high)
    least, most = bounds(clean)
    if least > most:
        least, most = bounds(window)
        if most <= rule.low:
            fallback = rule.all_low
        elif least >= rule.high:
            fallback = rule.all_high
        else:
            fallback = rule.mixed
        return mean(window) if fallback == WINDOW_MEAN else fallback
    if statistic == MEDIAN:
        return median(clean)
    if statistic == MEDIAN_ELSE_LEFT:
        return _median_else_left(window, clean, rule)
    if statistic == EDGES_THEN_DIAGONALS:
        value = median(edges(clean))
        return value if value == value else median(clean)
    if statistic == MEAN:
        return mean(clean)
    return winsorized_mean(diagonals(clean) if statistic == DIAGONAL_WINSORIZED_MEAN else clean)


@inlined
def estimate(window: Neighbourhood, rule: Rule) -> float:
    """Return the centre's repaired value, or its own if the rule has none."""
    if rule.statistic == MINIMUM_MAXIMUM:
        value = minimum_maximum(window)
    elif rule.statistic == WINDOW_MEDIAN:
        value = nearest_median(window)
    else:
        value = _from_clean_pixels(window, rule)
    unchanged = (value != value) | (abs(value - window[CENTRE]) <= rule.tolerance)
    return window[CENTRE] if unchanged else value
