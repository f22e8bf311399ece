"""Draw letters: from a font, in a printer's dots, or with a pen."""

from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont, features
from scipy import ndimage
from training_pages import FONT_FOLDER

from ..chance import Array, Chance
from .scripts import span

PRINTERS = {"dot matrix": 1, "thermal": 1}
"""They stand in for fonts, with these weights."""
SQUARE_LETTERS = span(0x4E00, 0x4E7F)
LOOPED_LETTERS = span(0xE000, 0xE03F)
"""Both are made up here, whatever the font."""

Glyph = tuple[Array, int, int, float]
"""Its ink, the offsets of that from the pen, down and across, and the pen's advance."""


@cache
def _font(name: str, em: int) -> ImageFont.FreeTypeFont:
    """Return one of matplotlib's fonts, or for a name with a suffix one of the system's."""
    file = name if "." in name else FONT_FOLDER / f"{name}.ttf"
    return ImageFont.truetype(file, em, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(60_000)
def glyph(name: str, em: int, character: str) -> Glyph:
    if character in SQUARE_LETTERS or character in LOOPED_LETTERS:
        style = len(name)  # Any number will do that differs between fonts.
        return _drawn_glyph(Chance(ord(character), style), em, character in LOOPED_LETTERS, style)
    if name in PRINTERS:
        return _dotted_glyph(character, em, name == "thermal")
    return _rendered(_font(name, em), character)


def shaped_word(name: str, em: int, text: str) -> Glyph:
    return _rendered(_shaping_font(name, em), text)


def loosened(chance: Chance, whole: Glyph, em: int, stray: float) -> list[Glyph]:
    """Take the dots and signs off their letters, and set them up to `stray` ems further out."""
    ink, top, left, advance = whole
    labels, count = ndimage.label(ink > 0, np.ones((3, 3)))
    if count < 2:
        return [whole]
    body, signs = ink.copy(), []
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        own = labels[rows, columns] == number
        if max(own.shape) < em / 4:
            body[rows, columns] *= ~own
            outwards = 1 if top + rows.start > -em / 5 else -1
            down = top + rows.start + int(outwards * em * chance.uniform(0, stray))
            across = left + columns.start + int(em * chance.normal(0, stray / 3))
            sign = ink[rows, columns] * own
            if chance.sometimes(0.5):  # A pen that rests leaves more ink.
                sign = ndimage.maximum_filter(np.pad(sign, em // 30), 1 + em // 30)
            signs.append((sign, down, across, 0.0))
    return [*signs, (body, top, left, advance)]


def _rendered(font: ImageFont.FreeTypeFont, text: str, mode: str = "L") -> Glyph:
    left, top, right, bottom = map(int, font.getbbox(text, mode, anchor="ls"))
    image = Image.new(mode, (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), text, 255, font, "ls")
    ink = np.asarray(image.convert("L"))
    return ink, top, left, font.getlength(text)


@cache
def _shaping_font(name: str, em: int) -> ImageFont.FreeTypeFont:
    """Return a Noto font with Raqm, the only engine that joins letters and places their signs."""
    if not features.check("raqm"):
        raise RuntimeError("Pillow cannot shape text: install FriBiDi.")
    return ImageFont.truetype(f"Noto{name}.ttf", em, layout_engine=ImageFont.Layout.RAQM)


def _dotted_glyph(character: str, em: int, thermal: bool) -> Glyph:
    """Return a tiny letter enlarged: its pixels become pins' dots, or a thermal head's squares."""
    rows = 14 if thermal else 10
    pins, top, left, advance = _rendered(_font("DejaVuSansMono", rows), character, "1")
    pitch = em / rows
    image = Image.new("L", (int(pitch * (pins.shape[1] + 1)), int(pitch * (len(pins) + 1))))
    pen = ImageDraw.Draw(image)
    radius = pitch * Chance(em).uniform(0.33, 0.6)
    for y, x in (np.argwhere(pins) + 1) * pitch:
        if thermal:
            pen.rectangle([x - pitch / 2, y - pitch / 2, x + pitch / 2, y + pitch / 2], 255)
        else:
            pen.circle((x, y), radius, 255)
    return np.asarray(image), round(top * pitch), round(left * pitch), advance * pitch


def _drawn_glyph(chance: Chance, em: int, cursive: bool, style: int) -> Glyph:
    """Return loops with dots above or below, or the bars and ticks of a Chinese character."""
    image = Image.new("L", (2 * em, 2 * em))
    pen = ImageDraw.Draw(image)
    boldness = 0.012 * (style % 5) * (2 if cursive else 1)
    width = max(2, round(em * (0.04 + boldness)))

    def stroke(x: Array, y: Array, thick: int = width) -> None:
        pen.line((em * np.column_stack([x + 0.4, y + 1.3])).ravel().tolist(), 255, thick, "curve")

    advance = chance.uniform(0.3, 0.6) if cursive else 1.05
    if cursive:
        turn = np.linspace(0, 2 * np.pi, 14)
        y = (np.cos(turn) - 1) * chance.choice([0.1, 0.2, 0.2, 0.4, -0.2])
        stroke(advance * turn / turn[-1] + chance.uniform(-0.15, 0.2) * np.sin(turn) - y / 4, y)
    else:
        for _ in range(chance.integers(1, 9)):
            x = np.sort(chance.uniform(0, 0.45, 2) + np.array([0, 0.45]))
            level = 0.9 * chance.random()
            y = (level + np.array([0, chance.choice([0, 0, 0.3, -0.3])])).clip(0, 0.9)
            if chance.choice([False, True]):  # An upright bar.
                x, y = y, x
            stroke(x, y - 0.8, max(1, width // chance.integers(1, 3)))
    x = chance.uniform(0, advance)
    y = chance.choice([-0.5, -0.7, 0.25]) + chance.uniform(-0.3, 0.15)
    for index in range(chance.choice([0, 0, 1, 1, 2, 3])):
        if not cursive:
            x, y = chance.uniform(0, 0.9), chance.uniform(-0.8, 0.1)
        tick = np.array([0, chance.uniform(0.05, 0.13)])
        offset = 0.15 * index if cursive else 0
        stroke(x + offset + tick, y + tick * chance.uniform(-1, 1), width + 1)
    left, top, right, bottom = image.getbbox() or (0, 0, 1, 1)
    ink = np.asarray(image)[top:bottom, left:right]
    return ink, top - round(1.3 * em), left - round(0.4 * em), advance * em
