"""Let a network revise each pixel's posterior, in the light of those around it.

A change to its features needs new weights, from training/make_impulse_weights.py.
"""

from pathlib import Path

import numpy as np

from ..._core.types import Array, Mask
from ..._kernels.convolution.unet import load_unet
from ..._kernels.interpolation.detail import detail_of
from ..._kernels.interpolation.plateaus import flatten_plateaus
from ..._kernels.interpolation.spline import blanked
from .impulses import PlanePrior, Posterior, weigh_pixels

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")

LOG_ODDS_UNIT = 4.0  # The network reads and writes log odds in multiples of this.
_LEAST_CHANCE = 1e-6  # Keeps them finite.


def describe(
    values: Array, present: Mask, posterior: Posterior, least_variance: float
) -> tuple[list[Array], Array]:
    """Return planes of features, the log odds of trust first, and the scene's contrast."""
    trust, mean, variance, disagreement = posterior
    residual = (values - mean) * present
    fine, wide, contrast = detail_of(mean + trust * residual)
    sigma, unit = np.sqrt(variance), contrast + 2 * least_variance**0.5
    features = [
        np.log((trust + _LEAST_CHANCE) / (1 - trust + _LEAST_CHANCE)) / LOG_ODDS_UNIT,
        2 * fine / unit,
        wide / unit,
        2 * np.tanh(residual / unit / 2),
        2 * np.tanh(residual / sigma / 6),
        2 * np.tanh(disagreement / unit),
        np.log(sigma / unit) + 1,
        np.log(unit) / 2 + 1.5,
    ]
    return features, contrast


def classify_pixels(values: Array, present: Mask, prior: PlanePrior) -> tuple[Array, Array]:
    """Return each pixel's chance of being intact, and its expected value. `values` is float32."""
    posterior = weigh_pixels(values, present, prior)
    features, contrast = describe(values, present, posterior, prior.least_variance)
    mean_shift, log_odds_shift = load_unet(WEIGHTS_PATH)(features)
    log_odds = (features[0] + log_odds_shift) * LOG_ODDS_UNIT
    trust = (1 + np.tanh(log_odds / 2)) / 2 * present
    mean = posterior.mean + mean_shift * contrast
    expected = (mean + trust * (values - mean)).clip(0, 1)
    return trust, flatten_plateaus(expected, blanked(values, trust < 0.5))
