"""What a network sees of a scene: its detail, in units of the contrast around it."""

import numpy as np

from ..._core.types import Array, Mask
from ..blur import blur

# In pixels. Detail is what a blur of the first two removes; its size is averaged over the third.
_FINE_SIGMA = 1.0
_WIDE_SIGMA = 3.5
_CONTRAST_SIGMA = 6.0

LEAST_CONTRAST = 1e-5  # Of the range. Below it, detail is the rounding of float32.


def detail_of(scene: Array) -> tuple[Array, Array, Array]:
    """Return fine detail, wide detail, and the size of the latter in the area around."""
    fine, wide = (scene - blur(scene, sigma) for sigma in (_FINE_SIGMA, _WIDE_SIGMA))
    return fine, wide, 2 * blur(np.abs(wide), _CONTRAST_SIGMA)


def describe_fill(fill: Array, known: Mask) -> tuple[list[Array], Array]:
    """Return planes of features, and the contrast that scaled them. `fill` runs from 0 to 1."""
    fine, wide, contrast = detail_of(fill)
    contrast += LEAST_CONTRAST
    fine *= 2 / contrast
    intact = known.view(np.uint8).astype(np.float32)
    return [fine, wide / contrast, fine * intact, 2 * intact - 1], contrast
