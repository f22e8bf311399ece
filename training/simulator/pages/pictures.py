"""Photographs, and the ways of printing them. Values are shares of ink, from 0 to 1."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ..chance import Array, Chance, Shape
from .textures import texture


def photograph(chance: Chance, shape: Shape) -> Array:
    """Return smooth shades, things that hide one another, textures and highlights, blurred."""
    field = chance.field(shape, chance.scale(4, 40), chance.uniform(0, 1.5))
    field = field.clip(chance.uniform(-3, 0.5), 2) * chance.uniform(0.03, 0.25)
    image = Image.fromarray((field + chance.uniform(0.25, 0.8)).astype("f4"))
    pen = ImageDraw.Draw(image)
    sky = chance.uniform(-0.3, 0.7) * shape[0]
    count = int(chance.or_zero(chance.scale(1, 600), 0.8))
    radii = 0.7 * chance.scale(1, 9, count) ** 2
    for radius in np.sort(radii)[::-1]:
        x, y = chance.uniform(0, shape[1]), chance.uniform(sky, shape[0])
        tone = chance.random()
        if radius > 4 and chance.sometimes(0.4):
            pen.line([x, y, *chance.normal((x, y), 3 * radius)], tone, int(chance.scale(1, 8)))
        elif radius > 4 or chance.sometimes(0.3):
            spread = radius if radius > 4 else 14
            for _ in range(1 if radius > 4 else chance.integers(4, 12)):
                corners = chance.normal((x, y), spread / 2) + chance.normal(0, radius, (4, 2))
                pen.polygon(corners.ravel().tolist(), tone)
    rough = (texture(chance, shape, 25) - chance.uniform(0, 2)).clip(0, 1)
    grain = texture(chance, shape, chance.scale(0.5, 3))
    scene = np.asarray(image) + rough * grain * chance.scale(0.03, 0.3)
    scene = ndimage.gaussian_filter(scene, chance.scale(0.6, 1.7))
    highlights = chance.integers(0, 60)
    if min(shape) <= 25:  # There is no room for one.
        highlights = 0
    for _ in range(highlights):
        y, x = chance.integers(0, np.subtract(shape, 25))
        down, across = np.ogrid[-12:13, -12:13]
        squares = (down - chance.random()) ** 2 + (across - chance.random()) ** 2
        height = chance.uniform(0.2, 0.8) * chance.choice([-1, -1, 1])
        scene[y : y + 25, x : x + 25] += height * np.exp(-squares / 2 / chance.scale(1.1, 2.6) ** 2)
    return scene.clip(0, 1)


def printed(chance: Chance, shape: Shape) -> Array:
    """Return a photograph as a halftone, a dither, an engraving, a stipple or a flat tint."""
    tone = photograph(chance, shape) if chance.sometimes(0.85) else np.full(shape, 0.5, "f4")
    tone = (tone ** chance.scale(0.4, 3) * 1.2 - 0.1).clip(0, 1)
    kind = chance.pick({"halftone": 4, "dither": 1, "engraving": 2, "stipple": 0.7, "threshold": 1})
    if kind == "dither":
        return np.asarray(Image.fromarray((255 * tone).astype("u1")).convert("1"), "f4")
    if kind in ("stipple", "threshold"):
        strength = 0.3 if kind == "stipple" else 0.08
        grain = strength * texture(chance, shape, chance.scale(0.5, 1.6))
        return (6 * (tone + grain - 0.55) + 0.5).clip(0, 1)
    rows, columns = np.indices(shape, "f4") * np.float32(2 * np.pi / chance.scale(3.2, 12))
    turn = chance.choice([np.pi / 4, 0, chance.uniform(0, np.pi)])
    cos, sin = float(np.cos(turn)), float(np.sin(turn))
    along, across = cos * rows + sin * columns, cos * columns - sin * rows
    if kind == "engraving":
        along += 6 * texture(chance, shape, 25)
    crossing = 1 if kind == "halftone" else chance.uniform(0, 0.8)
    screen = 0.5 + (np.cos(along) + crossing * np.cos(across)) / (2 + 2 * crossing)
    screen += texture(chance, shape) * chance.uniform(0, 0.08)
    return (5 * (tone - screen) + 0.5).clip(0, 1) * (tone > 0.02)
