"""Decide from a plane's sample what a spike must exceed."""

from dataclasses import dataclass, replace
from math import inf, isqrt

import numpy as np

from .._core.survey import Survey
from .._core.types import Array, Plane
from .noise_model import TOLERANCE, NoiseModel, fit_noise, least_noise
from .spike_rings import measure_clusters, surroundings
from .spike_scores import CLEAN, MARGIN, measure, screen
from .tails import LOWEST, end_of_tail, read_tail, valley

SHARP = 16.13
"""The sharpness of a Gaussian spot of sigma 0.6, which is more than optics usually give."""

_BLURRED = 4.413
"""That of sigma 0.82: a radiation hit that has spread, on frames without spots of their own."""

_GRID_POINTS = 5000
_SURE = 14.13
_USUAL_CONTRAST = 10.13
_TRACK_SPANS = 2.013
_CLIPPED_SHARE = 0.12
_TRUE_ZERO_SHARE = 0.005
_SPOT_SIGMAS = 6.013
_SPOTS_PER_HIT = 0.1
_LOWERED = 0.8
_FAINT_SHARE = 0.02013


@dataclass(frozen=True, kw_only=True)
class SpikeRules:
    """What a spike must exceed, and how large it may be."""

    noise: NoiseModel
    tolerance: float
    sigmas: float
    """The least excess over the noise."""
    contrast: float
    """The least excess over the roughness."""
    sharpness: float = SHARP
    """The least sharpness of a cluster's peak, and its least height over the doubt."""
    threshold: float = 0.0
    """The least excess in the image's units."""
    small: float = 0.0
    """An excess that is less than this must score `sure`, over both noise and roughness."""
    sure: float = _SURE
    track_height: float = inf
    max_cluster: int = 1
    bright: bool = True
    dark: bool = True

    @property
    def limit(self) -> NoiseModel:
        """The model whose sigma is the least excess."""
        return self.noise.limit(self.sigmas, max(self.threshold, self.tolerance))

    @property
    def reach(self) -> int:
        """The longest that a cluster may be."""
        return max(7, 2 * isqrt(self.max_cluster) + 1)

    def with_thresholds(self, sigmas: float | None, threshold: float | None) -> "SpikeRules":
        """Put the user's thresholds in place of the fitted ones. Higher ones flag no more."""
        if sigmas is None and threshold is None:
            return self
        strictness = sigmas or LOWEST
        return replace(
            self,
            sigmas=sigmas or 0.0,
            threshold=threshold or 0.0,
            contrast=min(strictness, max(self.contrast, _USUAL_CONTRAST)),
            sharpness=max(_BLURRED, self.sharpness * min(1, strictness / self.sigmas)),
            small=0.0,
        )


def _grid(marks: Array) -> Array:
    """Evenly spread places. An odd step visits every phase of a colour mosaic or JPEG block."""
    height, width = marks.shape
    step = isqrt(marks.size // _GRID_POINTS) | 1
    rows, columns = (np.arange(MARGIN, size - MARGIN, step) for size in (height, width))
    places = np.add.outer(rows * width, columns).ravel()
    return np.asarray(places[marks.ravel()[places] == CLEAN])


def _quantiles(values: Array, *shares: float) -> list[float]:
    ranked = np.sort(values)
    return [float(ranked[int(share * (ranked.size - 1))]) for share in shares]


def _is_speckled(padded: Plane, grid: Array, tolerance: float) -> bool:
    """Whether the signal itself comes in large grains, as with few photons or ions per pixel.

    Such grains follow the brightness of the scene. A camera's defects do not.
    """
    background = surroundings(padded, grid)[0]
    excess = padded.ravel()[grid] - background
    lowest, dim, bright, highest = _quantiles(background, 0.02, 0.25, 0.75, 0.98)
    (dim_grain,) = _quantiles(excess[background <= dim + tolerance], 0.95)
    (grain,) = _quantiles(excess[background >= bright - tolerance], 0.95)
    return grain > 1.513 * dim_grain + tolerance and grain > 0.1513 * (highest - lowest)


def fit_rules(survey: Survey, padded: Plane, marks: Array) -> SpikeRules:
    """Fit to the mirrored sample of a plane. The rules are for single pixels until told more."""
    tolerance, grid = TOLERANCE * survey.span, _grid(marks)
    if survey.two_valued or grid.size == 0:
        noiseless = NoiseModel(0.0, 0.0, 0.0, tolerance**2)
        return SpikeRules(noise=noiseless, tolerance=tolerance, sigmas=LOWEST, contrast=LOWEST)

    values, beside = padded.ravel()[grid], padded.ravel()[grid + 1]
    level, excess, *_ = measure(padded, grid, tolerance)
    least = least_noise(survey, values, beside)
    zero_share = np.mean((values == survey.minimum) != (beside == survey.minimum))
    if clipped := bool(zero_share > _CLIPPED_SHARE):
        # Most of the dim pixels are zero, so only the largest errors show the noise.
        dim = level <= _quantiles(level, 0.5)[0] + tolerance
        least = max(least, _quantiles(np.abs(excess[dim]), 0.97)[0] / 2.17)
    lowest, highest = _quantiles(values, 0.02, 0.98)
    rules = SpikeRules(
        noise=fit_noise(level, excess, least),
        tolerance=tolerance,
        sigmas=LOWEST,
        contrast=LOWEST,
        track_height=_TRACK_SPANS * (highest - lowest),
        dark=not clipped,
    )
    grainy = zero_share > _TRUE_ZERO_SHARE or _is_speckled(padded, grid, tolerance)
    fitted = _fit_thresholds(rules, padded, marks, grainy)
    return replace(fitted, threshold=_FAINT_SHARE * (highest - lowest))


def _fit_thresholds(rules: SpikeRules, padded: Plane, marks: Array, grainy: bool) -> SpikeRules:
    places = screen(padded, marks, rules.limit, rules.bright, rules.dark)
    pixels = np.count_nonzero(marks == CLEAN)
    peaks = measure(padded, places, rules.tolerance)
    sizes = np.abs(peaks.excess)
    scores = np.minimum(sizes / rules.noise.sigma(peaks.level), peaks.contrast)
    tail = read_tail(scores, pixels, may_slope=not grainy)
    sigmas, small = tail.threshold, 0.0
    if tail.outliers:
        # Where spikes are also larger than the noise's peaks, size can do part of the telling.
        start = max(LOWEST, _LOWERED * sigmas)
        small = valley(sizes[scores > start], _quantiles(sizes[scores > sigmas], 0.5)[0])
        large = read_tail(scores[sizes > small], pixels, may_slope=not grainy, start=start)
        sigmas = min(sigmas, large.threshold)

    clusters = measure_clusters(padded, marks, places[scores <= sigmas], rules.noise)
    heights = np.abs(clusters.height)
    soft = (clusters.sharpness > 0) & (clusters.sharpness < _BLURRED)
    spots = np.count_nonzero(
        soft & (heights > _SPOT_SIGMAS * rules.noise.sigma(clusters.background))
    )
    if tail.sloping and spots < _SPOTS_PER_HIT * tail.outliers:
        sharpness = _BLURRED
    else:
        cluster_scores = np.minimum(heights / clusters.doubt, clusters.sharpness)
        sharpness = end_of_tail(cluster_scores, pixels, max(SHARP, tail.threshold), tail.outliers)
    sure = max(_SURE, 1.5 * tail.threshold)
    return replace(
        rules, sigmas=sigmas, contrast=sigmas, sharpness=sharpness, small=small, sure=sure
    )
