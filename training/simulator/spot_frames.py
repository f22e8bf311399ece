"""Well-sampled spots with defects on them, which may be no taller than the spots themselves."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from . import detectors, scenes
from .chance import Array, Chance, Shape
from .frames import Frame, frames

_SIDES = {(90, 260): 8, (260, 400): 2}
_STEPS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])


def _exposure(chance: Chance, shape: Shape) -> tuple[Array, bool]:
    light = chance.pick({scenes.cells: 3, scenes.sky: 1})(chance, shape)
    light = ndimage.gaussian_filter(light, chance.uniform(0.8, 1.5))
    light = light / (light.max() + 1e-9)
    photons = chance.scale(100, 2e4) * (light + chance.scale(0.003, 0.3))
    image = chance.poisson(photons.clip(0)) + chance.scale(0.7, 10) * chance.white(shape)
    if chance.sometimes(0.3):
        image = detectors.camera(chance, light)
    return np.rint(image), False


def _defects(chance: Chance, image: Array, noise: float) -> Array:
    """Return one population of hot pixels and short tracks, of which some lie on the spots."""
    smooth = ndimage.gaussian_filter(image, 1)
    weights = (smooth - ndimage.uniform_filter(smooth, 11)).clip(0).astype(float) + 1e-12
    count = 3 + int(image.size * chance.scale(1e-4, 5e-3))
    anywhere = chance.integers(image.size, size=count)
    on_spots = chance.choice(image.size, 1 + count // 8, p=weights.ravel() / weights.sum())
    places = np.column_stack(np.unravel_index(np.r_[anywhere, on_spots], image.shape))
    least = max(float(np.ptp(smooth)) * chance.scale(0.15, 1.5), 8 * noise)
    heights = least * chance.scale(1, chance.scale(1.5, 6), len(places))
    lengths = 1 + chance.binomial(3, chance.or_zero(chance.uniform(0.02, 0.3), 0.5), len(places))
    steps = _STEPS[chance.integers(len(_STEPS), size=len(places))]
    excess = np.zeros(image.shape, "f4")
    for along in range(lengths.max()):
        at = (places + along * steps)[lengths > along] % image.shape
        excess[tuple(at.T)] = heights[lengths > along] * chance.uniform(0.7, 1, len(at))
    return excess


def spot_frames(seed: int) -> Iterator[Frame]:
    """Yield one scene, as it is and with several sets of defects."""
    return frames(seed, _exposure, lambda chance, shape: _defects, _SIDES)
