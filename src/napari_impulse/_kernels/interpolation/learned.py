"""Correct a spline fill with a network, which follows the edges and texture that it blurs."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..convolution.unet import load_unet
from .detail import LEAST_CONTRAST, describe_fill

WEIGHTS_PATH = Path(__file__).with_name("learned.npz")


def _once(features: Sequence[Array]) -> Array:
    correction: Array = load_unet(WEIGHTS_PATH)(features)[0]
    return correction


def _in_all_orientations(features: Sequence[Array]) -> Array:
    total = np.zeros_like(features[0])
    for down, across, turned in product((1, -1), (1, -1), (False, True)):
        out, *views = (plane[::down, ::across] for plane in (total, *features))
        out += _once([view.T for view in views]).T if turned else _once(views)
    return total / 8


def correct(fill: Plane, known: Mask, *, thorough: bool = False) -> Plane:
    """Improve a fill where it is not known. `thorough` averages over the eight orientations."""
    low, span = fill.min(), np.ptp(fill)
    if not span > 0:
        return fill
    features, contrast = describe_fill(((fill - low) / span).astype(np.float32, copy=False), known)
    correction = _in_all_orientations(features) if thorough else _once(features)
    # A flat area has only the contrast of rounding, and stays exactly flat.
    unit = np.maximum(contrast - 2 * LEAST_CONTRAST, 0) * ~known
    corrected: Plane = fill + span * (unit * correction)
    return corrected
