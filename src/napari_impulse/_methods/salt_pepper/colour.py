"""Let the other channels of a pixel guide the repair of the one that was hit."""

from collections.abc import Sequence

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..._kernels.interpolation.spline import blanked, spline_fill

_ROUNDS = 3
_ALONE_POWER = 3
_RIDGE = 0.05
_PRIOR_PAIRS = 30  # A correlation seen in this many pairs of pixels is half believed.
_USEFUL_WEIGHT = 0.1


def guide_weights(samples: Sequence[Plane]) -> Array:
    """Row c: how channel c's detail follows the others', from planes with NaN at their impulses."""
    steps = [np.diff(sample.astype(np.float64), axis=1).ravel() for sample in samples]
    scales = np.array([np.sqrt(np.nansum(s**2) / max(np.isfinite(s).sum(), 1)) for s in steps])
    correlation = np.eye(len(steps))
    for first, second in zip(*np.triu_indices(len(steps), 1), strict=True):
        both = np.isfinite(steps[first] + steps[second])
        a, b = steps[first][both], steps[second][both]
        if (norm := np.sqrt(np.sum(a * a)) * np.sqrt(np.sum(b * b))) > 0:
            belief = len(a) / (len(a) + _PRIOR_PAIRS)
            correlation[first, second] = correlation[second, first] = belief * np.sum(a * b) / norm
    weights = np.zeros_like(correlation)
    for own in range(len(steps)):
        others = np.flatnonzero((np.arange(len(steps)) != own) & (scales > 0))
        system = correlation[np.ix_(others, others)] + _RIDGE * np.eye(len(others))
        solved = np.linalg.lstsq(system, correlation[own, others])[0]
        if np.abs(solved).sum() > _USEFUL_WEIGHT:
            weights[own, others] = solved * scales[own] / scales[others]
    return weights


def share_detail(
    alone: Sequence[Plane], masks: Sequence[Mask], weights: Array, density: float
) -> list[Plane]:
    """Refill each channel's difference from its guide, which is smoother than the channel.

    In dense noise few guide pixels are intact, so what the fills made alone found beyond a
    spline is added back.
    """
    fills = list(alone)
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
    kept = density**_ALONE_POWER
    return [
        np.where(mask, fill + kept * (own - spline_fill(blanked(own, mask))), own)
        for fill, own, mask in zip(fills, alone, masks, strict=True)
    ]
