"""A camera's noise as a function of brightness: read noise plus shot noise."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .._core.types import Array
from .._engine.survey import Survey

# Finer at the top, because most pixels of most frames are background.
_LEVEL_SHARES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
_FEWEST_PER_LEVEL = 40  # Pixels. Fewer give no variance.
_PLAIN_SPANS = (1e-7, 1e15)  # Between these, a variance fits in float32.
_ROUNDINGS = 8  # The rounding errors that one difference may collect.
_FINEST_SHARE = 1e-10  # Of the range. No smaller difference counts.
_CLIP = 2.61  # Times the upper quartile of a normal error's size, this is 3 sigma.
_NOISE_PER_COUNT = 0.57  # The least sigma of whole counts, in counts.
_USUAL_COUNT = 16  # A step or a value is usual if it occurs so often,
_USUAL_SHARE = 0.005  # and in this share of the pixels.
_FEWEST_STEPS = 15.5  # A range of 16 steps or more is made of counts.


@dataclass(frozen=True)
class NoiseModel:
    """The variance is ``max(floor, intercept + slope * (level - origin))``."""

    origin: float
    intercept: float
    slope: float
    floor: float

    def sigma(self, level: Array) -> Array:
        variance = np.maximum(self.intercept + self.slope * (level - self.origin), self.floor)
        return np.asarray(np.sqrt(variance))


def quantiles(values: Array, *shares: float) -> list[float]:
    """Return values that occur, so that they scale exactly with the image. Quicker than NumPy."""
    ranked = np.sort(values)
    return [float(ranked[int(share * (ranked.size - 1))]) for share in shares]


def working_unit(minimum: float, maximum: float) -> float:
    """Return 1, or the power of two to divide by where variances would overflow or vanish."""
    half_span = maximum / 2 - minimum / 2
    plain = half_span == 0 or _PLAIN_SPANS[0] < half_span < _PLAIN_SPANS[1]
    return 1.0 if plain else 2.0 ** int(np.log2(half_span))


def in_units(survey: Survey, unit: float) -> Survey:
    if unit == 1:
        return survey
    return replace(
        survey,
        minimum=survey.minimum / unit,
        maximum=survey.maximum / unit,
        stored_sample=survey.sample.astype(float) / unit,
    )


def rounding_error(values: Array, span: float) -> float:
    """Return the difference that decides nothing. One huge outlier hardly widens it."""
    magnitude = quantiles(np.abs(values), 0.98)[0] if values.size else 0.0
    return max(_ROUNDINGS * float(np.finfo(values.dtype).eps) * magnitude, _FINEST_SHARE * span)


def fit_noise(levels: Array, errors: Array, least: float) -> NoiseModel:
    """Return a robust model of the errors at these levels, with a sigma of `least` or more."""
    order = np.argsort(levels)[: np.count_nonzero(~np.isnan(levels))]
    levels, sizes = levels[order].astype(float), np.abs(errors[order]).astype(float)
    if levels.size == 0:
        return NoiseModel(0.0, 0.0, 0.0, least**2)
    origin = float(levels[0])
    parts = _level_ranges(levels, least)
    counts = np.array([part.stop - part.start for part in parts])
    centres = np.array([levels[part].mean() - origin for part in parts])
    variances = np.array([max(_clipped_variance(sizes[part]), least**2) for part in parts])
    floor = float(variances.min())
    if len(parts) == 1:
        return NoiseModel(origin, floor, 0.0, floor)
    # Relative errors count, or the line would follow the brightest level and texture alone.
    weights = np.sqrt(counts) * (floor / variances) ** 2
    weights /= weights.sum()
    centre, variance = weights @ centres, weights @ variances
    offsets = centres - centre
    slope = float(weights @ (offsets * (variances - variance)) / (weights @ offsets**2))
    return NoiseModel(origin, float(variance - slope * centre), slope, floor)


def _level_ranges(levels: Array, least: float) -> list[slice]:
    """Return ranges of the sorted levels, never cut between two that differ by rounding."""
    edges = levels[(_LEVEL_SHARES * levels.size).astype(int)] - least / 10
    cuts = [0]
    for cut in np.searchsorted(levels, edges).tolist():
        if min(cut - cuts[-1], levels.size - cut) >= _FEWEST_PER_LEVEL:
            cuts.append(cut)
    return [slice(start, stop) for start, stop in pairwise([*cuts, levels.size])]


def _clipped_variance(sizes: Array) -> float:
    rank = 3 * (sizes.size - 1) // 4
    kept = sizes[sizes <= _CLIP * np.partition(sizes, rank)[rank]]
    return float(kept @ kept / kept.size)


def least_noise(survey: Survey, values: Array, beside: Array, tolerance: float) -> float:
    """Return the noise that whole counts imply, from some pixels and a neighbour of each."""
    usual = max(_USUAL_COUNT, _USUAL_SHARE * values.size)
    if survey.two_valued:
        return tolerance
    steps = np.abs(values - beside)
    steps = steps[steps > tolerance]
    step = float(steps.min()) if steps.size else 0.0
    # On a noiseless background the smallest step is itself a spike: large, or rare.
    fine = _FEWEST_STEPS * step < survey.span and np.count_nonzero(steps < 1.5 * step) >= usual
    count = step if step == 1 or fine else 0.0
    # Ion counts may have been corrected to fractions, but single ions stay at 1.
    if survey.minimum == 0 and survey.maximum >= 2 and np.count_nonzero(values == 1) >= usual:
        count = max(count, 1.0)
    return max(_NOISE_PER_COUNT * count, tolerance)
