"""Each pixel's "trust": its chance of being intact, when impulses take any value from 0 to 1.

Each round predicts every pixel from the others, as far as they are trusted. Bayes' rule then
weighs its value under that prediction against the flat density of an impulse.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._core.jit import fast_kernel
from ..._core.types import Array, Mask
from ..._kernels.blur import blur
from ..._kernels.interpolation.interpolate import sample_spacing
from ..._kernels.padding import framed
from .leave_one_out import predict_from_neighbours
from .nonlocal_means import predict_from_patches

AGREEMENT_WIDTH = 0.045  # Of the range. Values this close support each other in the first guess.
_AGREEMENT_ROUNDS = 7
_TINY = 1e-9  # Keeps a sum of weights from being 0.

_SCENE_BINS = 256
_FLOOR_MARGIN = 1.1  # Allows for an error in the density.
# Values beyond the scene's start with these odds: too low for a chance clump, enough for an object.
_STRAY_ODDS = 0.55

_ROUNDS = 4
_INERTIA = 0.15  # Without it, two touching impulses can support each other in every other round.
_HEAVY_TAILS = 4  # Degrees of freedom of Student's t,
_LIGHT_TAILS = 7  # and those once similar patches explain the fine detail.
_PATCH_WEIGHT = 0.12  # The exponent of their variance, in the geometric mean of the two.
_MISMATCH_FLOOR = 13  # In least variances.
_MOST_SPREAD = 1.3  # A prediction's sigma is at most this times the mean size of the detail around.

# Lengths in pixels when intact pixels are one pixel apart. They grow with that spacing.
_FIRST_FILL_SIGMA = 0.8
_DETAIL_SIGMA = 1.5
_AREA_SIGMA = 5.0


@dataclass(frozen=True)
class PlanePrior:
    """What is known of the whole plane. Values run from 0 to 1."""

    density: float
    least_variance: float
    """No prediction is taken to be surer than this."""
    scene: tuple[float, float]
    """The values that the scene mostly keeps between."""


class Posterior(NamedTuple):
    trust: Array
    """Each pixel's chance of being intact."""
    mean: Array
    variance: Array
    """These two describe its true value, as the other pixels predict it."""
    disagreement: Array
    """How far the prediction from similar patches lies from that of the neighbours."""


def scene_range(sample: Array, density: float) -> tuple[float, float]:
    """Return the stretch where the histogram stands above the impulses' floor, with a margin."""
    counts, edges = np.histogram(sample, _SCENE_BINS, (0, 1))
    excess = np.pad(np.cumsum(counts - _FLOOR_MARGIN * density * counts.mean()), (1, 0))
    last = np.argmax(excess - np.minimum.accumulate(excess))
    low, high = float(edges[np.argmin(excess[: last + 1])]), float(edges[last])
    return (low - (high - low) / 2, high + (high - low) / 2) if low < high else (0.0, 1.0)


def weigh_pixels(values: Array, present: Mask, prior: PlanePrior) -> Posterior:
    """Return the posterior of each of the float32 `values`. Only those `present` are read."""
    density, least_variance = prior.density, prior.least_variance
    spacing, odds = sample_spacing(density), (1 - density) / density
    stray = (values < prior.scene[0]) | (values > prior.scene[1])
    first_odds = np.where(stray, np.float32(odds * _STRAY_ODDS), np.float32(odds))
    trust = _trust_by_agreement(values, present, first_odds, max(3, round(2 * spacing)))
    weights, sigma = trust * trust + _TINY, _FIRST_FILL_SIGMA * spacing
    mean = blur(weights * values, sigma) / blur(weights, sigma)
    expected = mean + trust * (values - mean)
    # A doubted pixel stops supporting its neighbours, so unchecked doubt would eat into detail.
    benefit_of_doubt = 1 + density**0.5
    for number in range(_ROUNDS):
        is_last = number == _ROUNDS - 1
        mean, variance = predict_from_neighbours(values, trust, expected, spacing)
        variance = np.minimum(variance, _most_variance(expected, spacing)) + least_variance
        if is_last:
            patches = predict_from_patches(
                values, trust, expected, _MISMATCH_FLOOR * least_variance
            )
            disagreement = patches.mean - mean
            mean += variance / (variance + patches.mismatch) * disagreement
            variance *= ((patches.variance + least_variance / 2) / variance) ** _PATCH_WEIGHT
        freedom = _LIGHT_TAILS if is_last else _HEAVY_TAILS
        likelihood = _student_density(values - mean, variance, freedom)
        chance = _chance_intact(likelihood, odds * benefit_of_doubt) * present
        trust = chance if is_last else chance + _INERTIA * (trust - chance)
        expected = (mean + trust * (values - mean)).clip(0, 1)
    return Posterior(trust, mean, variance, disagreement)


def _most_variance(expected: Array, spacing: float) -> Array:
    """Return a bound from the wider area, or a clump of impulses would pass for texture."""
    detail = np.abs(expected - blur(expected, _DETAIL_SIGMA * spacing))
    return (_MOST_SPREAD * blur(detail, _AREA_SIGMA * spacing)) ** 2


def _chance_intact(likelihood: Array, odds: Array | float) -> Array:
    chance: Array = likelihood / (likelihood + 1 / odds)
    return chance


def _student_density(error: Array, variance: Array, freedom: int) -> Array:
    power = (freedom + 1) / 2
    peak = math.gamma(power) / math.gamma(freedom / 2) / math.sqrt(freedom * math.pi)
    density: Array = peak / np.sqrt(variance) * (1 + error * error / (freedom * variance)) ** -power
    return density


def _trust_by_agreement(values: Array, present: Mask, odds: Array, radius: int) -> Array:
    """Return a first guess that needs no clean estimate: how common each value is in its window."""
    padded, trust = framed(values, radius), present.astype(np.float32)
    for _ in range(_AGREEMENT_ROUNDS):
        votes, voters = np.zeros((2, *values.shape), np.float32)
        _count_votes(padded, framed(trust, radius), radius, votes, voters)
        likelihood = votes / (voters + _TINY) * (2 / math.pi / AGREEMENT_WIDTH)
        trust = _chance_intact(likelihood, odds) * present
    return trust


@fast_kernel
def _count_votes(padded: Array, trust: Array, radius: int, votes: Array, voters: Array) -> None:
    """Sum the trust in each window but its centre: by closeness of value, and in all."""
    side = 2 * radius + 1
    for row in range(len(votes)):
        own, agreeing, total = padded[row + radius, radius:], votes[row], voters[row]
        for cell in range(side * side):
            if cell == side * side // 2:
                continue
            down, across = row + cell // side, cell % side
            others, weights = padded[down, across:], trust[down, across:]
            for x in range(len(total)):
                distance = (own[x] - others[x]) * np.float32(1 / AGREEMENT_WIDTH)
                falloff = np.float32(1) + distance * distance
                agreeing[x] += weights[x] / (falloff * falloff)
                total[x] += weights[x]
