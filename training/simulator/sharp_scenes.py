"""Signal that is as sharp as a defect: undersampled stars, particles, arcs and sparse photons."""

import numpy as np
from scipy import ndimage
from scipy.special import ndtr

from . import detectors, scenes
from .chance import Array, Chance, Shape

_RADIUS = 3
_CORE_SIGMAS = {(0.24, 0.36): 4, (0.36, 0.55): 4, (0.55, 1.0): 2}
"""In pixels, before the pixel's own area widens the core."""


def draw_points(shape: Shape, centres: Array, fluxes: Array, sigmas: Array) -> Array:
    """Return Gaussians, integrated over each pixel. `sigmas` has a column for each axis."""
    pixels = np.rint(centres).astype(int)[..., None] + np.arange(-_RADIUS, _RADIUS + 1)
    edges = np.concatenate([pixels - 0.5, pixels[..., -1:] + 0.5], -1)
    profiles = np.diff(ndtr((edges - centres[..., None]) / sigmas[..., None]))
    light = fluxes[:, None, None] * profiles[:, 0, :, None] * profiles[:, 1, None, :]
    places = pixels[:, 0, :, None] % shape[0] * shape[1] + pixels[:, 1, None, :] % shape[1]
    return np.bincount(places.ravel(), light.ravel(), np.prod(shape)).reshape(shape).astype("f4")


def _trailed(chance: Chance, image: Array) -> Array:
    """The flow, or the sky, moves on during the exposure."""
    angle = chance.choice([0, np.pi / 2, chance.uniform(0, np.pi)]) + chance.normal(0, 0.1)
    path = np.outer(np.linspace(-0.5, 0.5, 20), [np.sin(angle), np.cos(angle)])
    centres = 5 + chance.scale(1.5, 9) * path
    trail = draw_points((11, 11), centres, np.full(20, 0.1), np.full((20, 2), 0.1))
    return ndimage.convolve(image, trail)


def _through_optics(chance: Chance, shape: Shape, fluxes: Array, unevenness: float) -> Array:
    """Scatter points that share one core and its wings. `unevenness` is that of their widths."""
    core = chance.scale(*chance.pick(_CORE_SIGMAS)) * np.exp(chance.exponential(0.07, 2))
    sigmas = core * np.exp(chance.exponential(unevenness, (len(fluxes), 1)))
    centres = chance.uniform(0, shape, (len(fluxes), 2))
    image = draw_points(shape, centres, fluxes, sigmas.clip(max=1.5))
    if chance.sometimes(0.2):
        image = _trailed(chance, image)
    if chance.sometimes(0.75):
        image += chance.scale(0.04, 0.6) * ndimage.gaussian_filter(image, chance.scale(0.6, 2))
    return image


def _bleed(image: Array, full_well: float) -> Array:
    """Charge that overflows a pixel runs along its column."""
    for _ in range(12):
        overflow = (image - full_well).clip(0)
        image = image - overflow + (np.roll(overflow, 1, 0) + np.roll(overflow, -1, 0)) / 2
    return image.clip(max=full_well)


def stars(chance: Chance, shape: Shape) -> Array:
    count = int(np.prod(shape) * chance.scale(2e-4, 0.2)) + 3
    fluxes = (1 + chance.pareto(chance.uniform(0.6, 1.6), count)).clip(max=chance.scale(100, 1e4))
    image = _through_optics(chance, shape, fluxes, chance.scale(0.003, 0.08))
    if chance.sometimes(0.4):  # Clouds of dust dim some parts.
        image *= np.exp(chance.uniform(0.1, 0.8) * chance.field(shape, chance.scale(8, 60)))
    if chance.sometimes(0.15):
        image = _bleed(image, image.max() / chance.scale(2, 30))
    nebula = np.exp(chance.scale(0.01, 0.7) * chance.field(shape, chance.scale(2, 40), 1))
    return image + chance.scale(0.003, 1) * nebula


def particles(chance: Chance, shape: Shape) -> Array:
    """Tracers in a light sheet, or their shadows."""
    count = int(np.prod(shape) * chance.scale(5e-4, 0.1)) + 3
    fluxes = np.exp(chance.normal(0, chance.uniform(0.2, 1.3), count))
    image = _through_optics(chance, shape, fluxes, chance.scale(0.02, 0.35))
    if chance.sometimes(0.4):  # The flow fills part of the view.
        image *= (4 * chance.field(shape, chance.scale(10, 60)) + chance.uniform(0, 5)).clip(0, 1)
    if chance.sometimes(0.3):
        background = scenes.surfaces(chance, shape)
        image += chance.scale(0.02, 1) * background / (background.max() + 1e-9)
    return np.exp(-image * chance.scale(0.3, 3)) if chance.sometimes(0.15) else image


