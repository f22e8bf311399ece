"""Let a network revise the verdict on each pixel, in the light of those around it."""

from pathlib import Path

import numpy as np

from ..._core.types import Array, Mask
from ..._kernels.convolution.unet import load_unet
from ..._kernels.interpolation.plateaus import flatten_plateaus
from ..._kernels.interpolation.spline import blanked
from .features import LOG_ODDS_UNIT, describe
from .impulses import Prior, weigh_pixels

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")


def judge_pixels(values: Array, present: Mask, prior: Prior) -> tuple[Array, Array]:
    """Each pixel's chance of being intact, and its expected true value. `values` is float32."""
    verdict = weigh_pixels(values, present, prior)
    features, contrast = describe(values, present, verdict, prior.least_variance)
    shift, doubt = load_unet(WEIGHTS_PATH)(features)
    trust = (1 + np.tanh((features[0] + doubt) * (LOG_ODDS_UNIT / 2))) / 2 * present
    mean = verdict.mean + shift * contrast
    expected = (mean + trust * (values - mean)).clip(0, 1)
    return trust, flatten_plateaus(expected, blanked(values, trust < 0.5))
