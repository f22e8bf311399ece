"""Lay out a page, soil it and scan it."""

import io
from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage

from ..chance import Array, Chance, Shape
from .layouts import LAYOUTS
from .pictures import photograph, printed
from .textures import texture
from .type import FINE


@dataclass(frozen=True)
class Original:
    ink: Array
    tone: Array
    """Of continuous-tone pictures, which lie under the ink."""
    pictured: Array
    em: float


@dataclass(frozen=True)
class Scan:
    image: Array
    """Bool with True for ink, or uint8."""
    ink: Array
    """The share of each pixel that print covers, before wear."""
    dust: Array
    """That of dust: positive if it is dark, negative if light."""
    pictured: Array
    em: float
    speck_size: int | None


def _blocks(chance: Chance, shape: Shape) -> list[tuple[slice, slice]]:
    top, left, bottom, right = (int(chance.scale(1, 0.3 * side)) for side in shape * 2)
    blocks = [np.array([[top, shape[0] - bottom], [left, shape[1] - right]])]
    for _ in range(chance.integers(3)):
        first, axis = blocks.pop(0), int(chance.sometimes(0.35))
        second, cut = (
            first.copy(),
            int(first[axis] @ [share := chance.uniform(0.3, 0.7), 1 - share]),
        )
        first[axis, 1], second[axis, 0] = cut - chance.integers(16), cut
        blocks += [first, second]
    return [(slice(*rows), slice(*columns)) for rows, columns in blocks]


def page(chance: Chance) -> Original:
    em = chance.scale(*chance.pick({(9, 16): 1, (16, 30): 4, (30, 52): 4.5, (52, 105): 1.5}))
    height, width = (int(np.clip(em * chance.uniform(11, 18), 320, 800)) for _ in range(2))
    ink, tone = np.zeros((2, height, width), "f4")
    pictured = np.zeros(ink.shape, bool)
    for block in _blocks(chance, ink.shape):
        shape = ink[block].shape
        kind = chance.pick(
            {"print": 16, "screen": 1.6, "photograph": 1, "map": 0.8, "reversed": 0.8}
        )
        if kind in ("screen", "photograph", "map"):
            pictured[block] = kind != "map"
            if kind == "screen":
                ink[block] = printed(chance, shape)
                continue
            tone[block] = photograph(chance, shape) * (0.4 if kind == "map" else 1)
            if kind == "photograph":
                continue
        canvas = np.zeros(np.multiply(shape, FINE), np.uint8)
        size = min(FINE * em * chance.pick({1: 7, 0.7: 1.5, 0.5: 0.3, 1.5: 0.8, 2.5: 0.3}), 260)
        chance.pick(LAYOUTS)(canvas, chance, max(size, 8 * FINE))
        ink[block] = np.asarray(Image.fromarray(canvas).reduce(FINE)) / np.float32(255)
        if kind == "reversed":
            ink[block] = 1 - ink[block]
    layers = [ink, tone, pictured.astype("f4")]
    if skew := chance.pick({0: 4, 1: 4, 5: 2, 30: 0.7}) * chance.normal():
        turned = (
            Image.fromarray(a).rotate(skew, Image.Resampling.BILINEAR) if a.any() else a
            for a in layers
        )
        layers = [np.array(each) for each in turned]
    if chance.sometimes(0.12):  # The black beyond the sheet.
        layers[0][:, : chance.integers(4, 50)] = 1
    if chance.sometimes(0.25):  # A crop cuts through letters.
        top, left = chance.integers(0, 60, 2)
        layers = [each[top : top - 60, left : left - 60] for each in layers]
    turns = chance.pick({0: 14, 1: 1, 2: 0.5, 3: 1})
    ink, tone, inside = (np.ascontiguousarray(np.rot90(each, turns)) for each in layers)
    return Original(
        ink, tone, ndimage.maximum_filter(inside > 0, 5) if inside.any() else inside > 0, em
    )


