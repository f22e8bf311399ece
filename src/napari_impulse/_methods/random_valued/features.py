"""What the network sees of a plane and of the verdict on it."""

import numpy as np

from ..._core.types import Array, Mask
from ..._kernels.interpolation.detail import detail_of
from .impulses import Verdict

_SUREST = 1e-6
LOG_ODDS_UNIT = 4.0


def describe(
    values: Array, present: Mask, verdict: Verdict, least_variance: float
) -> tuple[list[Array], Array]:
    """Planes of features, the first being the log-odds of trust; and the contrast of the scene."""
    trust, mean, variance, dissent = verdict
    miss, least = (values - mean) * present, least_variance**0.5
    fine, wide, contrast = detail_of(mean + trust * miss)
    spread, unit = np.sqrt(variance), contrast + 2 * least
    features = [
        np.log((trust + _SUREST) / (1 - trust + _SUREST)) / LOG_ODDS_UNIT,
        2 * fine / unit,
        wide / unit,
        2 * np.tanh(miss / unit / 2),
        2 * np.tanh(miss / spread / 6),
        2 * np.tanh(dissent / unit),
        np.log(spread / unit) + 1,
        np.log(unit) / 2 + 1.5,
    ]
    return features, contrast
