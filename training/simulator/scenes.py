"""The light that reaches a detector. Everything here is signal, however sharp."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from .chance import Array, Chance, Shape
from .drawings import lettering

_NARROWEST = 0.62
"""The sigma of the narrowest spot, in pixels. Well-sampled optics draw wider ones."""


def _regions(chance: Chance, shape: Shape) -> Array:
    """Return patches of 1 on a ground of 0, with soft or hard edges."""
    height = chance.field(shape, chance.scale(3, 50)) - chance.uniform(-1.3, 2.1)
    return (height * float(chance.scale(0.6, 25))).clip(0, 1)


def _texture(chance: Chance, shape: Shape, most: float, finest: float = 0.6) -> Array:
    """Return a log-normal factor around 1, whose logarithm has a sigma of up to `most`."""
    slope = chance.or_zero(chance.uniform(0.3, 1.6), 0.6)
    stretch = chance.scale(1.5, 8) if chance.sometimes(0.25) else 1
    size = chance.scale(finest, 2 if slope else 6)
    return np.exp(float(chance.scale(0.04, most)) * chance.field(shape, size, slope, stretch))


def _spots(chance: Chance, shape: Shape, where: Array | None = None) -> Array:
    """Return Gaussian spots, whose heights are scaled by `where` at their places."""
    count = min(int(np.prod(shape) * chance.scale(3e-5, 1e-2)) + 1, 900)
    width = chance.scale(_NARROWEST, 1.0 if chance.sometimes(0.5) else 2.5)
    widths = width * np.exp(chance.exponential(chance.scale(0.003, 0.4), count))
    heights = np.exp(chance.normal(0, chance.uniform(0.1, 1.4), count))
    rows, columns = (chance.uniform(-0.5, side - 0.5, count) for side in shape)
    if where is not None:
        heights *= where[np.rint(rows).astype(int), np.rint(columns).astype(int)]

    def profiles(side: int, middles: Array) -> Array:
        stretched = widths * np.exp(chance.exponential(0.05, count))
        squares = ((np.arange(side)[:, None] - middles) / stretched).astype("f4") ** 2
        return np.exp(-squares.clip(max=60) / 2)

    image = (profiles(shape[0], rows) * heights.astype("f4")) @ profiles(shape[1], columns).T
    if chance.sometimes(0.3):  # Light from out of focus.
        image += chance.scale(0.1, 2) * ndimage.gaussian_filter(image, chance.scale(1.5, 4))
    return image


def _grains(chance: Chance, shape: Shape) -> Array:
    """Return dust, pores or faint galaxies of all sizes, down to the instrument's blur."""
    fine = np.zeros((2 * shape[0], 2 * shape[1]), "f4")
    count = int(shape[0] * shape[1] * chance.scale(1e-4, 8e-3)) + 3
    blur = chance.uniform(0.7, 1.3)
    parts = 1 + chance.pareto(chance.uniform(0.8, 2), count).clip(max=40).astype(int)
    middles = chance.uniform(0, fine.shape, (count, 2)).repeat(parts, 0)
    at = middles + chance.normal(0, 0.7, middles.shape) * np.sqrt(parts).repeat(parts)[:, None]
    heights = np.exp(chance.normal(0, chance.uniform(0.3, 1), count)).repeat(parts)
    np.add.at(fine, tuple((at.astype(int) % fine.shape).T), heights)
    fine = ndimage.gaussian_filter(fine, blur, truncate=3)
    return 3 * (fine[::2, ::2] + fine[1::2, ::2] + fine[::2, 1::2] + fine[1::2, 1::2])


def _rods(chance: Chance, shape: Shape) -> Array:
    """Return bacteria, needles and bits of fibre: like tracks, but through the optics."""
    canvas = Image.new("L", (2 * shape[1], 2 * shape[0]))
    length = chance.scale(6, 60)
    pen = ImageDraw.Draw(canvas)
    for _ in range(int(np.prod(shape) * chance.scale(3e-5, 2e-3)) + 1):
        start = chance.uniform(0, canvas.size)
        end = start + chance.normal(0, length, 2)
        pen.line((*start.tolist(), *end.tolist()), int(chance.scale(30, 255)))
    rods = ndimage.gaussian_filter(np.asarray(canvas, "f4") / 64, 2 * chance.scale(_NARROWEST, 1.3))
    return rods[::2, ::2]


