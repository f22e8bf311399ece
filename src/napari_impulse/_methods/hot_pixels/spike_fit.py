"""Learn from a plane's sample what a spike must exceed.

Constants end in odd digits so that whole numbers never tie with them, which would let the
rounding of a scaled image decide.
"""

from dataclasses import dataclass, replace
from math import isqrt

import numpy as np

from ..._core.arrays import number_type
from ..._core.types import Array, Mask, Plane
from ..._engine.survey import Survey
from ..._kernels.noise_model import NoiseModel, fit_noise, least_noise, quantiles, rounding_error
from ..._kernels.tails import LOWEST, Tail, end_of_tail, read_tail, stays_high, valley
from .spike_clusters import are_compact
from .spike_rings import measure_clusters, surroundings
from .spike_rules import BLURRED, SHARP, SURE, VERY_SHARP, SpikeRules
from .spike_scores import measure
from .spike_screen import screen
from .spike_tile import CLEAN, MARGIN, values_at

_GRID_POINTS = 5000

_TRACK_SPANS = 2.013
"""A track is this many times as high as the range of all but the extreme 4 % of the pixels."""

# Shares of the pairs of neighbours in which just one pixel is at the plane's minimum.
_TRUE_ZEROS = 0.005
_MANY_ZEROS = 0.12

_WELL_LIT = 0.03
"""Noise under this share of the range is too fine to be mistaken for spikes."""

_GRAIN_POINTS = 20000
_GRAIN_GROWTH = 2.113
_GRAIN_SHARE = 0.1513
_FAINT_SCENE, _OVER_NOISE = 1.513, 6.013
"""Single photons are this many times the background's range, and its median deviation."""

_OF_A_GRAIN = 0.2513
_APART = 5
"""Further than a cluster of defects reaches."""

_RARER, _GATHERING = 0.413, 0.0313
_BEYOND_CHANCE = 4.013

_EASED = 0.8
"""How far the score may be lowered for spikes that are also large."""

_AMONG_HITS = 3.813
"""On a frame that is full of hits, even a peak of this many sigmas is probably one."""

_SURE_OVER_THRESHOLD = 1.5
_SPOT_SIGMAS = 6.013
_SPOTS_PER_HIT = 0.1
_SPOTS_PER_CLUSTER = 20

# On a crowded frame, what the noise of its bright parts would hide is left, down to this share.
_CROWDED_SHARE = 0.01
_FAINT_SIGMAS = 3.013


@dataclass(frozen=True)
class _Scene:
    """What evenly spread pixels show, before any spike is looked for."""

    rules: SpikeRules
    grainy: bool
    """Whether the signal itself comes in large grains, as with few photons or ions per pixel."""
    bright_noise: float


def fit_rules(survey: Survey, padded: Plane, marks: Array) -> SpikeRules:
    """Fit to the mirrored sample of a plane."""
    grid = _grid(marks, _GRID_POINTS)
    tolerance = rounding_error(values_at(padded, grid), survey.span)
    if survey.two_valued or grid.size == 0:
        return SpikeRules(noise=NoiseModel(0.0, 0.0, 0.0, tolerance**2), tolerance=tolerance)
    return _fit_thresholds(_read_scene(survey, padded, marks, grid, tolerance), padded, marks)