def film(chance: Chance) -> Original:
    tone = photograph(chance, (320, 320))
    return Original(np.zeros_like(tone), tone, np.ones(tone.shape, bool), 40)


def _motes(chance: Chance, shape: Shape, count: int, largest: float, oval: float = 0) -> Array:
    """Round, oval and ragged. Some cover whole pixels, as on a scan that was made at once."""
    cover, whole = np.zeros(np.add(shape, 40), "f4"), chance.sometimes(0.5)
    smallest = chance.pick({1: 3, min(4, largest): 1, largest / 2: 0.5, largest: 0.5})
    ragged, oval = chance.uniform(0, 0.7), oval or chance.pick({0: 1, 0.15: 1, 0.35: 1})
    centred = chance.sometimes(0.15)
    for area in chance.scale(max(smallest, 1), largest + 0.01, count):
        reach, stretch, turn = (
            int(area**0.5) + 2,
            np.exp(chance.normal(0, oval)),
            chance.uniform(0, 4),
        )
        reach = min(reach, 19)
        down, across = np.ogrid[-reach : reach + 1, -reach : reach + 1]
        points = down + 1j * across + (not centred) * complex(*chance.uniform(-0.5, 0.5, 2))
        points *= np.exp(1j * turn)
        away = np.hypot(points.real * stretch, points.imag / stretch)
        away += (not centred) * ragged * chance.uniform(-1, 1, away.shape)
        edge = np.partition(away.ravel(), round(area) - 1)[round(area) - 1]
        y, x = chance.integers(0, shape) + 20 - reach
        place = cover[y : y + len(away), x : x + len(away)]
        np.maximum(
            place, away <= edge + 1e-6 if whole else (edge + 0.8 - away).clip(0, 1), out=place
        )
    return cover[20:-20, 20:-20]


def _dust(chance: Chance, shape: Shape, largest: float, share: float) -> Array:
    cover, megapixels = np.zeros(shape, "f4"), max(shape[0] * shape[1] / 1e6, 0.2)
    if chance.sometimes(share):
        cover = _motes(chance, shape, chance.poisson(megapixels * chance.scale(15, 800)), largest)
    if chance.sometimes(share / 6):
        count = chance.poisson(megapixels * chance.scale(100, 1200))
        cover = np.maximum(cover, _motes(chance, shape, count, chance.uniform(1, 6)))
    return cover


def _stains(chance: Chance, original: Original, bilevel: bool) -> Array:
    """Fibres, foxing, and print that shows through from the back."""
    shape = original.ink.shape
    stains = np.zeros(shape, "f4")
    if chance.sometimes(0.45):
        patches = (texture(chance, shape, chance.scale(10, 60)) * chance.uniform(0, 0.4) + 1).clip(
            0
        )
        stains += (
            texture(chance, shape, chance.scale(0.4, 1.5)) * patches * chance.scale(0.02, 0.12)
        )
    if bilevel and chance.sometimes(0.25):  # Dark enough, here and there, to speckle.
        damp = (texture(chance, shape, chance.scale(8, 50)) + chance.uniform(-1, 1.5)).clip(0, 1.5)
        stains = (
            damp * chance.uniform(0.1, 0.22)
            + texture(chance, shape, chance.uniform(0.3, 0.9)) * 0.1
        )
    if not bilevel and chance.sometimes(0.25):
        flecks = _motes(chance, shape, int(chance.scale(10, 150)), 40, oval=0.5)
        stains += ndimage.gaussian_filter(flecks, 0.8) * chance.uniform(0.15, 0.38)
    if chance.sometimes(0.2):
        back = np.roll(original.ink[:, ::-1], chance.integers(40), 0)
        through = ndimage.gaussian_filter(back, chance.uniform(0.7, 2))
        stains += through * chance.uniform(0.1, 0.45) * (1 + 0.3 * texture(chance, shape, 20))
    return stains


