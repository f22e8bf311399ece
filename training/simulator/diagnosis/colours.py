"""The colours that a plane may be the mean of. Aged paper has one warm hue throughout."""

import numpy as np
from scipy.special import expit

from ..chance import Array, Chance

_SAMPLED = 500
_COLOURINGS = {
    "page": {"grey": 55, "aged": 22, "tinted": 12, "varied": 11},
    "old print": {"aged": 1},
    "map": {"grey": 15, "aged": 15, "varied": 70},
    "photograph": {"grey": 50, "tinted": 5, "varied": 25, "warm": 20},
    "specimen": {"grey": 15, "tinted": 8, "warm": 7, "stained": 70},
}
_USUAL = {"grey": 70, "aged": 2, "tinted": 12, "varied": 12, "warm": 4}
_STAINS = np.array([[0.65, 0.70, 0.29], [0.07, 0.99, 0.11], [0.27, 0.57, 0.78]])
"""How haematoxylin, eosin and DAB absorb red, green and blue (Ruifrok and Johnston, 2001)."""


def _stained(chance: Chance, values: Array) -> Array:
    """Return the colours of two stains, of which the first lies mostly in the dark parts."""
    density = -np.log(values.clip(1) / values.max())
    first, second = _STAINS[chance.permutation(3)[:2] if chance.sometimes(0.4) else [0, 1]]
    darkness = (density - density.mean()) / density.std()
    share = expit(chance.uniform(0, 1.5) * (darkness + chance.normal(size=density.size)))
    absorption = np.outer(first, share) + np.outer(second, 1 - share) + chance.scale(0.05, 0.8)
    light = np.exp(chance.scale(0.005, 0.08) * chance.normal(size=(3, 1)))
    colours = light * np.exp(-density * absorption / absorption.mean(0))
    return colours + chance.scale(0.002, 0.02) * chance.normal(size=colours.shape)


def colours_of(chance: Chance, image: Array, subject: str) -> Array | None:
    """Three rows of values, for some of its pixels; or None if it is a grey image."""
    colouring = chance.pick(_COLOURINGS.get(subject, _USUAL))
    values = np.nan_to_num(image.ravel()[:: image.size // _SAMPLED | 1].astype(float))
    if colouring == "grey" or not np.ptp(values):
        return None
    if colouring == "stained":
        return _stained(chance, values)
    tones = (values - values.min()) / np.ptp(values)
    gains = np.exp(chance.scale(0.01, 0.6) * chance.normal(size=3))
    if colouring in ("aged", "warm"):
        green = chance.uniform(0.66, 0.97)
        gains = np.array([1, green, green * chance.uniform(0.45, 0.95)])
    one_hue = colouring in ("aged", "tinted")
    variety = chance.uniform(0.02, 0.24) if one_hue else chance.scale(0.22, 1.5)
    strays = variety * tones.std() * chance.normal(size=(3, tones.size))
    return gains[:, None] * (tones + chance.uniform(0, 0.5) + strays)
