"""Let the other channels of a pixel guide the repair of the one that was hit."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..._kernels.interpolation.spline import blanked, spline_fill

_ROUNDS = 3  # Over the channels, each of which guides the others.
_DENSITY_POWER = 3  # Of the density: the share of a channel's own detail that is added back.
_RIDGE = 0.05  # Keeps the regression stable where two guides are nearly the same.
_PRIOR_PAIRS = 30  # A correlation seen in this many pairs of pixels is half believed.
_USEFUL_WEIGHT = 0.1  # Guides that weigh less in sum are taken to be unrelated.


def guide_weights(samples: Sequence[Plane]) -> Array:
    """Return a row for each channel: how its detail follows that of the others.

    The samples have NaN at their impulses.
    """
    steps = [np.diff(sample.astype(np.float64), axis=1).ravel() for sample in samples]
    scales = np.array([np.sqrt(np.nansum(s**2) / max(np.isfinite(s).sum(), 1)) for s in steps])
    correlation = np.eye(len(steps))
    for first, second in combinations(range(len(steps)), 2):
        value = _correlation(steps[first], steps[second])
        correlation[first, second] = correlation[second, first] = value
    weights = np.zeros_like(correlation)
    for own in range(len(steps)):
        others = np.flatnonzero((np.arange(len(steps)) != own) & (scales > 0))
        system = correlation[np.ix_(others, others)] + _RIDGE * np.eye(len(others))
        solved = np.linalg.lstsq(system, correlation[own, others])[0]
        if np.abs(solved).sum() > _USEFUL_WEIGHT:
            weights[own, others] = solved * scales[own] / scales[others]
    return weights


def _correlation(first: Array, second: Array) -> float:
    """Return the correlation where both are known, shrunk towards 0 if that is seldom."""
    both = np.isfinite(first + second)
    a, b = first[both], second[both]
    norm = np.sqrt(np.sum(a * a)) * np.sqrt(np.sum(b * b))
    return float(len(a) / (len(a) + _PRIOR_PAIRS) * np.sum(a * b) / norm) if norm > 0 else 0.0


def share_detail(
    separate: Sequence[Plane], masks: Sequence[Mask], weights: Array, density: float
) -> list[Plane]:
    """Return better fills, in which each channel's difference from its guide is interpolated.

    That is smoother than the channel. In dense noise few guide pixels are intact, so what the
    separate fills found beyond a spline is added back.
    """
    fills = list(separate)
    for _ in range(_ROUNDS):
        for own, mask in enumerate(masks):
            guides = [
                float(weight) * (other - other[0, 0])
                for weight, other in zip(weights[own], fills, strict=True)
                if weight and not np.isnan(other[0, 0])
            ]
            if guides and mask.any():
                guide = sum(guides[1:], guides[0])
                guided = guide + spline_fill(blanked(fills[own] - guide, mask))
                fills[own] = np.where(mask, guided, fills[own])
    kept = density**_DENSITY_POWER
    return [
        np.where(mask, fill + kept * (own - spline_fill(blanked(own, mask))), own)
        for fill, own, mask in zip(fills, separate, masks, strict=True)
    ]
