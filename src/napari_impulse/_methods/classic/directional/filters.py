"""Filters that test pixels along lines: DWM, SAWM and MDWF."""

from functools import partial

import numpy as np

from ...._core.types import Mask, Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._engine.tiling import by_bands
from ...._kernels.adaptive import UNTIL_THREE, adaptive_mean
from ...._kernels.levels import Levels, grey_levels
from ...._kernels.orders import repair_in_place
from ...._kernels.rules import MEAN, Rule
from ...._kernels.ties import changed_only
from . import lines
from .steadiest_line import DWM_RADIUS, steadiest_line_median

_DWM_DECAY = 0.8  # Of the threshold, from one pass to the next.
_MDWF_ENOUGH = (3,) * 5  # The clean pixels that a window needs, at each radius from 1.
_MDWF_PASSES = 3  # At most.


def dwm(
    survey: Survey, *, threshold: float, passes: int, low: float | None, high: float | None
) -> Filter:
    levels = grey_levels(survey, low, high)

    def apply(tile: Plane) -> Plane:
        for done in range(passes):
            noisy = lines.off_every_line(tile, DWM_RADIUS, threshold * _DWM_DECAY**done, levels)
            tile = steadiest_line_median(tile, noisy, levels)
        return tile

    return Filter(apply, DWM_RADIUS * passes)


def sawm(survey: Survey, *, threshold: float, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)

    def apply(tile: Plane) -> Plane:
        noisy = lines.sawm_noise(tile, threshold, levels)
        return changed_only(tile, adaptive_mean(tile, noisy, UNTIL_THREE), levels)

    return Filter(apply, lines.RADIUS + len(UNTIL_THREE))


def mdwf_repair(plane: Plane, noisy: Mask, levels: Levels) -> Plane:
    """Return weighted means where clean pixels are near, and 3x3 means on into wide gaps."""
    means = partial(adaptive_mean, enough=_MDWF_ENOUGH)
    out = by_bands(means, len(_MDWF_ENOUGH), plane, noisy, out=np.empty_like(plane))
    gaps = noisy & np.isnan(out)
    if gaps.any():
        repair_in_place(out, gaps, Rule(MEAN, -np.inf, np.inf), "priority")
    return by_bands(partial(changed_only, levels=levels), 0, plane, out, out=out)


def mdwf(survey: Survey, *, threshold: float, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)

    detect = partial(lines.mdwf_noise, threshold=threshold, levels=levels)

    def apply(plane: Plane) -> Plane:
        out, noisy = plane, np.zeros(plane.shape, bool)
        for _ in range(_MDWF_PASSES):
            found = by_bands(detect, lines.RADIUS, out, out=np.empty_like(noisy))
            if not (found & ~noisy).any():
                break
            noisy |= found
            out = mdwf_repair(plane, noisy, levels)
        return out

    return Filter(apply)