def _sparse_counts(chance: Chance, shape: Shape) -> Array:
    """A few photons or electrons to a hundred pixels, and more on the sources."""
    light = chance.pick({stars: 3, scenes.cells: 2, scenes.diffraction: 1, scenes.even_light: 1})
    rate = light(chance, shape)
    rate = rate / (rate.mean() + 1e-9) + chance.scale(0.01, 1)
    counts = chance.poisson(rate * chance.scale(1e-3, 0.3)).astype("f4")
    if chance.sometimes(0.3):  # One particle may trip the next pixels too.
        for axis in (0, 1):
            shared = chance.binomial(counts.astype(int), chance.uniform(0.05, 0.5))
            counts += np.roll(shared, 1, axis)
    return counts


def spotty_rings(chance: Chance, shape: Shape) -> Array:
    """A powder's rings, on which a few large crystals shine hundreds of times as brightly."""
    middle = chance.normal(0.5, chance.scale(0.1, 1), 2) * shape
    radius = np.hypot(*(np.indices(shape, "f4") - middle[:, None, None]))
    rings, width = np.zeros(shape, "f4"), chance.scale(0.4, 1.2)
    for at in chance.uniform(radius.min(), radius.max(), chance.integers(1, 7)):
        rings += np.exp(chance.normal(0, 0.7) - (((radius - at) / width) ** 2).clip(max=60) / 2)
    weights = rings.ravel().astype(float) ** 3 + 1e-12
    places = chance.choice(rings.size, int(chance.scale(2, 80)), p=weights / weights.sum())
    centres = np.column_stack(np.divmod(places, shape[1])) + chance.uniform(-0.5, 0.5, (1, 2))
    centres += chance.normal(0, 0.3, centres.shape)
    fluxes = rings.flat[places] * chance.scale(2, chance.scale(40, 5000), places.size)
    spots = draw_points(shape, centres, fluxes, chance.scale(0.1, 0.5, centres.shape))
    rings *= np.exp(chance.uniform(0.1, 0.7) * chance.field(shape, chance.scale(0.15, 0.9)))
    wings = chance.scale(0.002, 0.1) * ndimage.gaussian_filter(rings + spots, chance.scale(1, 3))
    return rings + spots + wings + chance.scale(0.003, 0.3)


def pitted_surface(chance: Chance, shape: Shape) -> Array:
    """Pores and dust under a beam that is finer than the pixels. Their rims may glow."""
    fine = np.zeros((2 * shape[0], 2 * shape[1]), "f4")
    for sign in (-1, 1):
        seeds = (chance.random(fine.shape, "f4") < chance.scale(1e-5, 1.5e-3)).astype("f4")
        seeds[seeds > 0] = np.exp(chance.normal(0, 1, np.count_nonzero(seeds)))
        size = chance.scale(1, 2.5)
        blobs = ndimage.gaussian_filter(seeds, size, truncate=3) * 2 * np.pi * size**2
        blobs *= np.exp(chance.uniform(0, 0.7) * chance.field(fine.shape, 1))
        fine += sign * chance.uniform(0.2, 1) * (chance.uniform(2, 6) * (blobs - 0.3)).clip(0, 1)
    if chance.sometimes(0.6):
        fine += chance.uniform(0.3, 1) * (np.roll(fine, 3, chance.integers(2)) < 0) * (fine >= 0)
    pits = fine.reshape(shape[0], 2, shape[1], 2).mean((1, 3))
    facets = np.tanh(chance.scale(1, 30) * chance.field(shape, chance.scale(6, 40)))
    ground = 1 + chance.scale(0.02, 0.3) * facets
    noise = chance.scale(0.025, 0.15) * chance.white(shape)
    return 100 * (ground * (1 + 0.8 * pits) + 0.5 * noise)


def ion_counts(chance: Chance, shape: Shape) -> Array:
    """Mass cytometry of a tissue: small cells, in which the label is taken up in grains."""
    cells = (chance.field(shape, chance.scale(1.2, 4)) - chance.uniform(-0.5, 1.3)).clip(0)
    grains = np.exp(chance.uniform(0.15, 0.6) * chance.white(shape))
    grains *= 1 + (chance.random(shape) < chance.scale(0.003, 0.06)) * chance.scale(0.5, 5, shape)
    return chance.poisson(chance.scale(2, 300) * (cells + chance.scale(0.003, 0.1)) * grains)


