"""The neutrosophic entropy filter: repeat the median at the most indeterminate pixels."""

import numpy as np

from ...._core.types import Array, Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._engine.tiling import by_bands
from ...._kernels.indeterminacy import deviation, value_range
from ...._kernels.ranks import window_median
from ...._kernels.ties import TIE

_ENTROPY_BINS = 256
_SETTLED_ENTROPY = 1e-3  # As a share of the entropy before.
_MOST_PASSES = 30  # In case the entropy never settles.


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-np.sum(shares * np.log(shares)))


def fit(survey: Survey, *, gamma: float) -> Filter:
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
