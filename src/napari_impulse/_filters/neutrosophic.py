"""The filters that steer by indeterminacy: Qi et al.'s weighted mean, and the entropy filter."""

import numpy as np

from .._core.levels import grey_levels
from .._core.plan import Filter
from .._core.survey import Survey
from .._core.tiling import by_bands
from .._core.types import Array, Plane
from .._detectors.indeterminacy import deviation, value_range
from .._detectors.ties import TIE, changed_only
from .._restorers.adaptive import UNTIL_THREE, adaptive_mean
from .._restorers.ranks import window_median
from .._restorers.similarity import similarity_mean

_ENTROPY_BINS = 256
_SETTLED_ENTROPY = 1e-3  # As a share of the entropy before.
_MOST_PASSES = 30


def weighted(survey: Survey, *, passes: int, low: float | None, high: float | None) -> Filter:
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


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-np.sum(shares * np.log(shares)))


def entropy(survey: Survey, *, gamma: float) -> Filter:
    def apply(plane: Plane) -> Plane:
        plane, spare = plane.copy(), np.empty_like(plane)
        least, span = value_range(by_bands(deviation, 1, plane, out=spare), survey.span)
        counts, before = np.zeros(_ENTROPY_BINS, np.intp), np.inf

        def smooth(band: Plane, medians: Plane) -> Plane:
            indeterminacy = (np.abs(band - medians) - least) / span
            values = indeterminacy[~np.isnan(indeterminacy)].clip(0, 1)
            bins = ((values + TIE) * (_ENTROPY_BINS - 1)).astype(np.uint8)
            counts[:] += np.bincount(bins, minlength=_ENTROPY_BINS)
            return np.where(indeterminacy > gamma + TIE, medians, band)

        for _ in range(_MOST_PASSES):
            counts[:] = 0
            by_bands(smooth, 0, plane, by_bands(window_median, 1, plane, out=spare), out=spare)
            now = _entropy(counts)
            if abs(now - before) <= _SETTLED_ENTROPY * now:
                break
            plane, spare, before = spare, plane, now
        return plane

    return Filter(apply)
