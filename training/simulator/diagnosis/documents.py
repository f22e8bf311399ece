"""Pages as they reach us: at any resolution, clipped, photographed, and lying on something."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage.morphology import skeletonize

from ..chance import Array, Chance
from ..detectors import through_jpeg
from ..pages import layouts
from ..pages.pictures import photograph
from ..pages.scans import Original, page, scan
from ..pages.type import FINE

_SMALLEST_EM, _LARGEST_EM = 7, 130
"""In pixels: small type at 75 dpi, and large type at 600."""
_FEWEST_LETTERS = 10
_MOST_PICTURED = 0.4
_LEAST_CONTRAST = 40
"""Of a plate's picture, in grey levels."""
_TEXT_LAYOUTS = {
    layouts.prose: 12,
    layouts.contents: 1.5,
    layouts.table: 2,
    layouts.form: 2.5,
    layouts.music: 1.5,
    layouts.labels: 1.5,
    layouts.drawing: 1.5,
}


def _resized(chance: Chance, image: Array, em: float) -> Array:
    wanted = (
        chance.scale(_SMALLEST_EM, 22) if chance.sometimes(0.45) else em * chance.scale(0.6, 1.6)
    )
    zoom = np.clip(min(wanted, _LARGEST_EM) / em, 0.15, 1.6)
    size = [int(zoom * side) for side in image.shape[::-1]]
    resampling = chance.pick({Image.Resampling.BOX: 1, Image.Resampling.BICUBIC: 2})
    return np.asarray(Image.fromarray(image.astype("f4")).resize(size, resampling))


