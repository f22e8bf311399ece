"""The colours that a plane may be the mean of. Aged paper has one warm hue throughout."""

import numpy as np

from ..chance import Array, Chance

_SAMPLED = 500
_COLOURINGS = {
    "page": {"grey": 55, "aged": 22, "tinted": 12, "varied": 11},
    "old print": {"aged": 1},
    "map": {"grey": 15, "aged": 15, "varied": 70},
    "photograph": {"grey": 50, "tinted": 5, "varied": 25, "warm": 20},
}
_USUAL = {"grey": 70, "aged": 2, "tinted": 12, "varied": 12, "warm": 4}


def colours_of(chance: Chance, image: Array, subject: str) -> Array | None:
    """Three rows of values, for some of its pixels; or None if it is a grey image."""
    colouring = chance.pick(_COLOURINGS.get(subject, _USUAL))
    values = np.nan_to_num(image.ravel()[:: image.size // _SAMPLED | 1].astype(float))
    if colouring == "grey" or not np.ptp(values):
        return None
    tones = (values - values.min()) / np.ptp(values)
    gains = np.exp(chance.scale(0.01, 0.6) * chance.normal(size=3))
    if colouring in ("aged", "warm"):
        green = chance.uniform(0.66, 0.97)
        gains = np.array([1, green, green * chance.uniform(0.45, 0.95)])
    one_hue = colouring in ("aged", "tinted")
    variety = chance.uniform(0.02, 0.24) if one_hue else chance.scale(0.22, 1.5)
    strays = variety * tones.std() * chance.normal(size=(3, tones.size))
    return gains[:, None] * (tones + chance.uniform(0, 0.5) + strays)
