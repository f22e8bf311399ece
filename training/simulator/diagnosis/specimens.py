"""Stained specimens in bright field: dark, fine marks on a white ground, as print is."""

import numpy as np
from scipy import ndimage
from scipy.special import expit

from .. import drawings
from ..chance import Array, Chance, Shape
from ..detectors import through_jpeg
from .look_alikes import matter


def _nuclei(chance: Chance, shape: Shape, radius: float, crowding: Array) -> Array:
    """Return oval spots of about this radius, which are densest where `crowding` is."""
    share = chance.scale(0.004, 0.12) / (radius + 0.5) ** 2
    centres = chance.random(shape, "f4") < share * crowding / (crowding.mean() + 1e-9)
    sigmas = 0.8 * radius * np.exp(0.2 * chance.normal(size=2))
    spots = ndimage.gaussian_filter(centres * chance.scale(0.5, 1.5, shape), sigmas)
    spots *= 2 * np.pi * sigmas.prod() * np.exp(0.25 * chance.field(shape, radius / 2))
    return expit(chance.scale(4, 15) * (spots - 0.5)) * (spots > 0.05)


def _section(chance: Chance, shape: Shape) -> Array:
    """Return the optical density of a slice of tissue, from a whole slide down to a few cells."""
    radius = chance.scale(0.5, 8)
    outline = chance.field(shape, chance.scale(15, 90), chance.uniform(0, 1.2))
    lumens = chance.field(shape, radius * chance.scale(0.8, 6), 0.5, chance.scale(1, 3))
    opening = chance.uniform(-0.8, 2.2)
    tissue = expit(20 * (outline + chance.uniform(-0.8, 3))) * expit(8 * (opening - lumens))
    lining = np.exp(-(((lumens - opening + 0.4) / 0.3) ** 2))
    fibres = chance.field(shape, chance.scale(0.4, 2), chance.uniform(0, 1), chance.scale(1, 5))
    stroma = chance.scale(0.05, 0.8) * np.exp(chance.scale(0.1, 0.6) * fibres)
    clumps = np.exp(chance.uniform(0.2, 1.3) * chance.field(shape, radius * chance.scale(2, 12)))
    crowding = tissue * clumps * (1 + chance.scale(0.1, 10) * lining)
    return tissue * stroma + chance.scale(0.3, 1.8) * _nuclei(chance, shape, radius, crowding)


def _dish(chance: Chance, shape: Shape) -> Array:
    """Return the optical density of a round dish or well with colonies."""
    rows, columns = np.indices(shape) - np.reshape(shape, (2, 1, 1)) * chance.uniform(0.45, 0.55)
    inside = min(shape) * chance.uniform(0.38, 0.6) - np.hypot(rows, columns)
    agar = expit(inside)
    colonies = _nuclei(chance, shape, chance.scale(0.7, 6), agar) * chance.scale(0.2, 1.5)
    rim = np.exp(-((inside / chance.scale(1, 6)) ** 2)) * chance.scale(0.1, 1)
    table = chance.or_zero(chance.scale(0.1, 3), 0.5)
    return agar * chance.scale(0.02, 0.6) + colonies + rim + (1 - agar) * table


def _smear(chance: Chance, shape: Shape) -> Array:
    """Return the optical density of loose cells, grains or worms."""
    return matter(chance, shape) * chance.scale(0.2, 1.5)


def specimen(chance: Chance, shape: Shape) -> Array:
    """Return the mean of a colour camera's or slide scanner's three colours, in 8 bits."""
    density = chance.pick({_section: 6, _dish: 1.5, _smear: 2.5})(chance, shape)
    light = ndimage.gaussian_filter(np.exp(-density), chance.scale(0.3, 1.2))
    light *= 1 + chance.scale(0.001, 0.05) * chance.field(shape, 80)
    image = chance.uniform(190, 270) * light + chance.scale(0.2, 4) * chance.white(shape)
    grey = np.rint(image).clip(0, 255).astype("u1")
    if chance.sometimes(0.5):
        grey = through_jpeg(grey, int(chance.integers(50, 98)))
    if min(shape) > 80 and chance.sometimes(0.15):
        return drawings.annotate(chance, grey.astype("f4"))
    return grey
