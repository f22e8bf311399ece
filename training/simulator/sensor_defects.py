"""Defects as long exposures and worn sensors show them. Each function returns what they add."""

import numpy as np
from scipy import ndimage

from .chance import Array, Chance
from .sharp_scenes import draw_points

_MOST_HITS = 1500
_STEPS_PER_PIXEL = 2.5


def _some(chance: Chance, image: Array, least: float, most: float) -> Array:
    """Return a mask of pixels, at a density between the two."""
    return chance.random(image.shape) < max(chance.scale(least, most), 2 / image.size)


def cosmic_rays(chance: Chance, image: Array, noise: float) -> Array:
    """Particles cross the silicon at all angles. Their charge diffuses on its way to the pixels."""
    is_thick = chance.sometimes(0.22)  # Deep-depletion sensors show long, soft tracks.
    thickness = chance.scale(6, 24) if is_thick else chance.scale(0.4, 6)
    density = chance.scale(2e-5, (0.01 if is_thick else 0.03) / max(thickness, 1))
    count = min(chance.poisson(image.size * density) + 1, _MOST_HITS)
    slopes = np.sqrt(1 / chance.uniform(0.004, 1, count) - 1)
    lengths = (thickness * slopes).clip(max=60)
    steps = (_STEPS_PER_PIXEL * lengths).astype(int) + 2
    hit = np.arange(count).repeat(steps)
    depth = (np.arange(hit.size) - (steps.cumsum() - steps)[hit] + 0.5) / steps[hit]

    angles = chance.uniform(0, 2 * np.pi, count)
    paths = lengths[:, None] * np.stack([np.sin(angles), np.cos(angles)], 1)
    centres = chance.uniform(0, image.shape, (count, 2))[hit] + depth[:, None] * paths[hit]
    charges = np.hypot(1, slopes) * np.exp(chance.normal(0, chance.uniform(0.3, 0.9), count))
    charges = (charges / steps)[hit] * np.exp(chance.normal(0, 0.6, hit.size))
    diffusion = chance.uniform(0.12, 0.3) * max(thickness, 1) ** 0.25
    sigmas = diffusion * np.sqrt(0.15 + depth)[:, None].repeat(2, 1)
    excess = draw_points(image.shape, centres, charges * noise * chance.scale(25, 1500), sigmas)
    if chance.sometimes(0.3):  # The readout drags a tail behind each hit.
        excess += chance.scale(0.01, 0.12) * np.roll(excess, 1, chance.integers(2))
    if chance.sometimes(0.5):
        excess += warm_pixels(chance, image, noise)
    return excess


def warm_pixels(chance: Chance, image: Array, noise: float) -> Array:
    """Dark current: most warm pixels are faint, and a few are very hot."""
    warm = _some(chance, image, 2e-4, 0.06 if chance.sometimes(0.75) else 0.25)
    heights = chance.scale(2, 30) * np.exp(chance.uniform(0.3, 1.9) * chance.white(image.shape))
    excess = (noise * warm * heights).astype("f4")
    if chance.sometimes(0.2):  # Neighbours are coupled through their capacitance.
        cross = ndimage.generate_binary_structure(2, 1) * chance.scale(0.002, 0.015)
        excess += ndimage.convolve(excess, cross)
    return excess


def gamma_spots(chance: Chance, image: Array, noise: float) -> Array:
    """In a scintillator camera most hits are a pixel wide, and the strongest glow around that."""
    hits = _some(chance, image, 2e-3, 0.08)
    heights = (chance.scale(2, 6) * (1 + chance.pareto(chance.uniform(1, 1.6), hits.sum()))).clip(
        max=chance.scale(200, 2000)
    )
    soft = chance.random(heights.size) < chance.uniform(0.1, 0.5) * heights / (heights + 30)
    sigmas = np.where(soft[:, None], chance.scale(0.25, 0.8, (heights.size, 2)), 0.02)
    centres = np.argwhere(hits) + chance.uniform(-0.45, 0.45, sigmas.shape)
    return draw_points(image.shape, centres, noise * heights * (1 + 2 * soft), sigmas)


def blinking_pixels(chance: Chance, image: Array, noise: float) -> Array:
    """Telegraph noise in CMOS, or a dark frame that did not match: faint, and of either sign."""
    bright = chance.random(image.shape) < chance.pick({0: 1, 0.5: 1, 0.9: 1, 1: 1})
    heights = chance.scale(4, 10) * np.exp(chance.uniform(0.1, 0.4) * chance.white(image.shape))
    return noise * _some(chance, image, 5e-4, 0.03) * np.where(bright, heights, -heights)


def stuck_pixels(chance: Chance, image: Array, noise: float) -> Array:
    """They read about one value, whatever the light."""
    span = np.ptp(image) + 10 * noise
    level = image.min() + span * chance.scale(0.9, 10)
    values = level + span * chance.scale(1e-4, 0.05) * chance.white(image.shape)
    return _some(chance, image, 5e-5, 0.01) * (values - image)


def on_spots_and_edges(chance: Chance, image: Array, noise: float) -> Array:
    """Chance seldom puts a hot pixel on a detail of the scene, so these are put there."""
    smooth = ndimage.gaussian_filter(image, 1)
    contrast = ndimage.maximum_filter(image, 5) - ndimage.minimum_filter(image, 5)
    weights = (smooth - ndimage.uniform_filter(smooth, 9)).clip(0).astype(float) ** 2 + 1e-12
    places = chance.choice(image.size, int(chance.scale(2, 60)), p=weights.ravel() / weights.sum())
    excess = np.zeros(image.shape, "f4")
    heights = chance.scale(2.5, 12) * chance.scale(1, 1.6, places.size)
    excess.flat[places] = heights * np.maximum(contrast.flat[places], 4 * noise)
    return excess


def on_slopes(chance: Chance, image: Array, noise: float) -> Array:
    """On the smooth flank of an edge or a star, a hot pixel need not be the highest around."""
    steepness = ndimage.gaussian_gradient_magnitude(image, 1).astype(float) ** 2 + 1e-12
    weights = steepness.ravel() / steepness.sum()
    places = chance.choice(image.size, int(chance.scale(2, 60)), p=weights)
    roughness = np.sqrt(ndimage.uniform_filter(ndimage.laplace(image) ** 2, 7).clip(0)) / 4
    excess = np.zeros(image.shape, "f4")
    excess.flat[places] = chance.scale(5, 30, places.size) * roughness.flat[places].clip(noise)
    return excess + warm_pixels(chance, image, noise) * chance.sometimes(0.6)
