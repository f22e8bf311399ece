"""Render clean bilevel pages of text, drawings and halftones. True is ink."""

from collections.abc import Iterator
from pathlib import Path

import matplotlib
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

SIDE = 384
"""Of each page, in pixels."""
FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
FONTS = (
    "DejaVuSans",
    "DejaVuSans-Bold",
    "DejaVuSansMono",
    "DejaVuSerif",
    "DejaVuSerif-Italic",
    "STIXGeneral",
    "STIXGeneralBol",
    "STIXGeneralItalic",
    "cmr10",
    "cmss10",
    "cmtt10",
)
LETTERS = list("eeeeetttaaaoooiiinnnsssrrhhllddccuummfpgwybvkxjqz")
ENDINGS = [""] * 12 + [",", ".", ".", ":", ";", "-", "!", " . . . . ."]

Grey = NDArray[np.floating]
Page = NDArray[np.bool_]


def _word(rng: np.random.Generator) -> str:
    letters = "".join(rng.choice(LETTERS, rng.integers(1, 9)))
    forms = [letters, letters.title(), letters.upper(), str(rng.integers(2000))]
    return str(rng.choice(forms, p=[0.7, 0.15, 0.08, 0.07]) + rng.choice(ENDINGS))


def _text(rng: np.random.Generator) -> Grey:
    size = 12 * 7 ** np.sqrt(rng.random())  # 12 to 84 pixels to the em.
    font = ImageFont.truetype(FONT_FOLDER / f"{rng.choice(FONTS)}.ttf", 2 * size)
    sheet = Image.new("L", (2 * SIDE, 2 * SIDE))
    for top in np.arange(0, 2 * SIDE, 2 * size * rng.uniform(1.1, 2)):
        line = " ".join(_word(rng) for _ in range(rng.integers(4, 16)))
        ImageDraw.Draw(sheet).text((rng.integers(40), top), line, 255, font)
    tilt = rng.choice([0, rng.normal(0, 1), 90], p=[0.4, 0.5, 0.1])
    return np.asarray(sheet.rotate(tilt, Image.Resampling.BILINEAR).reduce(2)) / 255


def _drawing(rng: np.random.Generator) -> Grey:
    sheet = Image.new("L", (SIDE, SIDE))
    pen = ImageDraw.Draw(sheet)
    for _ in range(24):
        corners = rng.integers(-20, SIDE + 20, (2, 2))
        box = np.sort(corners, axis=0).ravel().tolist()
        width = int(rng.choice([1, 1, 2, 3, 4, 7]))
        shape = rng.integers(4)
        if shape == 0:
            pen.rectangle(box, outline=255, width=width)
        elif shape == 1:
            pen.arc(box, *rng.uniform(0, 360, 2), 255, width)
        elif shape == 2:
            pen.line(corners.ravel().tolist(), 255, width)
        else:
            pen.rectangle([*box[:2], *(box[:2] + rng.integers(2, 40, 2))], 255)
    return np.asarray(sheet) / 255


def _halftone(rng: np.random.Generator) -> Page:
    tone = ndimage.gaussian_filter(rng.normal(size=(SIDE, SIDE)), 14)
    tone = (0.3 + 0.35 * tone / tone.std()).clip(0, 1)
    if rng.random() < 0.3:  # Floyd-Steinberg dithering.
        return np.asarray(Image.fromarray((255 * tone).astype(np.uint8)).convert("1")) != 0
    rows, columns = np.indices(tone.shape) * 2 * np.pi / rng.uniform(4, 10)
    screen = 0.5 + (np.cos(rows + columns) + np.cos(rows - columns)) / 4
    return tone + rng.normal(0, 0.03, tone.shape) > np.maximum(screen, 0.1)


def _scanned(grey: Grey, rng: np.random.Generator) -> Page:
    """Blur, add grain and threshold, which roughens the edges as a scanner does."""
    grain = ndimage.gaussian_filter(rng.normal(size=grey.shape), rng.uniform(0, 0.8))
    blurred = ndimage.gaussian_filter(grey, rng.uniform(0.3, 1.2))
    return blurred + rng.uniform(0, 0.1) * grain / grain.std() > rng.uniform(0.38, 0.5)


def training_pages(count: int = 160) -> Iterator[Page]:
    """Yield the same pages on every call: mostly text, some of it white on black."""
    rng = np.random.default_rng(0)
    for index in range(count):
        if index % 40 == 0:
            yield _halftone(rng)
            continue
        grey = _drawing(rng) if index % 5 == 1 else _text(rng)
        page = _scanned(grey, rng) if rng.random() < 0.7 else grey > 0.5
        yield ~page if index % 13 == 2 else page
