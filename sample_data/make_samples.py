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


if __name__ == "__main__":
    main()