def scan(chance: Chance, original: Original, *, bilevel: bool, sized: bool) -> Scan:
    shape, em = original.ink.shape, original.em
    speck_size = int(chance.scale(8, 400) if chance.sometimes(0.4) else chance.scale(20, 80))
    largest = (speck_size if sized else max(36, em**2 / 50)) * chance.pick({1: 4, 0.5: 1, 0.2: 1})
    dark = _dust(chance, shape, largest, 0.8)
    light = _dust(chance, shape, largest, 0.8 if sized and not bilevel else 0.25 * bilevel)
    if bilevel and original.ink.mean() > 0.3:
        light = np.maximum(light, _dust(chance, shape, largest, 0.6))

    ink = original.ink
    if chance.sometimes(0.3):  # Ink that spreads.
        ink = (ndimage.gaussian_filter(ink, chance.uniform(0.01, 0.03) * em) * 1.6).clip(0, 1)
    if chance.sometimes(0.4):  # Type that is worn, or unevenly inked.
        wear = texture(chance, shape, max(0.6, em * chance.scale(0.02, 0.2))) * chance.uniform(
            0.05, 0.3
        )
        ink = ink * (1 - wear.clip(0, 1))
    if not bilevel and chance.sometimes(0.3):  # A second, paler ink.
        ink = ink * np.where(texture(chance, shape, 30) > 0.4, chance.uniform(0.4, 0.8), 1).astype(
            "f4"
        )
    strength = 1.0 if bilevel else chance.uniform(0.45, 1)
    clear = (1 - strength * ink) * (1 - original.tone) * (1 - _stains(chance, original, bilevel))
    opacity = 1.0 if bilevel else chance.uniform(0.5, 1)
    sharp_dust = bilevel and chance.sometimes(0.5)
    if not sharp_dust:
        clear = clear * (1 - opacity * dark)
        clear += (1 - clear) * opacity * light
    blur = chance.uniform(0.3, 0.8 if original.pictured.all() else np.clip(em / 28, 0.6, 1.3))
    if chance.sometimes(0.85):
        clear = ndimage.gaussian_filter(clear.astype("f4"), blur)

    if bilevel:
        image = clear + texture(chance, shape) * chance.uniform(0, 0.06) < chance.uniform(0.4, 0.66)
        if sharp_dust:
            image = (image | (dark > 0.5)) & (light < 0.5)
        if chance.sometimes(0.1):
            image ^= chance.random(shape, "f4") < chance.scale(0.001, 0.25)
    else:
        image = _grey(chance, clear)
    dust = dark - light
    return Scan(image, original.ink, dust, original.pictured, em, speck_size if sized else None)


def _grey(chance: Chance, clear: Array) -> Array:
    shape = clear.shape
    if chance.sometimes(0.5):
        clear = clear * (1 - chance.uniform(0, 0.2) * (texture(chance, shape, 70) + 1).clip(0, 3))
    if chance.sometimes(0.15):  # Scanners sharpen.
        clear = clear + chance.uniform(0.3, 1) * (clear - ndimage.gaussian_filter(clear, 1.2))
    if chance.sometimes(0.85):
        grain = (
            texture(chance, shape)
            if chance.sometimes(0.5)
            else texture(chance, shape, chance.uniform(0.5, 1))
        )
        clear = clear + grain * chance.scale(0.004, 0.045)
    black, white = chance.uniform(-10, 50), chance.uniform(130, 280)
    image = np.rint(black + (white - black) * clear).clip(0, 255).astype(np.uint8)
    if chance.sometimes(0.4):
        Image.fromarray(image).save(
            file := io.BytesIO(), "JPEG", quality=int(chance.integers(35, 95))
        )
        image = np.array(Image.open(file))
    return image


def scans(seed: int) -> list[Scan]:
    """One original, scanned in several ways."""
    chance = Chance(seed)
    if chance.sometimes(0.14):
        original = film(chance)
        return [scan(chance, original, bilevel=False, sized=True) for _ in range(2)]
    original = page(chance)
    return [
        scan(chance, original, bilevel=bilevel, sized=chance.sometimes(0.15))
        for bilevel in (True, False)
    ]
