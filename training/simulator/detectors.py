"""Turn light into pixel values, and do to those what acquisition software does."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage

from .chance import Array, Chance


def camera(chance: Chance, light: Array) -> Array:
    """Return a CCD or CMOS frame, with shot noise and read noise."""
    photons = chance.scale(2, 5e4) * (light + chance.scale(0.003, 3))
    if chance.sometimes(0.3):  # Pixels differ in gain.
        photons *= 1 + chance.scale(0.002, 0.03) * chance.white(light.shape)
    noise = chance.white(light.shape)
    if chance.sometimes(0.35):  # And, in CMOS, in read noise.
        noise *= np.exp(chance.uniform(0.05, 0.5) * chance.white(light.shape))
    if chance.sometimes(0.2):  # Each row has an offset of its own.
        noise += chance.scale(0.1, 1) * chance.white((len(light), 1))
    if chance.sometimes(0.1):
        noise = ndimage.gaussian_filter1d(noise, chance.scale(0.5, 3))
    shot = chance.or_zero(np.sqrt(photons) * chance.white(light.shape), 0.9)
    return photons + shot + noise * chance.scale(0.7, 25)


def counter(chance: Chance, light: Array) -> Array:
    """Return counts of photons or ions."""
    rate = chance.scale(0.05, 300) * (light + chance.scale(3e-4, 0.3))
    counts = chance.poisson(rate).astype("f4")
    if chance.sometimes(0.3):  # Ions arrive in bunches.
        counts += chance.poisson(counts * chance.scale(0.05, 1))
    if chance.sometimes(0.15):  # Counts that were corrected by a flat field.
        counts *= 1 + chance.scale(0.01, 0.1) * chance.white(light.shape)
    return counts


def multiplier(chance: Chance, light: Array) -> Array:
    """Return a photomultiplier's or EMCCD's frame: a pulse of random height for each photon."""
    rate = chance.scale(0.08, 60) * (light + chance.scale(5e-4, 0.3))
    if chance.sometimes(0.08):  # Out of focus, or between flashes, only stray light is left.
        rate = chance.scale(0.01, 0.5) * (1 + light * chance.scale(0.01, 1))
    photons = chance.poisson(rate)
    evenness = chance.scale(0.7, 8)
    pulses = np.zeros(light.shape, "f4")
    pulses[photons > 0] = chance.gamma(evenness * photons[photons > 0], 1 / evenness)
    if chance.sometimes(0.45):  # A pulse lasts into the next pixel of the scan.
        late = pulses * (chance.random(light.shape) if chance.sometimes(0.5) else 1)
        late *= chance.uniform(0.05, 0.7)
        pulses += np.roll(late, 1, 1) - late
    if chance.sometimes(0.7):
        noise = chance.scale(0.005, 0.4)
        pulses += noise * chance.white(light.shape)
        if chance.sometimes(0.5):  # The offset is set so that the background reads 0.
            pulses = (pulses - noise * chance.uniform(-0.5, 4)).clip(0)
    return pulses * chance.scale(3, 300)


def coherent(chance: Chance, light: Array) -> Array:
    """Return speckle, as in ultrasound, radar and coherence tomography."""
    speckle = chance.gamma(chance.scale(1, 10), 100, light.shape)
    return (light + chance.scale(0.01, 0.5)) * speckle


DETECTORS = {camera: 55, counter: 21, multiplier: 22, coherent: 2}
"""Each with how often it is drawn."""


def _quantile(image: Array, share: float) -> float:
    step = (image.size // 8000) | 1  # Odd, so as not to keep to a few columns.
    return float(np.quantile(image.ravel()[::step], share))


def _smoothed(chance: Chance, image: Array) -> Array:
    return ndimage.gaussian_filter(image, chance.uniform(0.3, 1.3))


def _sharpened(chance: Chance, image: Array) -> Array:
    return image + chance.scale(0.3, 2) * (image - ndimage.gaussian_filter(image, 1))


def _enlarged(chance: Chance, image: Array) -> Array:
    zoom = chance.uniform(1.1, 2.2)
    rows, columns = ((np.arange(side) / zoom).astype(int) for side in image.shape)
    return image[np.ix_(rows, columns)]


def _background_subtracted(chance: Chance, image: Array) -> Array:
    if chance.sometimes(0.5):
        image = image - ndimage.uniform_filter(image, chance.integers(5, 40))
        return image.clip(0) if chance.sometimes(0.6) else image
    return (image - _quantile(image, chance.uniform(0.05, 0.92))).clip(0)


def _masked(chance: Chance, image: Array) -> Array:
    """Set what is too dim to 0. A fitted map, such as of lifetimes, is noisiest at that rim."""
    guide = ndimage.gaussian_filter(image, chance.scale(0.3, 4))
    guide += chance.field(image.shape, 0.7) * guide.std() * chance.scale(0.01, 0.4)
    limit = _quantile(guide, chance.uniform(0.3, 0.95))
    if chance.sometimes(0.5):
        error_scale = 1 / (1 + 3 * np.abs(guide - limit) / (guide.std() + 1e-9))
        errors = chance.standard_t(chance.uniform(2.5, 10), image.shape) * chance.scale(0.01, 0.3)
        if chance.sometimes(0.5):  # Fitted to binned photons.
            errors = 2 * ndimage.uniform_filter(errors, chance.integers(2, 4))
        image = 1000 * (1 + 0.15 * chance.field(image.shape, 8) + error_scale * errors).clip(0)
    return (image - min(image.min(), 0)) * (guide > limit)


def _gamma(chance: Chance, image: Array) -> Array:
    span = np.ptp(image) + 1e-9
    return span * ((image - image.min()) / span) ** float(chance.scale(0.4, 1.8))


def _saturated(chance: Chance, image: Array) -> Array:
    top = _quantile(image, 1 - chance.scale(2e-4, 0.4))
    return image.clip(max=top) if top > image.min() else image


def through_jpeg(grey: Array, quality: int) -> Array:
    file = io.BytesIO()
    Image.fromarray(grey).save(file, "jpeg", quality=quality)
    return np.asarray(Image.open(file))


def _exported(chance: Chance, image: Array) -> Array:
    """Return it in 8 bits, at times with few of them used, or through JPEG."""
    top = _quantile(image, 1 - chance.scale(1e-5, 0.01))
    levels = 255 if chance.sometimes(0.6) else chance.scale(8, 255)
    grey = (levels * (image - image.min()) / (top - image.min() + 1e-9)).clip(0, 255).astype("u1")
    if chance.sometimes(0.25):
        grey = through_jpeg(grey, int(chance.integers(50, 98)))
    return np.rint(grey * (255 / levels if chance.sometimes(0.3) else 1.0))


_STEPS = {
    _smoothed: 0.13,
    _sharpened: 0.05,
    _enlarged: 0.02,
    _background_subtracted: 0.15,
    _masked: 0.08,
    _gamma: 0.06,
    _saturated: 0.15,
    _exported: 0.3,
}
"""In their order, each with the share of the images that it is done to."""


def process(chance: Chance, image: Array) -> Array:
    """Return a raw frame as acquisition software might store it."""
    for step, share in _STEPS.items():
        if chance.sometimes(share):
            image = step(chance, image)
    return (np.rint(image) if chance.sometimes(0.75) else image).astype("f4")
