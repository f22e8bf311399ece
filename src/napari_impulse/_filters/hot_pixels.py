"""Repair hot and dead pixels in one frame."""

import numpy as np
from scipy import ndimage

from .._core.plan import Filter
from .._core.survey import Survey
from .._core.types import Plane


def _median(plane: Plane, missing: float) -> Plane:
    return np.asarray(ndimage.median_filter(np.nan_to_num(plane, nan=missing), 5, mode="mirror"))


def fit(
    survey: Survey,
    *,
    polarity: str,
    sigmas: float | None,
    threshold: float | None,
    max_cluster: int,
    tracks: bool,
) -> Filter:
    missing = float(np.nanmedian(survey.sample))
    noise = np.nanquantile(np.abs(survey.sample - _median(survey.sample, missing)), 0.9) / 1.645
    limit = threshold or (sigmas or 10) * noise

    def apply(tile: Plane) -> Plane:
        median = _median(tile, missing)
        bright = (tile - median > limit) & (polarity != "dark")
        dark = (median - tile > limit) & (polarity != "bright")
        return np.where(bright | dark, median, tile)

    return Filter(apply, 2)
