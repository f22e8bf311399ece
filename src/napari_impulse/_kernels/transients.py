"""Find what one frame of a stack shows and the frames around it do not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .._core.types import Array, Mask, Plane
from .._engine.survey import Survey
from .boxes import box_extremes
from .noise_model import (
    NoiseModel,
    fit_noise,
    in_units,
    least_noise,
    quantiles,
    rounding_error,
    working_unit,
)
from .padding import mirrored
from .ranks import middles, window_median

_COMPARED_FRAMES = 4

_TIE = 1.001
"""A measure must exceed its limit by this factor. Whole numbers often meet a round limit exactly,
and rounding would then decide."""

LONGEST = 48  # Pixels. A longer change belongs to the scene,
_LARGEST = 200  # and so does a larger one.

_DETAIL_SHARE = 1 / 14  # Of a 3x3 window's range: about what motion and flicker change a pixel by.
_CHANGE_SHARE = 0.8  # Times the mean difference between two frames, this is about the noise of one.

# Scores, in sigmas.
_LOWEST = 4.2  # Normal noise passes it about once in 40,000 pixels.
_SPILL = 3  # Of the pixels that a zinger spills into. Fixed, so a higher threshold flags no more.
_THRESHOLDS = [6 * 1.1**step for step in range(18)]  # They are tried in turn.

_NEAR = 1.4  # A score within this factor of the threshold is near it.
_FEW_COUNT = 4  # So few patches near the threshold do no harm, whatever they are;
_FEW_SHARE = 0.002  # nor do so few for each pixel.
_STAYING_SHARE = 0.65  # If so many of the patches also pass twice the threshold, they are no grain.
_GAP_SHARE = 0.15  # So many weak patches for each strong one still leave a clear gap.

_DIM = 0.3  # The quantile below which a frame is dim,
_BRIGHT = 0.95  # and that above which it is bright.
_FEWEST_BRIGHT = 40  # Enough pixels that a zinger among them does not move their median.
_RELIABLE_CONTRAST = 2  # Typical steps between pixels. With less contrast, no gain is fitted.


@dataclass(frozen=True)
class Drift:
    """Brings another frame to the brightness of the one being cleaned."""

    level: float = 0.0
    shift: float = 0.0
    stretch: float = 0.0

    def undo(self, other: Plane) -> Plane:
        return other + (self.shift + self.stretch * (other - self.level))


@dataclass(frozen=True)
class FrameDifference:
    """A frame beside the others, pixel by pixel."""

    expected: Plane
    excess: Plane
    prominence: Plane
    """How far the pixel lies beyond both of the two nearest frames."""
    motion_sigma: Plane
    """How much the scene itself may change there."""

    def scores(self, noise: NoiseModel) -> Plane:
        """Return the differences in sigmas, negative where the frame is too dark."""
        size = np.minimum(np.abs(self.excess), 2 * self.prominence)
        scale = np.maximum(noise.sigma(self.expected), self.motion_sigma)
        return np.asarray(np.copysign(size / (_TIE * scale), self.excess))


@dataclass(frozen=True)
class Transients:
    drifts: Sequence[Drift]
    noise: NoiseModel
    sigmas: float
    signs: tuple[int, ...]
    crowded: bool
    """Whether outliers are so many that those of the other frames would pass for motion."""

    def find(self, frames: Sequence[Plane]) -> tuple[Mask, Plane]:
        """Return the outliers of the first frame, and what the others expect of each pixel."""
        difference = _compare(frames, self.drifts, self.crowded)
        scores = difference.scores(self.noise)
        found = np.zeros(scores.shape, bool)
        for sign in self.signs:
            labels, tops = _small_patches(sign * scores, self.sigmas)
            found |= (tops > 0).take(labels)
        expected = difference.expected
        if self.crowded:
            # Most of the other frames may be hit at one pixel, and then it is they that stand out.
            around = window_median(expected)
            found &= np.abs(frames[0] - around) > _TIE * np.abs(expected - around)
        return found, expected


def _small_patches(scores: Plane, sigmas: float) -> tuple[Array, Array]:
    """Return labels for the patches that outliers form with their spill, and their top scores.

    That is 0 for the background, for a patch under `sigmas`, and for a wide change.
    """
    raised = scores > min(_SPILL, sigmas)
    labels, count = ndimage.label(raised, np.ones((3, 3)))
    tops, outliers = np.zeros(count + 1), scores > sigmas
    np.maximum.at(tops, labels[outliers], scores[outliers].astype(float))
    areas = np.bincount(labels[raised], minlength=count + 1)
    tops[areas > _LARGEST] = 0
    maybe_long = np.flatnonzero((areas > LONGEST) & (tops > 0))
    boxes = ndimage.find_objects(labels) if maybe_long.size else []
    for label in maybe_long:
        if max(side.stop - side.start for side in boxes[label - 1]) > LONGEST:
            tops[label] = 0
    return labels, tops


def _local_range(plane: Plane) -> Plane:
    padded = mirrored(plane, 1, repeat_border=True)
    return np.asarray(box_extremes(np.fmax, padded, 3) - box_extremes(np.fmin, padded, 3))


def _compare(frames: Sequence[Plane], drifts: Sequence[Drift], crowded: bool) -> FrameDifference:
    own = frames[0]
    others = [drift.undo(frame) for drift, frame in zip(drifts, frames[1:], strict=True)]
    ranked = np.sort(np.stack(others, -1)).reshape(-1, len(others))
    lower, upper = (middle.reshape(own.shape) for middle in middles(ranked))
    expected = lower + (upper - lower) / 2
    beyond = np.maximum(own - np.fmax(*others[:2]), np.fmin(*others[:2]) - own)
    motion_sigma = np.maximum((upper - lower) / 2, _DETAIL_SHARE * _local_range(expected))
    # How the nearest frames differ around the pixel shows motion, and the grain of few photons.
    change = np.nan_to_num(np.abs(others[0] - others[1]))
    if crowded:
        change = window_median(change)
    for axis in (0, 1):
        change = ndimage.correlate1d(change, np.full(5, 0.2), axis)
    motion_sigma = np.maximum(motion_sigma, change * _CHANGE_SHARE)
    return FrameDifference(expected, own - expected, np.maximum(beyond, 0), motion_sigma)


def _fit_drift(own: Plane, other: Plane, tolerance: float) -> Drift:
    """Return a line through the median changes of the dim and of the bright parts."""
    # A neighbour tells which part a pixel is in, because its own noise would bias the change.
    guide, level, change = other.ravel()[:-1], other.ravel()[1:], (own - other).ravel()[1:]
    known = ~np.isnan(guide + change)
    if not known.any():
        return Drift()
    guide, level, change = guide[known], level[known], change[known]
    low, high = quantiles(guide, _DIM, max(_DIM, min(_BRIGHT, 1 - _FEWEST_BRIGHT / guide.size)))
    (dim, dim_change), (bright, bright_change) = (
        (_median(level[part]), _median(change[part])) for part in (guide <= low, guide >= high)
    )
    typical_step = _median(np.abs(guide - level))
    if bright - dim <= _TIE * _RELIABLE_CONTRAST * typical_step + tolerance:
        return Drift(shift=_median(change))
    return Drift(dim, dim_change, (bright_change - dim_change) / (bright - dim))


def _median(values: Array) -> float:
    return float(np.median(values))


def _tops(scores: Plane) -> Array:
    """Return the top scores of the small patches of both signs."""
    tops = np.concatenate([_small_patches(sign * scores, _LOWEST)[1] for sign in (1, -1)])
    return np.asarray(tops[tops > 0])


def _few(pixels: int) -> float:
    return max(_FEW_COUNT, _FEW_SHARE * pixels)


def _stand_apart(tops: Array, pixels: int) -> bool:
    """Return whether many patches are strong, and next to none weak as those of grain are."""
    strong = int(np.count_nonzero(tops > _NEAR * _THRESHOLDS[0]))
    return strong > _few(pixels) and tops.size - strong <= _GAP_SHARE * strong


def _threshold(tops: Array, pixels: int) -> float:
    """Return the first threshold, or a higher one where grain makes many weak patches."""
    for sigmas in _THRESHOLDS:
        near, above, far = (np.count_nonzero(tops > sigmas * step) for step in (1 / _NEAR, 1, 2))
        if near <= _few(pixels) or far >= _STAYING_SHARE * above:
            break
    return sigmas


def _fit_transients(surveys: Sequence[Survey], polarity: str, sigmas: float | None) -> Transients:
    """Return the fit of the first frame to the others, which come nearest first."""
    samples = [survey.sample for survey in surveys]
    widest = max(surveys, key=lambda survey: survey.span)
    span = max(survey.maximum for survey in surveys) - min(survey.minimum for survey in surveys)
    values = widest.sample.ravel()
    tolerance = rounding_error(values[~np.isnan(values)], span or 1)
    drifts = [_fit_drift(samples[0], other, tolerance) for other in samples[1:]]
    difference = _compare(samples, drifts, crowded=False)
    least = least_noise(widest, values[1:], values[:-1], tolerance)
    noise = fit_noise(difference.expected.ravel(), difference.excess.ravel(), least)
    tops, pixels, crowded = _tops(difference.scores(noise)), samples[0].size, False
    if tops.size > _few(pixels):
        crowd = _tops(_compare(samples, drifts, crowded=True).scores(noise))
        crowded = _stand_apart(crowd, pixels)
    if sigmas is None:
        sigmas = _THRESHOLDS[0] if crowded else _threshold(tops, pixels)
    signs = {"both": (1, -1), "bright": (1,), "dark": (-1,)}[polarity]
    return Transients(drifts, noise, sigmas, signs, crowded)


def nearest_frames(own: int, count: int) -> list[int]:
    """Return a frame's position in its stack, and then those to compare it with, nearest first."""
    near = range(max(own - _COMPARED_FRAMES, 0), min(own + _COMPARED_FRAMES + 1, count))
    return sorted(near, key=lambda position: abs(position - own))[: _COMPARED_FRAMES + 1]


def transient_finder(
    surveys: Sequence[Survey], polarity: str, sigmas: float | None
) -> Callable[[Sequence[Plane]], tuple[Mask, Plane]]:
    """Return `Transients.find` for tiles of these frames, whatever the size of their values."""
    unit = working_unit(min(s.minimum for s in surveys), max(s.maximum for s in surveys))
    transients = _fit_transients([in_units(survey, unit) for survey in surveys], polarity, sigmas)

    def find(tiles: Sequence[Plane]) -> tuple[Mask, Plane]:
        if unit == 1:
            return transients.find(tiles)
        found, expected = transients.find([tile.astype(float) / unit for tile in tiles])
        return found, expected * unit

    return find