def _grid(marks: Array, points: int) -> Array:
    """Evenly spread places. An odd step visits every phase of a colour mosaic or JPEG block."""
    height, width = marks.shape
    step = isqrt(marks.size // points) | 1
    rows, columns = (np.arange(MARGIN, size - MARGIN, step) for size in (height, width))
    places = np.add.outer(rows * width, columns).ravel()
    return np.asarray(places[marks.take(places) == CLEAN])


def _read_scene(
    survey: Survey, padded: Plane, marks: Array, grid: Array, tolerance: float
) -> _Scene:
    values, beside = values_at(padded, grid), values_at(padded, grid + 1)
    level, excess, *_ = measure(padded, grid, tolerance)
    lowest, highest = quantiles(values, 0.02, 0.98)
    middle, bright = quantiles(level, 0.5, 0.85)
    zeros = float(np.mean((values == survey.minimum) != (beside == survey.minimum)))
    least = least_noise(survey, values, beside, tolerance)
    if zeros > _MANY_ZEROS:
        # Only the largest errors show the noise then: 3 % of normal ones pass 2.17 sigma.
        least = max(least, quantiles(np.abs(excess[level <= middle + tolerance]), 0.97)[0] / 2.17)
    rules = SpikeRules(
        noise=fit_noise(level, excess, least),
        tolerance=tolerance,
        track_height=_TRACK_SPANS * (highest - lowest),
        dark=zeros <= _MANY_ZEROS,
    )
    bright_noise = float(rules.noise.sigma(np.array(bright)))
    dim = bright_noise > _WELL_LIT * (bright - lowest)
    grainy = zeros > _TRUE_ZEROS or (dim and _grains_follow_scene(padded, marks, tolerance))
    return _Scene(rules, grainy, bright_noise)


def _grains_follow_scene(padded: Plane, marks: Array, tolerance: float) -> bool:
    """Whether bright parts have large peaks, and larger than dim parts. Defects fall anywhere."""
    grid = _grid(marks, _GRAIN_POINTS)
    background = surroundings(padded, grid)[0]
    excess = values_at(padded, grid) - background
    lowest, dim, bright, highest = quantiles(background, 0.02, 0.25, 0.75, 0.98)
    in_dim = excess[background <= dim + tolerance]
    in_bright = excess[background >= bright - tolerance]
    (dim_grain,), (grain,) = quantiles(in_dim, 0.95), quantiles(in_bright, 0.95)
    if grain > max(_GRAIN_GROWTH * dim_grain, _GRAIN_SHARE * (highest - lowest)) + tolerance:
        return True
    # A scene of single photons hardly raises the background, and shows only in where they fall.
    (noise,) = quantiles(np.abs(in_dim), 0.5)
    least = bright + _OF_A_GRAIN * grain + tolerance
    return grain > max(_FAINT_SCENE * (highest - lowest), _OVER_NOISE * noise) + tolerance and (
        _are_rarer(in_dim > grain + tolerance, in_bright > grain + tolerance)
        or _grains_gather(padded[MARGIN:-MARGIN, MARGIN:-MARGIN] > number_type(padded)(least))
    )


def _are_rarer(these: Mask, those: Mask) -> bool:
    """Whether a far smaller share of these than of those is marked, and not by chance."""
    found, due = np.count_nonzero(these), those.mean() * these.size
    return bool(found < _RARER * due and due - found > _BEYOND_CHANCE * np.sqrt(due + found))


def _grains_gather(grains: Mask) -> bool:
    """Whether grains are commoner a few pixels from another than they are anywhere."""
    flat, row = grains.ravel(), grains.shape[1]
    offsets = [_APART * step for step in (1, row - 1, row, row + 1)]
    found = sum(np.count_nonzero(flat[offset:] & flat[:-offset]) for offset in offsets)
    due = sum(flat[offset:].size for offset in offsets) * (np.count_nonzero(flat) / flat.size) ** 2
    return bool(found - due > max(_GATHERING * due, _BEYOND_CHANCE * np.sqrt(due)))


def _fit_thresholds(scene: _Scene, padded: Plane, marks: Array) -> SpikeRules:
    rules, pixels = scene.rules, marks.size - int(np.count_nonzero(marks))
    places = screen(padded, marks, rules.limit, rules.bright, rules.dark)
    peaks = measure(padded, places, rules.tolerance)
    sizes, noise = np.abs(peaks.excess), rules.noise.sigma(peaks.level)
    scores = np.minimum(sizes / noise, peaks.contrast)
    tail = read_tail(scores, pixels, may_slope=not scene.grainy)
    sigmas, small, faint = tail.threshold, 0.0, 0.0
    if tail.outliers:
        # Where spikes are also larger than the noise's peaks, size can do part of the telling.
        start = max(LOWEST, _EASED * sigmas)
        small = valley(sizes[scores > start], quantiles(sizes[scores > sigmas], 0.5)[0])
        large = read_tail(scores[sizes > small], pixels, may_slope=not scene.grainy, start=start)
        sigmas = min(sigmas, large.threshold)
    if tail.sloping and tail.outliers > _CROWDED_SHARE * pixels:
        (crowd,) = quantiles(sizes, 1 - _CROWDED_SHARE * pixels / sizes.size)
        faint = min(_FAINT_SIGMAS * scene.bright_noise, crowd - rules.tolerance)
    tall = (peaks.strongest > _SPOT_SIGMAS * noise) & (sizes > _SPOT_SIGMAS / 2 * noise)
    others = places[tall & (scores <= sigmas)]
    sharpness = _fit_sharpness(padded, marks, others, rules, tail, pixels)
    return replace(
        rules,
        sigmas=_AMONG_HITS if sharpness == BLURRED and sigmas == LOWEST else sigmas,
        contrast=sigmas,
        sharpness=sharpness,
        threshold=faint,
        small=small,
        sure=max(SURE, _SURE_OVER_THRESHOLD * tail.threshold),
    )


def _fit_sharpness(
    padded: Plane, marks: Array, places: Array, rules: SpikeRules, tail: Tail, pixels: int
) -> float:
    """Sharper than the scene's own spots, or lenient if it has many hits and next to no spots."""
    background, height, doubt, sharpness, _ = measure_clusters(padded, marks, places, rules.noise)
    tall = np.abs(height) > _SPOT_SIGMAS * rules.noise.sigma(background)
    spots = np.count_nonzero(tall & (sharpness > 0) & (sharpness < BLURRED))
    if tail.sloping and spots < _SPOTS_PER_HIT * tail.outliers:
        return BLURRED
    scores = np.minimum(np.abs(height) / doubt, sharpness)
    sharp = scores > SHARP
    scores = scores[sharp][are_compact(padded, marks, places[sharp], background[sharp], rules)]
    start = max(SHARP, tail.threshold)
    if stays_high(scores, pixels, start):
        return start
    # Among many spots, the few that are sharp are more likely spots than clusters.
    if spots > _SPOTS_PER_CLUSTER * max(scores.size, 1):
        start = max(start, VERY_SHARP)
    return end_of_tail(scores, pixels, start, tail.outliers)
