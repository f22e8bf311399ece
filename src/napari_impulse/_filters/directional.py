"""Filters that test pixels along lines: DWM, SAWM, MDWF, and Li et al.'s union of the last two."""

from functools import partial

import numpy as np

from .._core.levels import Levels, grey_levels
from .._core.plan import Filter
from .._core.survey import Survey
from .._core.tiling import by_bands
from .._core.types import Mask, Plane
from .._detectors import lines
from .._detectors.block_density import estimate_density
from .._detectors.solid_blocks import true_extremes
from .._detectors.ties import changed_only, tolerance
from .._restorers.adaptive import UNTIL_THREE, adaptive_mean
from .._restorers.steadiest_line import steadiest_line_median
from .orders import repair_in_place
from .rules import MEAN, Rule

_DWM_RADIUS = 2
_DWM_DECAY = 0.8

_MDWF_ENOUGH = (3,) * 5  # The clean pixels that a window needs, at each radius from 1.

_MDWF_PASSES = 3
_LOCAL_GLOBAL_THRESHOLDS = (5.0, 40.0)  # Of SAWM's and MDWF's detectors, in grey steps.


def dwm(
    survey: Survey, *, threshold: float, passes: int, low: float | None, high: float | None
) -> Filter:
    levels = grey_levels(survey, low, high)

    def apply(tile: Plane) -> Plane:
        for done in range(passes):
            noisy = lines.off_every_line(tile, _DWM_RADIUS, threshold * _DWM_DECAY**done, levels)
            tile = steadiest_line_median(
                tile, noisy, lines.DIRECTIONS, levels.unit, tolerance(levels)
            )
        return tile

    return Filter(apply, _DWM_RADIUS * passes)


def sawm(survey: Survey, *, threshold: float, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)

    def apply(tile: Plane) -> Plane:
        noisy = lines.sawm_noise(tile, threshold, levels)
        return changed_only(tile, adaptive_mean(tile, noisy, UNTIL_THREE), levels)

    return Filter(apply, lines.RADIUS + len(UNTIL_THREE))


def _mdwf_repair(plane: Plane, noisy: Mask, levels: Levels) -> Plane:
    """Weighted means where clean pixels are near; from there recursively into the wide gaps."""
    means = partial(adaptive_mean, enough=_MDWF_ENOUGH)
    out = by_bands(means, len(_MDWF_ENOUGH), plane, noisy, out=np.empty_like(plane))
    if (gaps := noisy & np.isnan(out)).any():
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
            out = _mdwf_repair(plane, noisy, levels)
        return out

    return Filter(apply)


def local_global(survey: Survey, *, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)
    pepper, salt = estimate_density(survey.sample, levels)
    sawm_threshold, mdwf_threshold = _LOCAL_GLOBAL_THRESHOLDS

    def detect(part: Plane) -> Mask:
        noisy = lines.sawm_noise(part, sawm_threshold, levels) & levels.extremes(part)
        return noisy | lines.mdwf_noise(part, mdwf_threshold, levels)

    def apply(plane: Plane) -> Plane:
        noisy = by_bands(detect, lines.RADIUS, plane, out=np.empty(plane.shape, bool))
        noisy &= ~true_extremes(plane, levels, pepper, salt)
        return _mdwf_repair(plane, noisy, levels)

    return Filter(apply)
