"""Our method for salt and pepper: spare true black and white, and interpolate the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._core.arrays import finite_range
from ..._core.layout import Planes
from ..._core.types import Mask, Plane, Window
from ..._engine.plan import (
    UNCHANGED,
    Filter,
    Group,
    GroupFilter,
    Plan,
    colour_groups,
    plane_by_plane,
    side_by_side,
)
from ..._engine.survey import Survey
from ..._kernels.block_density import estimate_density
from ..._kernels.interpolation.interpolate import HALO_STEP, improve, sample_spacing
from ..._kernels.interpolation.spline import FEW_STEPS, STEPS, blanked
from ..._kernels.levels import find_levels
from ..._kernels.ties import TIE
from ..despeckle.bilevel import fit_bilevel
from ..despeckle.classifier import DespeckleSettings
from .colour import guide_weights, share_detail
from .proof import DRASTIC_SHARE, is_count_floor, proven_levels
from .saturation import SaltPepperNoise, find_impulses

_COLOURS = 3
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
        cls, survey: Survey, quality: str, low: float | None, high: float | None
    ) -> "_SaltPepperRepair":
        levels, sample = find_levels(survey, low, high), survey.sample
        if low is None and is_count_floor(sample, levels):
            levels = replace(levels, low=levels.low - survey.span)
        noise = SaltPepperNoise(levels, *estimate_density(sample, levels)).seen_in(sample)
        darkest, brightest, _ = finite_range(sample[~levels.extremes(sample)])
        span = brightest - darkest
        if span <= 0 or noise.has_black or noise.has_white:
            span = survey.span
        half_step = min(darkest - levels.low, levels.high - brightest, levels.unit) / 2
        grain = max(half_step, min(brightest - darkest, (_GRAIN_SHARE + TIE) * survey.span))
        least_rise = grain if _is_tail(sample, levels.low, darkest) else half_step
        least_fall = grain if _is_tail(sample, levels.high, brightest) else half_step
        remarks = (_UNPROVEN,) if _is_unproven(sample, noise) else ()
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


def _is_unproven(sample: Plane, noise: SaltPepperNoise) -> bool:
    """Return whether many pixels are to be replaced at a level that may be content."""
    shares = noise.pepper, noise.salt
    if max(shares) < DRASTIC_SHARE:
        return False
    proven = proven_levels(sample, noise.levels, shares)
    return any(s >= DRASTIC_SHARE and not sure for s, sure in zip(shares, proven, strict=True))


def _is_tail(sample: Plane, level: float, beside: float) -> bool:
    """Return whether a level is hardly commoner than the next value, as the end of content is."""
    at_level, at_next = np.count_nonzero(sample == level), np.count_nonzero(sample == beside)
    return bool(at_level <= _TAIL_RATIO * at_next)


def plan(
    planes: Planes, *, quality: str, use_colour: bool, low: float | None, high: float | None
) -> Plan:
    layout = planes.layout
    if layout.channels != _COLOURS or not use_colour:
        return plane_by_plane(layout, partial(_fit_plane, quality=quality, low=low, high=high))
    return Plan(colour_groups(layout), partial(_fit_colour, quality=quality, low=low, high=high))


def _fit_plane(survey: Survey, quality: str, low: float | None, high: float | None) -> Filter:
    if survey.constant:
        return UNCHANGED
    if survey.two_valued and low is None and high is None:
        # With no grey pixel to interpolate from, salt and pepper are flips.
        return fit_bilevel(survey, DespeckleSettings(speck_size=1, spare_marks=False))[0]
    repair = _SaltPepperRepair.fit(survey, quality, low, high)
    return Filter(repair.apply, repair.halo, repair.remarks)


def _fit_colour(
    group: Group, surveys: Sequence[Survey], quality: str, low: float | None, high: float | None
) -> GroupFilter:
    if any(survey.constant or survey.two_valued for survey in surveys):
        return side_by_side([_fit_plane(survey, quality, low, high) for survey in surveys])
    repairs = [_SaltPepperRepair.fit(survey, quality, low, high) for survey in surveys]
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
