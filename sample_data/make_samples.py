"""Draw the sample images in this folder: python sample_data/make_samples.py"""

from pathlib import Path

import numpy as np
import tifffile
from matplotlib.font_manager import findfont
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from napari_impulse import add_noise

HERE = Path(__file__).parent
FRAMES, SIDE = 6, 224
CAMERA_OFFSET, CAMERA_GAIN, READ_NOISE = 100, 2, 3

CONTENTS = (
    ("1. Where specks come from", 3),
    ("2. Dust, toner and thresholds", 11),
    ("3. What a median filter costs", 24),
    ("4. Thin lines, dots and commas", 38),
)
PARAGRAPH = (
    "A full stop is a small black dot; so is a speck of dust.",
    "A filter that judges by size alone removes both, and it",
    "takes the dot of each i with them. Look at the map of",
    "changed pixels: is every mark one you wanted gone?",
)
RECIPE = (
    "Bruise 85.5 g of oak galls, and steep them in rain water",
    "for nine days. Strain it; stir in 28.3 g of green vitriol",
    "and 14.2 g of gum. It is pale at first, but it darkens in",
    "the air: à Paris, on l'appelait « encre à écrire ».",
)
PRICES = (("Galls, Aleppo", "3.25"), ("Vitriol, fine", "0.80"), ("Gum arabic", "1.05"))
PAPER, BLACK, RED = (236, 224, 196), (48, 38, 34), (168, 44, 32)


def cells(rng: np.random.Generator) -> NDArray[np.uint16]:
    """A time series of dim cells with drifting puncta, with shot and read noise."""
    rows, columns = np.indices((SIDE, SIDE))
    bodies = np.zeros((SIDE, SIDE))
    for row, column, height, width in ((60, 66, 42, 52), (152, 150, 54, 46), (176, 44, 28, 30)):
        bodies += ((rows - row) / height) ** 2 + ((columns - column) / width) ** 2 < 1
    texture = 1 + 4 * ndimage.gaussian_filter(rng.normal(size=bodies.shape), 5)
    glow = 12 + 90 * ndimage.gaussian_filter(bodies, 3) * texture
    places = rng.permutation(np.argwhere(bodies))[:70].astype(float)
    peaks = rng.uniform(120, 600, len(places))
    frames = []
    for _ in range(FRAMES):
        places += rng.normal(0, 0.25, places.shape)
        squares = (rows[..., None] - places[:, 0]) ** 2 + (columns[..., None] - places[:, 1]) ** 2
        frames.append(glow + np.exp(-squares / (2 * 1.4**2)) @ peaks)
    counts = CAMERA_GAIN * rng.poisson(frames)
    return np.rint(rng.normal(CAMERA_OFFSET + counts, READ_NOISE)).astype(np.uint16)


def page() -> NDArray[np.bool_]:
    """A contents page with dot leaders, text and a line drawing. True is paper."""
    sheet = Image.new("L", (1000, 900), 255)
    pen = ImageDraw.Draw(sheet)
    body = ImageFont.truetype(findfont("DejaVu Serif"), 30)
    pen.text((70, 50), "Contents", font=body.font_variant(size=54))
    for line, (title, number) in enumerate(CONTENTS):
        top = 150 + 50 * line
        pen.text((70, top), title, font=body)
        pen.text((930, top), str(number), font=body, anchor="ra")
        for left in range(860, 90 + int(body.getlength(title)), -20):
            pen.text((left, top), ".", font=body)
    pen.multiline_text((70, 385), "\n".join(PARAGRAPH), font=body, spacing=14)
    pen.rectangle((70, 610, 930, 850), outline=0, width=2)
    pen.ellipse((120, 640, 300, 820), outline=0, width=3)
    pen.line([(340, 820), (460, 640), (580, 820), (340, 820)], fill=0, width=1)
    pen.line([(x, 730 + 80 * np.sin(x / 22)) for x in range(620, 890)], fill=0, width=2)
    return np.array(sheet) > 127


def scan(rng: np.random.Generator) -> NDArray[np.uint8]:
    """A page in two inks on old paper, a little askew, at 300 dpi."""
    sheet = Image.new("RGB", (1240, 1000), PAPER)
    pen = ImageDraw.Draw(sheet)
    body = ImageFont.truetype(findfont("STIXGeneral"), 44)
    pen.text((110, 70), "iii. To make a lasting ink.", RED, body.font_variant(size=64))
    pen.multiline_text((110, 190), "\n".join(RECIPE), BLACK, body, spacing=22)
    for line, (title, price) in enumerate(PRICES):
        top = 500 + 64 * line
        pen.text((110, top), title, BLACK, body)
        pen.text((1120, top), price, BLACK, body, "ra")
        for left in range(1000, 120 + int(body.getlength(title)), -26):
            pen.text((left, top), ".", BLACK, body)
    pen.line([(110, 730), (1120, 730)], BLACK, 1)
    pen.text((110, 750), "* Prices are for 0.5 kg; cf. p. 17.", BLACK, body.font_variant(size=34))
    pen.text((615, 890), "41", BLACK, body, "ma")
    sheet = sheet.rotate(0.7, Image.Resampling.BICUBIC, fillcolor=PAPER)
    light = ndimage.gaussian_filter(np.array(sheet, float), (0.7, 0.7, 0))
    for size, strength in ((0.8, 0.018), (60, 0.015)):
        grain = ndimage.gaussian_filter(rng.normal(size=light.shape[:2]), size, mode="wrap")
        light *= 1 + strength * grain[..., None] / grain.std()
    return np.rint(light.clip(0, 255)).astype(np.uint8)


def dust(shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.uint8]:
    """The light that motes of 3 to 30 pixels let through, in 255ths."""
    cover = np.zeros(shape)
    down, across = np.mgrid[-5:6, -5:6]
    for top, left in rng.integers(0, np.subtract(shape, 11), (110, 2)):
        away = np.hypot(down * rng.uniform(0.8, 1.25), across) + rng.uniform(0, 0.9, down.shape)
        mote = away <= np.sort(away, None)[int(3 * 10 ** rng.random()) - 1]
        cover[top : top + 11, left : left + 11][mote] = rng.uniform(0.6, 0.9)
    return np.rint(255 * (1 - ndimage.gaussian_filter(cover, 0.7))).astype(np.uint8)


def main() -> None:
    rng = np.random.default_rng(0)
    clean = cells(rng)
    noisy, _ = add_noise(clean, 0.002, "hot_pixels", rng=rng, amplitude=2500, fixed=True)
    noisy, _ = add_noise(noisy, 0.0005, "hot_pixels", rng=rng, amplitude=2500, cluster_size=3)
    for name, stack in (("cells_clean", clean), ("cells_hot_pixels", noisy)):
        tifffile.imwrite(
            HERE / f"{name}.tif", stack, imagej=True, metadata={"axes": "TYX"}, compression="zlib"
        )
    sheet = page()
    speckled, _ = add_noise(sheet, 0.02, "flip", rng=rng)
    for name, pixels in (("page_clean", sheet), ("page_speckled", speckled)):
        Image.fromarray(pixels).save(HERE / f"{name}.png", dpi=(200, 200), optimize=True)
    colour = scan(rng)
    Image.fromarray(colour).save(HERE / "scan_clean.jpg", dpi=(300, 300), quality=85)
    Image.fromarray(dust(colour.shape[:2], rng)).save(HERE / "scan_dust.png", optimize=True)


if __name__ == "__main__":
    main()