def repeated(chance: Chance, image: Array) -> Array:
    """A whole sheet of such print, as the simulator draws only a dozen lines."""
    height, width = chance.integers(260, 760, 2)
    rows = [
        np.roll(image, chance.integers(image.shape[1]) * chance.sometimes(0.5), 1)
        for _ in range(-(-height // len(image)))
    ]
    return np.tile(np.vstack(rows), -(-width // image.shape[1]))[:height, :width]


def _with_surroundings(chance: Chance, image: Array) -> Array:
    """Blank margins, and beyond them the scanner's lid or a table."""
    paper = np.quantile(image[::4, ::4], 0.7)
    grain = np.median(np.abs(np.diff(image[::8])))
    for tone, share, widest in ((paper, 0.4, 300), (chance.uniform(0, 255), 0.35, 120)):
        if chance.sometimes(share):
            widths = chance.scale(3, widest, (2, 2)).astype(int) * chance.integers(2, size=(2, 2))
            image = np.pad(image, widths, constant_values=np.nan)
            image = np.where(np.isnan(image), tone + grain * chance.white(image.shape), image)
    return image


def _grey_copy(chance: Chance, scanned: Array, em: float) -> Array:
    image = scanned.astype("f4")
    if chance.sometimes(0.6):
        image = _resized(chance, image, em)
    if min(image.shape) < 260 and chance.sometimes(0.85):
        image = repeated(chance, image)
    if chance.sometimes(0.2):  # Faded print is far paler than what lies beside the sheet.
        paper = np.quantile(image[::4, ::4], 0.7)
        image = paper + chance.uniform(0.15, 0.5) * (image - paper)
    image = _with_surroundings(chance, image)
    if chance.sometimes(0.35):  # Old paper, and the uneven light of a photograph.
        mottling = chance.field(image.shape, chance.scale(0.6, 40), chance.uniform(0.3, 1.5))
        image = image * (1 + chance.scale(0.01, 0.12) * mottling)
    if chance.sometimes(0.15):
        image = ndimage.gaussian_filter(image, chance.uniform(0.4, 1.2))
    if chance.sometimes(0.35):  # Scanners clip the paper to white, and the ink to black.
        shares = chance.uniform(0, 0.04) * chance.integers(2), chance.uniform(0.15, 0.6)
        black, white = np.quantile(image[::3, ::3], shares)
        if white - black > 25:
            image = (image - black) * (255 / (white - black))
    if chance.sometimes(0.08):  # Saved with two to four bits.
        step = 255 / chance.choice([3, 4, 7, 15])
        image = step * np.rint(image / step)
    image = np.rint(image).clip(0, 255).astype("u1")
    return through_jpeg(image, int(chance.integers(30, 95))) if chance.sometimes(0.2) else image


def _bilevel_copy(chance: Chance, ink: Array, em: float) -> Array:
    if chance.sometimes(0.35):
        ink = _resized(chance, ink, max(em / 1.6, 9)) > chance.uniform(0.3, 0.6)
    if min(ink.shape) < 260 and chance.sometimes(0.85):
        ink = repeated(chance, ink)
    return np.pad(ink, chance.scale(1, 250, (2, 2)).astype(int) * chance.sometimes(0.4))


def _sheet_of(ink: Array, em: float) -> Original:
    return Original(ink, np.zeros_like(ink), np.zeros(ink.shape, bool), em)


def _by_hand(chance: Chance, ink: Array, em: float) -> Array:
    """Slanted and unsteady, and at times from a thin pen."""
    places = np.indices(ink.shape, "f4")
    places[1] = (places[1] + chance.uniform(-0.1, 0.7) * places[0]) % ink.shape[1]
    for along in places:
        along += chance.uniform(0.03, 0.13) * em * chance.field(ink.shape, em / 3)
    ink = ndimage.map_coordinates(ink, places, order=1)
    if chance.sometimes(0.5):
        pen = ndimage.gaussian_filter(skeletonize(ink > 0.4).astype("f4"), chance.uniform(0.5, 1.2))
        return (pen * chance.uniform(1.8, 4)).clip(0, 1)
    return ink


def _text(chance: Chance) -> Original:
    """A sheet that is full of print, up to the bold and large type of a scan at 600 dpi."""
    em, shape = chance.scale(12, 60), chance.integers(300, 480, 2)
    canvas = np.zeros(shape * FINE, np.uint8)
    chance.pick(_TEXT_LAYOUTS)(canvas, chance, FINE * em)
    zoom = chance.uniform(1.3, 2) if em > 30 and chance.sometimes(0.5) else 1
    skew = chance.normal(0, chance.pick({0.7: 5, 30: 1}))
    sheet = Image.fromarray(canvas).resize((zoom * shape[::-1]).astype(int), Image.Resampling.BOX)
    ink = np.asarray(sheet.rotate(skew, Image.Resampling.BILINEAR), "f4") / 255
    if chance.sometimes(0.4):
        blurred = ndimage.gaussian_filter(ink, chance.uniform(0.015, 0.04) * zoom * em)
        ink = (chance.uniform(1.5, 4) * blurred).clip(0, 1) ** 2
    if chance.sometimes(0.35):
        ink = _by_hand(chance, ink, zoom * em)
    if chance.sometimes(0.2):  # Much of the sheet is blank.
        ink = ink * (chance.field(ink.shape, 60) > chance.uniform(-0.5, 0.6))
    if chance.sometimes(0.15):  # Ruled paper, or the lines of a map.
        rules = np.arange(len(ink))[:, None] % int(chance.uniform(1.2, 2.5) * zoom * em) < 2
        contours = np.abs(chance.field(ink.shape, chance.scale(8, 40))) < 0.02
        ink = np.maximum(
            ink, chance.uniform(0.2, 0.9) * (rules if chance.sometimes(0.6) else contours)
        )
    ink = np.rot90(ink, chance.pick({0: 10, 1: 1, 3: 1})).astype("f4", order="C")
    sheet = _sheet_of(ink, zoom * em)
    if chance.sometimes(0.15):  # Tinted panels and pictures behind the print.
        return replace(sheet, tone=chance.uniform(0.2, 0.6) * photograph(chance, ink.shape))
    return sheet


def _has_print(original: Original) -> bool:
    labels = ndimage.label((original.ink > 0.4) & ~original.pictured)[0]
    heights = np.array([box[0].stop - box[0].start for box in ndimage.find_objects(labels)])
    letters = np.count_nonzero((heights > 0.3 * original.em) & (heights < 8 * original.em))
    return letters >= _FEWEST_LETTERS and original.pictured.mean() < _MOST_PICTURED


def _copies(chance: Chance, original: Original) -> Iterator[Array]:
    """Two grey and two bilevel copies, some of them free of dirt."""
    grey = scan(chance, original, bilevel=False, sized=False).image
    yield _grey_copy(chance, grey, original.em)
    ragged = chance.scale(0.01, 0.15) * chance.field(grey.shape, chance.scale(0.3, 1.5))
    ink = original.ink + ragged * (original.ink > 0.02) > chance.uniform(0.25, 0.6)
    yield _bilevel_copy(chance, ink, original.em)
    kind = chance.pick({"scanned": 4, "rendered": 3, "reduced": 3})
    if kind == "rendered":
        grey = 255 * (1 - chance.uniform(0.5, 1) * original.ink) * (1 - original.tone)
    yield _grey_copy(chance, 255.0 * ~ink if kind == "reduced" else grey, original.em)
    if chance.sometimes(0.7):
        ink = scan(chance, original, bilevel=True, sized=False).image
        yield _bilevel_copy(chance, ink, original.em)


def documents(chance: Chance) -> Iterator[Array]:
    """Several copies of one page, or none if it has too little print to be known by."""
    original = _text(chance) if chance.sometimes(0.6) else page(chance)
    if _has_print(original):
        yield from _copies(chance, original)


def old_print(chance: Chance, picture: Array) -> Iterator[Array]:
    """A plate of a book: hatched or not, on paper that only its colour shows to be paper."""
    darkest, lightest = np.quantile(picture[::4, ::4], [0.02, 0.98])
    if lightest - darkest < _LEAST_CONTRAST:
        return
    tone = np.interp(picture, [darkest, lightest], [1, 0]) ** chance.scale(0.6, 1.5)
    if chance.sometimes(0.85):
        hatching = chance.field(tone.shape, chance.uniform(0.25, 0.9), 0, chance.scale(1, 6))
        tone = (tone * (1 + chance.scale(0.02, 0.5) * hatching)).clip(0, 1)
    for _ in range(chance.integers(3)):  # Ruled borders.
        tone = np.pad(np.pad(tone, chance.integers(2, 12)), 2, constant_values=chance.random())
    tone = (0.9 * np.pad(tone, chance.integers(0, 70, (2, 2)))).astype("f4")
    em = chance.scale(12, 30)
    yield _grey_copy(chance, 230 * (1 - tone), 30)
    plate = replace(_sheet_of(np.zeros_like(tone), em), tone=tone)
    yield _grey_copy(chance, scan(chance, plate, bilevel=False, sized=False).image, 30)


def maps(chance: Chance) -> Iterator[Array]:
    """Names, borders and roads on tinted areas."""
    em, shape = chance.scale(10, 26), tuple(chance.integers(340, 520, 2).tolist())
    canvas = np.zeros(np.multiply(shape, FINE), np.uint8)
    for _ in range(chance.integers(1, 4)):
        layouts.labels(canvas, chance, FINE * em)
    layouts.drawing(canvas, chance, FINE * em)
    ink = np.asarray(Image.fromarray(canvas).reduce(FINE), "f4") / 255
    height = chance.field(shape, chance.scale(1.5, 10), 1.8)
    areas = np.floor(height * chance.uniform(0.6, 2.5)).astype(int)
    borders = (areas != np.roll(areas, 1, 0)) | (areas != np.roll(areas, 1, 1))
    ink = np.maximum(ink, chance.uniform(0.1, 0.7) * borders).astype("f4")
    tone = chance.uniform(0, 0.4, 5)[areas % 5].astype("f4")
    grey = scan(chance, replace(_sheet_of(ink, em), tone=tone), bilevel=False, sized=False).image
    yield from (_grey_copy(chance, grey, em) for _ in range(2))


def scanned_like_a_page(chance: Chance, matter: Array) -> Iterator[Array]:
    """So that only print tells a page, and not paper, margins or dust."""
    yield from _copies(chance, _sheet_of(matter.astype("f4"), chance.scale(12, 40)))
