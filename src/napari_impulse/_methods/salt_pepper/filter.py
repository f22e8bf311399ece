"""Our method for salt and pepper: spare true black and white, and interpolate the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._core.arrays import finite_range
from ..._core.layout import Planes
from ..._core.types import Index, Mask, Plane, Window
from ..._engine.plan import (
    UNCHANGED,
    Filter,
    Fits,
    Group,
    GroupFilter,
    Plan,
    colour_groups,
    side_by_side,
    single_planes,
)
from ..._engine.survey import Survey
from ..._kernels.interpolation.interpolate import HALO_STEP, improve, sample_spacing
from ..._kernels.interpolation.spline import FEW_STEPS, STEPS, blanked
from ..._kernels.levels import find_levels
from ..._kernels.ties import TIE
from ..despeckle.bilevel import fit_bilevel
from ..despeckle.classifier import DespeckleSettings
from .colour import guide_weights, share_detail
from .extremes import Extremes
from .proof import is_count_floor
from .saturation import SaltPepperNoise, find_impulses

_GRAIN_SHARE = 0.05  # Of the range: the most that is put down to grain.
_TAIL_RATIO = 3  # A level at most this much commoner than the next value is the tail of the grain.
_HALO_SPACINGS = 8  # The context that a fill needs, in distances between intact pixels.
_UNPROVEN = (
    "Many pixels at the darkest or brightest value were replaced, but the rest of the image does "
    "not show them to be noise. If they are its background, light was invented or lost."
)


@dataclass(frozen=True)
class _SaltPepperRepair:
    """The method, fitted to one plane."""

    noise: SaltPepperNoise
    quality: str
    content_span: float
    """The range of the scene's own values."""
    least_rise: float
    least_fall: float
    """Changes up to these two are not made."""
    remarks: tuple[str, ...]

    @classmethod
    def fit(
        cls,
        survey: Survey,
        quality: str,
        low: float | None,
        high: float | None,
        known: Extremes | None,
    ) -> "_SaltPepperRepair":
        levels, sample = find_levels(survey, low, high), survey.sample
        if low is None and is_count_floor(sample, levels):
            levels = replace(levels, low=levels.low - survey.span)
        extremes = known if known and known.levels == levels else Extremes(sample, levels)
        noise = SaltPepperNoise(levels, *extremes.shares).seen_in(sample)
        darkest, brightest, _ = finite_range(sample[~levels.extremes(sample)])
        span = brightest - darkest
        if span <= 0 or noise.has_black or noise.has_white:
            span = survey.span
        half_step = min(darkest - levels.low, levels.high - brightest, levels.unit) / 2
        grain = max(half_step, min(brightest - darkest, (_GRAIN_SHARE + TIE) * survey.span))
        least_rise = grain if _is_tail(sample, levels.low, darkest) else half_step
        least_fall = grain if _is_tail(sample, levels.high, brightest) else half_step
        remarks = (_UNPROVEN,) if extremes.is_risky(0) or extremes.is_risky(1) else ()
        return cls(noise, quality, span, least_rise, least_fall, remarks)

    @property
    def halo(self) -> int:
        spacing, blur_radius = sample_spacing(self.noise.density), 2.5 * self.noise.colour_sigma
        steps = int(max(_HALO_SPACINGS * spacing, blur_radius)) // HALO_STEP + 1
        return HALO_STEP * (steps + 1 if self.quality == "best" else steps)

    def fill(self, tile: Plane) -> tuple[Mask, Plane]:
        """Return the impulses of a tile, and the tile with them interpolated."""
        steps = FEW_STEPS if self.quality == "fast" else STEPS
        impulses, samples, first = find_impulses(tile, self.noise, steps)
        fill = improve(samples, impulses, first, self.quality, self.content_span, scattered=True)
        return impulses, fill

    def finish(self, tile: Plane, fill: Plane) -> Plane:
        """Return the fill, with NaN where it differs only by rounding or by grain."""
        with np.errstate(over="ignore"):
            change = fill - tile
        return blanked(fill, (change <= self.least_rise) & (change >= -self.least_fall))

    def apply(self, tile: Plane) -> Plane:
        return self.finish(tile, self.fill(tile)[1])


def _is_tail(sample: Plane, level: float, beside: float) -> bool:
    """Return whether a level is hardly commoner than the next value, as the end of content is."""
    at_level, at_next = np.count_nonzero(sample == level), np.count_nonzero(sample == beside)
    return bool(at_level <= _TAIL_RATIO * at_next)


def plan(
    planes: Planes,
    *,
    quality: str,
    use_colour: bool,
    low: float | None,
    high: float | None,
    fits: Fits[Extremes] | None = None,
) -> Plan:
    groups = colour_groups(planes.layout) if use_colour else single_planes(planes.layout)
    return Plan(groups, partial(_fit, quality=quality, low=low, high=high, fits=fits or Fits()))


def _fit(
    group: Group,
    surveys: Sequence[Survey],
    quality: str,
    low: float | None,
    high: float | None,
    fits: Fits[Extremes],
) -> GroupFilter:
    def repair_of(index: Index, survey: Survey) -> _SaltPepperRepair:
        return _SaltPepperRepair.fit(survey, quality, low, high, fits.get((index,)))

    def alone(index: Index, survey: Survey) -> Filter:
        if survey.constant:
            return UNCHANGED
        if survey.two_valued and low is None and high is None:
            # With no grey pixel to interpolate from, salt and pepper are flips.
            return fit_bilevel(survey, DespeckleSettings(speck_size=1, spare_marks=False))[0]
        repair = repair_of(index, survey)
        return Filter(repair.apply, repair.halo, repair.remarks)

    if len(surveys) == 1 or any(survey.constant or survey.two_valued for survey in surveys):
        return side_by_side([*map(alone, group.reads, surveys)])
    return _in_colour(surveys, [*map(repair_of, group.reads, surveys)])


def _in_colour(surveys: Sequence[Survey], repairs: Sequence[_SaltPepperRepair]) -> GroupFilter:
    weights = guide_weights(
        [
            blanked(survey.sample, repair.noise.levels.extremes(survey.sample))
            for survey, repair in zip(surveys, repairs, strict=True)
        ]
    )

    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        filled = [repair.fill(tile) for repair, tile in zip(repairs, tiles, strict=True)]
        masks, fills = zip(*filled, strict=True)
        shared = share_detail(fills, masks, weights, max(r.noise.density for r in repairs))
        return [r.finish(t, fill) for r, t, fill in zip(repairs, tiles, shared, strict=True)]

    remarks = tuple(remark for repair in repairs for remark in repair.remarks)
    return GroupFilter(apply, max(repair.halo for repair in repairs), remarks)