def _filaments(chance: Chance, shape: Shape) -> Array:
    """Return thin curves: the contour lines of random fields."""
    image = np.zeros(shape, "f4")
    width = chance.scale(0.45, 2)
    for _ in range(chance.integers(1, 4)):
        height = chance.field((shape[0] + 2, shape[1] + 2), chance.scale(3, 35)) - chance.normal()
        slope = np.hypot(height[2:, 1:-1] - height[:-2, 1:-1], height[1:-1, 2:] - height[1:-1, :-2])
        distance = 2 * height[1:-1, 1:-1] / (slope + 1e-6) / float(width)
        image += np.exp(-(distance**2).clip(max=60) / 2)
    return image * _texture(chance, shape, 1.0, 0.5)


def cells(chance: Chance, shape: Shape) -> Array:
    regions = _regions(chance, shape)
    image = chance.or_zero(regions * _texture(chance, shape, 1.3), 0.8)
    if chance.sometimes(0.3):
        filaments = _filaments(chance, shape) * chance.scale(0.2, 15)
        only_inside = chance.integers(2)
        image += filaments * regions if only_inside else filaments
    if chance.sometimes(0.12):
        image += _rods(chance, shape) * chance.scale(0.3, 30)
    if chance.sometimes(0.6) or not image.any():
        where = regions + chance.scale(0.001, 0.3) if chance.sometimes(0.5) else None
        image += _spots(chance, shape, where) * chance.scale(0.1, 40)
    if chance.sometimes(0.3):
        image += chance.scale(0.1, 2) * ndimage.gaussian_filter(image, chance.scale(2, 6))
    return image


def sky(chance: Chance, shape: Shape) -> Array:
    return _grains(chance, shape) + _spots(chance, shape) * chance.scale(0.1, 20)


def ion_image(chance: Chance, shape: Shape) -> Array:
    """Return a scene as in mass cytometry: without optics, detail goes down to the pixel."""
    tissue = _regions(chance, shape) + chance.scale(1e-3, 0.5)
    detail = _texture(chance, shape, 1.8, 0.8) * _texture(chance, shape, 0.5, 0.15)
    return tissue * detail


def bright_field(chance: Chance, shape: Shape) -> Array:
    matter = cells(chance, shape)
    densest = np.quantile(matter[::2, ::2], 0.995) + 0.02 * matter.max() + 1e-9
    matter *= chance.scale(0.05, 3) / densest
    if chance.sometimes(0.4):  # Phase contrast gives halos, and interference contrast relief.
        has_halo = chance.sometimes(0.5)
        other = ndimage.gaussian_filter(matter, 2) if has_halo else np.roll(matter, 1, 1)
        matter -= other * chance.uniform(0.5, 1)
    return np.exp(-matter.clip(-1.5, 20) + chance.scale(0.005, 0.2) * chance.field(shape, 40))


def surfaces(chance: Chance, shape: Shape) -> Array:
    """Return objects that hide each other, as in photographs, SEM images and tomograms."""
    zoom = chance.pick({1: 1, 2: 2, 3: 1})
    count = int(chance.scale(3, 700))
    canvas = Image.new("L", (shape[1] * zoom, shape[0] * zoom), int(chance.integers(256)))
    pen = ImageDraw.Draw(canvas)
    radii = zoom * chance.scale(chance.scale(1.5, 12), 90, count)
    for radius in np.sort(radii)[::-1]:
        circle = (*chance.uniform(0, canvas.size).tolist(), float(radius))
        fill = int(chance.integers(256))
        sides = int(chance.choice([3, 4, 4, 12]))
        pen.regular_polygon(circle, sides, chance.choice([0, chance.uniform(0, 90)]), fill)
    image = (np.asarray(canvas.reduce(zoom), "f4") / 255 + 0.02) ** float(chance.scale(0.5, 3))
    busy = _regions(chance, shape) if chance.sometimes(0.7) else 1
    image *= _texture(chance, shape, 0.6, 0.25) ** busy
    if chance.sometimes(0.25):  # Edges that glow, and glints along them.
        edges = np.abs(image - ndimage.uniform_filter(image, 3))
        image += edges * _texture(chance, shape, 1.0, 0.4) * chance.scale(0.5, 4)
    if chance.sometimes(0.3):  # Wires, hairs and cracks.
        image *= np.exp((_filaments(chance, shape) * busy).clip(max=2) * chance.uniform(-1.5, 1))
    image = ndimage.gaussian_filter(image, chance.uniform(0.1, 1.2))
    if chance.sometimes(0.4):  # Grains and pores.
        specks = _grains(chance, shape) if chance.sometimes(0.5) else _spots(chance, shape)
        image *= (1 + specks * chance.scale(0.1, 3)) ** chance.choice([-1, 1])
    return image


