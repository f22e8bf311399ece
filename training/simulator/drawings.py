"""What a computer draws: lettering, data bars, plots and label images."""

import string
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from .chance import Array, Chance, Shape

_FONTS = [
    "DejaVuSans",
    "DejaVuSans-Bold",
    "DejaVuSansMono",
    "DejaVuSerif",
    "STIXGeneral",
    "cmss10",
    "cmr10",
]
_LETTERS = list(string.ascii_letters + string.digits + "..,,::==--ii11'%/" + " " * 12)


@cache
def _font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"), size)


def _canvas(shape: Shape, zoom: int = 1) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    canvas = Image.new("L", (shape[1] * zoom, shape[0] * zoom))
    return canvas, ImageDraw.Draw(canvas)


def lettering(chance: Chance, shape: Shape, lines: int) -> Array:
    """Return lines of random letters, as ink from 0 to 1."""
    canvas, pen = _canvas(shape)
    size = int(chance.scale(7, 26))
    top = chance.integers(0, 6)
    pen.fontmode = "1" if chance.sometimes(0.55) else "L"
    font = _font(chance.choice(_FONTS), size)
    for _ in range(lines):
        if top < shape[0]:
            words = "".join(chance.choice(_LETTERS, chance.integers(4, 40)))
            pen.text((chance.uniform(-5, shape[1] / 3), top), words, 255, font)
            top += int(size * chance.uniform(1.05, 2))
    return np.asarray(canvas, "f4") / 255


def _rules(chance: Chance, shape: Shape) -> Array:
    """Return horizontal and vertical lines, solid or dashed."""
    ink = np.zeros(shape, "f4")
    for side in (ink, ink.T):
        period = chance.integers(2, 9) if chance.sometimes(0.3) else 1
        dashes = np.arange(side.shape[1]) % period < max(1, chance.integers(period))
        ends = np.sort(chance.integers(0, side.shape[1], 2)) if chance.sometimes(0.4) else (0, None)
        for at in chance.integers(0, len(side), chance.integers(0, 5)):
            side[at : at + chance.pick({1: 3, 2: 1}), slice(*ends)] = dashes[slice(*ends)]
    return ink


def _curves(chance: Chance, shape: Shape) -> Array:
    zoom = chance.pick({1: 2, 3: 1})
    canvas, pen = _canvas(shape, zoom)
    for _ in range(chance.integers(1, 6)):
        x, y = chance.uniform(0, shape[1]), chance.uniform(0, shape[0])
        radius = chance.scale(5, 90)
        box = [zoom * end for end in (x - radius, y - radius / 2, x + radius, y + radius / 2)]
        kind = chance.pick({"line": 2, "ellipse": 1, "rectangle": 1})
        width = zoom * chance.pick({1: 3, 2: 1})
        if kind == "line":
            pen.line(box, fill=255, width=width)
        elif kind == "ellipse":
            pen.ellipse(box, outline=255, width=width)
        else:
            pen.rectangle(box, outline=255, width=width)
    return np.asarray(canvas.reduce(zoom), "f4") / 255


def annotate(chance: Chance, image: Array) -> Array:
    """Burn in a data bar, or lettering and outlines."""
    image = image.copy()
    low, high = image.min(), image.max()
    if chance.sometimes(0.3):
        high += (high - low) * chance.scale(0.05, 3)
    paper, pen = (high, low) if chance.sometimes(0.35) else (low, high)
    part = image[-chance.integers(14, 70) :]
    ink = lettering(chance, part.shape, chance.integers(1, 5))
    if chance.sometimes(0.6):
        ink = np.maximum(ink, _rules(chance, part.shape))
        part[...] = paper if chance.sometimes(0.8) else (part + paper) / 2
    part += ink * (pen - part)
    if chance.sometimes(0.25):
        image += _curves(chance, image.shape) * (pen - image)
    return image


def plot(chance: Chance, shape: Shape) -> Array:
    image = np.full(shape, chance.choice([0, 192, 255]), "f4")
    for _ in range(chance.integers(0, 6)):
        rows, columns = (slice(*np.sort(chance.integers(0, side, 2))) for side in shape)
        ramp = np.arange(shape[1])[columns] * chance.or_zero(chance.uniform(0, 0.5), 0.3)
        image[rows, columns] = chance.integers(0, 256) + ramp
    inks = [lettering(chance, shape, 6), _rules(chance, shape), _curves(chance, shape)]
    if chance.sometimes(0.3):  # The points of a scatter plot.
        cloud = chance.field(shape, chance.scale(8, 40)).clip(0) ** 3
        inks.append(chance.random(shape) < cloud * chance.scale(0.003, 0.1))
    for ink in inks:
        image += ink * (chance.choice([0, 255, chance.integers(256)]) - image)
    return np.rint(image)


def labels(chance: Chance, shape: Shape) -> Array:
    """Return numbered objects, with the ragged edges, holes and crumbs of a segmentation."""
    size = chance.scale(2.5, 14)
    height = chance.field(shape, size) - chance.uniform(-0.3, 1.6)
    height += chance.field(shape, chance.scale(0.2, 1)) * chance.scale(0.005, 0.35)
    image, count = ndimage.label(height > 0)
    if count and chance.sometimes(0.3):  # Cells that touch.
        nearest = ndimage.distance_transform_edt(
            image == 0, return_distances=False, return_indices=True
        )
        image = image[tuple(nearest)]
    if chance.sometimes(0.4):  # Numbers in no order, or those of a few classes.
        shuffled = chance.permutation(count)
        classes = chance.pick({3: 1, 9: 1, 10**6: 3})
        image = np.r_[0, 1 + shuffled % classes][image]
    if chance.sometimes(0.4):
        strays = chance.random(shape) < chance.scale(1e-5, 1e-3)
        image[strays] = chance.choice(np.unique(image), strays.sum())
    if chance.sometimes(0.15):
        image = np.rint(ndimage.distance_transform_edt(image > 0) * chance.scale(1, 10))
    return image.astype("f4")