def masked_map(chance: Chance, shape: Shape) -> Array:
    """Fitted values, such as lifetimes, set to 0 where the light was too dim. Crumbs remain."""
    light = chance.field(shape, chance.scale(2, 10)) - chance.uniform(0, 1.5)
    light += chance.scale(0.03, 0.5) * chance.field(shape, chance.scale(0.3, 1.2))
    doubt = chance.scale(0.02, 0.3) * (1 + chance.scale(0.1, 4) * np.exp(-4 * np.abs(light)))
    errors = doubt * chance.field(shape, chance.scale(0.2, 1))
    return 1000 * np.exp(0.2 * chance.field(shape, 8) + errors) * (light > 0)


def stray_pulses(chance: Chance, shape: Shape) -> Array:
    """Stray light makes pulses all over a photomultiplier's or an EMCCD's dark frame."""
    is_clipped = chance.sometimes(0.55)
    least = max(5 / np.prod(shape), 1e-3) if is_clipped else 0.01
    rate = chance.scale(min(least, 0.1), 0.4) * scenes.even_light(chance, shape)
    pulses = chance.gamma(chance.scale(0.7, 4) * chance.poisson(rate), 100)
    if is_clipped:  # The offset is set so that most of the background reads 0.
        noise = chance.scale(0.5, 20) * (chance.white(shape) - chance.uniform(0, 2.5))
        return (pulses + noise).clip(0)
    return pulses + chance.scale(3, 60) * chance.white(shape)


def arcs(chance: Chance, shape: Shape) -> Array:
    """Thin rims, fringes and scratches: like tracks, but even, and they go on."""
    rows, columns = np.indices(shape, "f4")
    image = np.full(shape, chance.scale(0.01, 1), "f4")
    for _ in range(chance.integers(1, 4)):
        radius, angle = chance.scale(15, 1500), chance.uniform(0, 2 * np.pi)
        centre = chance.uniform(0, shape) + radius * np.array([np.sin(angle), np.cos(angle)])
        distance = np.hypot(rows - centre[0], columns - centre[1]) - radius
        image += np.exp(-((distance / chance.scale(0.45, 1.3)) ** 2).clip(max=60) / 2)
        image += chance.uniform(0, 0.4) * (distance > 0) * chance.sometimes(0.5)
    return image * np.exp(chance.scale(0.01, 0.3) * chance.field(shape, chance.scale(2, 20)))


def sharp_exposure(chance: Chance, shape: Shape) -> tuple[Array, bool]:
    """Return an image without defects, and that it is no colour mosaic."""
    if shape[0] == 1:
        return detectors.camera(chance, scenes.spectra(chance, shape)), False
    if chance.sometimes(0.1):
        return _sparse_counts(chance, shape), False
    if chance.sometimes(0.28):
        scan = chance.pick({stray_pulses: 3, pitted_surface: 2, ion_counts: 3, masked_map: 1})
        return np.rint(scan(chance, shape)), False
    scene = chance.pick(
        {stars: 40, particles: 28, scenes.diffraction: 8, spotty_rings: 19, arcs: 5}
    )
    light = scene(chance, shape)
    light /= np.quantile(light, 0.99) + 0.003 * light.max() + 1e-9
    detector = chance.pick({detectors.camera: 85, detectors.counter: 10, detectors.multiplier: 5})
    if scene in (scenes.diffraction, spotty_rings):
        detector = detectors.counter
    image = detector(chance, light)
    return detectors.process(chance, image) if chance.sometimes(0.6) else np.rint(image), False


def compressed_exposure(chance: Chance, shape: Shape) -> tuple[Array, bool]:
    """Return particles or stars as a JPEG shows them: saturated, and with dark rings around."""
    if shape[0] == 1:
        return sharp_exposure(chance, shape)
    light = chance.pick({particles: 3, stars: 2})(chance, shape)
    light = light - np.median(light)
    gain = chance.scale(80, 900) / (np.quantile(np.abs(light), 0.998) + 1e-9)
    ground = chance.scale(2, 60) if light.max() > -light.min() else chance.uniform(120, 250)
    grey = ground + gain * light + chance.scale(0.3, 5) * chance.white(shape)
    quality = int(chance.integers(45, 96))
    return detectors.through_jpeg(np.rint(grey).clip(0, 255).astype("u1"), quality), False