def diffraction(chance: Chance, shape: Shape) -> Array:
    """Return powder rings, from smooth to a string of single grains."""
    middle = chance.normal(0.5, chance.scale(0.1, 1), 2) * shape
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    radius = np.hypot(rows - middle[0], columns - middle[1]).astype("f4")
    radii = np.arange(0, radius.max() + 1, 0.1)
    width = chance.scale(0.35, 1.6)
    profile = np.zeros(radii.size)
    for ring in chance.uniform(radius.min(), radius.max(), chance.integers(1, 9)):
        profile += np.exp(chance.normal(0, 1) - ((radii - ring) / width) ** 2 / 2)
    grains = np.exp(chance.uniform(0.1, 1.7) * chance.field(shape, chance.scale(0.15, 0.9)))
    if chance.sometimes(0.65):  # A few large crystals outshine the powder.
        crystals = chance.pareto(chance.uniform(0.9, 1.6), shape).clip(max=3000).astype("f4")
        grains = grains**0.3 * (crystals + chance.scale(0.05, 2))
    rings = profile[(radius * 10).astype(int)] * grains * chance.scale(1, 200)
    rings = ndimage.gaussian_filter(rings, chance.uniform(0.35, 0.55))
    return rings + 1 + chance.scale(0.1, 5) * np.exp(-radius / chance.scale(40, 400))


def spectra(chance: Chance, shape: Shape) -> Array:
    """Return a spectrum in each row. Neighbouring rows may be of quite different substances."""
    image, places = np.zeros(shape), np.arange(shape[1])
    width = chance.scale(0.8, 4)
    rows_alike = chance.scale(0.2, 12)
    for _ in range(chance.integers(1, 5)):
        count = int(shape[1] * chance.scale(0.004, 0.05)) + 1
        offsets = (places[:, None] - chance.uniform(0, shape[1], count)) / width
        offsets /= np.exp(chance.exponential(0.4, count))
        peaks = np.exp(-(offsets**2) / 2) if chance.sometimes(0.5) else 1 / (1 + offsets**2 / 1.4)
        amount = np.exp(chance.uniform(0, 1.5) * chance.field((shape[0], 1), rows_alike))
        continuum = chance.scale(0.01, 2) * np.exp(0.3 * chance.field((1, shape[1]), 40))
        image += amount * (peaks @ np.exp(chance.normal(0, 1, count)) + continuum)
    return 1 / (1 + image) if chance.sometimes(0.15) else image


def pattern(chance: Chance, shape: Shape) -> Array:
    """Return a lattice or print."""
    if chance.sometimes(0.5):
        ink = lettering(chance, shape, 12)
    else:
        rows, columns = np.ogrid[: shape[0], : shape[1]]
        rotation = chance.choice([0, chance.uniform(0, 2)])
        wave = 2 * np.pi / chance.scale(3, 10)
        first, second = (
            (1 + np.cos(wave * (rows * np.cos(angle) + columns * np.sin(angle)))) / 2
            for angle in (rotation, rotation + chance.choice([0, np.pi / 3, np.pi / 2]))
        )
        ink = (first * second) ** chance.scale(1, 3) * _regions(chance, shape)
    ink = ndimage.gaussian_filter(ink, chance.uniform(0.1, 0.9))
    return 1 - ink * chance.uniform(0.4, 1) if chance.sometimes(0.6) else ink


def even_light(chance: Chance, shape: Shape) -> Array:
    """Return a dark frame, a flat field, or the broad shadows of radiography."""
    image = np.exp(chance.scale(1e-3, 0.6) * chance.field(shape, chance.scale(8, 60)))
    if chance.sometimes(0.5):
        image *= 1 - chance.uniform(0.3, 0.98) * _regions(chance, shape)
    return image


SCENES = {
    cells: 38,
    sky: 4,
    ion_image: 8,
    bright_field: 9,
    surfaces: 17,
    diffraction: 9,
    spectra: 4,
    pattern: 3,
    even_light: 9,
}
"""Each with how often it is drawn."""
