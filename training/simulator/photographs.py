"""Clean images to restore: views of real pictures, collages, microscopy and print."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from . import drawings, scenes
from .chance import Array, Chance, Shape
from .detectors import through_jpeg
from .frames import exposure

Pictures = Sequence[tuple[Image.Image, float]]
"""Each with how often it is to be drawn."""

_FILTERS = {
    Image.Resampling.LANCZOS: 3,
    Image.Resampling.BICUBIC: 3,
    Image.Resampling.BOX: 2,
    Image.Resampling.BILINEAR: 1,
}
_FINE = 2
"""Scenes are drawn this many times too large, and then reduced."""


def _view(chance: Chance, pictures: Pictures, side: int) -> Array:
    """Return a square of a picture, reduced and at times turned, in grey from 0 to 1."""
    weights = {number: weight for number, (_, weight) in enumerate(pictures)}
    picture, _ = pictures[chance.pick(weights)]
    rotation = chance.uniform(0, 90) if chance.sometimes(0.25) else 0
    # A turned square needs an upright one around it that is this many times as wide.
    room = np.sin(np.radians(rotation)) + np.cos(np.radians(rotation))
    most = min(picture.size) / room
    reduction = chance.scale(max(0.8, most / 800), max(most / 230, 1.2))
    taken = int(min(side * reduction, most))
    taken = max(taken, min(side, int(most)))
    outer = min(int(taken * room) + 1, *picture.size)
    left, top = (chance.integers(size - outer + 1) for size in picture.size)
    colours = np.asarray(picture.crop((left, top, left + outer, top + outer)), "f4")
    mixture = chance.dirichlet([0.5] * 3) if chance.sometimes(0.5) else [0.3, 0.59, 0.11]
    grey = Image.fromarray(colours @ np.array(mixture, "f4") / 255)
    if rotation:
        grey = grey.rotate(rotation, Image.Resampling.BICUBIC)
    start = (outer - taken) // 2
    grey = grey.crop((start, start, start + taken, start + taken))
    return np.asarray(grey.resize((side, side), chance.pick(_FILTERS)))


def _weave(chance: Chance, shape: Shape) -> Array:
    """Return stripes, checks or lattices that bend, as cloth, fur and buildings show."""
    rows, columns = np.indices(shape, "f4")
    rotation = chance.choice([0, np.pi / 2]) if chance.sometimes(0.3) else chance.uniform(0, np.pi)
    period = _FINE * chance.scale(2.6, 16)
    hardness = chance.scale(0.5, 6)
    bend = chance.scale(0.1, 10) * chance.field(shape, chance.scale(15, 60))
    out = np.ones(shape, "f4")
    for _ in range(chance.pick({1: 3, 2: 1})):
        along = rows * float(np.cos(rotation)) + columns * float(np.sin(rotation)) + bend
        wave = np.sin(along * float(2 * np.pi / period)) + float(chance.normal(0, 0.3))
        out *= np.tanh(float(hardness) * wave)
        rotation += chance.normal(np.pi / 2, 0.3)
        period *= chance.scale(0.7, 1.4)
    return out


def _surface(chance: Chance, pictures: Pictures, side: int) -> Array:
    shape = side, side
    kind = chance.pick({"plain": 3, "weave": 3, "rough": 2, "picture": 2})
    shading = chance.scale(0.01, 0.15) * chance.field(shape, chance.scale(12, 60))
    if kind == "picture":
        view = _view(chance, pictures, side // _FINE)
        return np.kron(view - view.mean(), np.ones((_FINE, _FINE), "f4"))
    if kind == "weave":
        return shading + chance.scale(0.02, 0.3) * _weave(chance, shape)
    if kind == "rough":
        size = chance.scale(0.5, 2)
        grain = chance.field(shape, size, slope=chance.uniform(0, 1.3), stretch=chance.scale(1, 12))
        return shading + chance.scale(0.01, 0.12) * grain
    return shading


def _outline(
    chance: Chance, pen: ImageDraw.ImageDraw, side: int, radius: float, label: int
) -> None:
    """Draw a blob, a polygon, a box or a stroke."""
    middle = chance.uniform(0, side, 2)
    kind = chance.pick({"blob": 4, "flat": 3, "stroke": 2})
    rotation = 0 if chance.sometimes(0.3) else chance.uniform(0, 2 * np.pi)
    if kind == "flat":
        corners = chance.pick({3: 1, 4: 4, 6: 1})
        points = np.exp(2j * np.pi * (np.arange(corners) + 0.5) / corners)
    else:
        angles = np.linspace(0, 2 * np.pi if kind == "blob" else chance.scale(0.3, 3), 48)
        waves = np.arange(2, 7)[:, None]
        ripple = np.sin(waves * angles + chance.uniform(0, 7, waves.shape)) / waves
        points = np.exp(1j * angles + chance.scale(0.01, 0.5) * ripple.sum(0))
        if kind == "stroke":
            points = 4 * (points - points.mean())
    stretch = chance.scale(1, 4)
    points = radius * (points.real * stretch + 1j * points.imag / stretch) * np.exp(1j * rotation)
    path = (np.stack([points.real, points.imag], 1) + middle).ravel().tolist()
    if kind == "stroke":
        pen.line(path, label, int(chance.scale(1.5, 12)), "curve")
    else:
        pen.polygon(path, label)


def _collage(chance: Chance, pictures: Pictures, side: int) -> Array:
    """Return shapes of every size that hide each other, cut from a few surfaces."""
    fine = _FINE * side
    count = int(chance.scale(6, 250))
    canvas = Image.new("L", (fine, fine))
    pen = ImageDraw.Draw(canvas)
    radii = chance.scale(chance.scale(4, 30), 130, count)
    for label, radius in enumerate(np.sort(radii)[::-1], 1):
        _outline(chance, pen, fine, radius, label)
    labels = np.asarray(canvas)
    surfaces = np.stack([_surface(chance, pictures, fine) for _ in range(4)])
    surface_of_label = chance.integers(4, size=count + 1)
    cut = np.take_along_axis(surfaces, surface_of_label[labels][None], 0)[0]
    image = (cut + chance.uniform(0.1, 0.9, count + 1)[labels]).astype("f4")
    if chance.sometimes(0.5):  # Rounded bodies, and shadows.
        image += chance.normal(0, 0.4) * (image - ndimage.uniform_filter(image, 9))
    image = ndimage.gaussian_filter(image, chance.scale(0.4, 2.2))
    return np.asarray(Image.fromarray(image).resize((side, side), chance.pick(_FILTERS)))


def _developed(chance: Chance, image: Array) -> Array:
    """Return a scene as a camera and its software store it, in 8 bits."""
    image = image.clip(0, 1) ** float(chance.scale(0.65, 1.5))
    if chance.sometimes(0.2):
        image = ndimage.gaussian_filter(image, chance.uniform(0.3, 0.8, 2))
    if chance.sometimes(0.2):
        image += chance.scale(0.2, 1.2) * (image - ndimage.gaussian_filter(image, 1))
    if chance.sometimes(0.6):
        image += chance.scale(0.002, 0.02) * chance.white(image.shape)
    if chance.sometimes(0.15):  # Clipped shadows and highlights.
        image = (image - chance.uniform(0, 0.3)) * chance.uniform(1.2, 2.2)
    if chance.sometimes(0.1):
        image = 1 - image
    grey = np.rint(255 * image.clip(0, 1)).astype("u1")
    if chance.sometimes(0.15):
        grey = through_jpeg(grey, int(chance.integers(70, 98)))
    return grey


def _print(chance: Chance, shape: Shape) -> Array:
    if chance.sometimes(0.3):
        return drawings.plot(chance, shape)
    ink = drawings.lettering(chance, shape, 30)
    ink = ndimage.gaussian_filter(ink, chance.uniform(0.1, 1))
    return _developed(chance, chance.uniform(0.7, 1) * (1 - chance.uniform(0.5, 1) * ink))


def photograph(chance: Chance, pictures: Pictures, side: int) -> Array:
    """Return a view or a collage, in 8 bits."""
    draw = chance.pick({_view: 3, _collage: 1})
    return _developed(chance, draw(chance, pictures, side))


def clean_image(seed: int, pictures: Pictures, side: int) -> Array:
    """Return a square image of any kind, from 0 to 1."""
    chance, shape = Chance(seed, 2), (side, side)
    kind = chance.pick({"view": 60, "collage": 24, "surfaces": 3, "microscopy": 9, "print": 4})
    if kind == "microscopy":
        image, mosaic = exposure(chance, shape)
        if mosaic:
            image = scenes.cells(chance, shape)
    elif kind == "print":
        image = _print(chance, shape)
    elif kind == "surfaces":
        image = scenes.surfaces(chance, shape)
        image = _developed(chance, image / image.max())
    else:
        draw = _view if kind == "view" else _collage
        image = _developed(chance, draw(chance, pictures, side))
    image = image.astype("f4")
    return (image - image.min()) / (np.ptp(image) or 1)
