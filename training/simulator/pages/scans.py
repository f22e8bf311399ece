"""Lay out a page, soil it and scan it."""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage

from ..chance import Array, Chance, Shape
from ..detectors import through_jpeg
from .dirt import anywhere, dust, grime, motes
from .layouts import LAYOUTS
from .pictures import photograph, printed
from .textures import texture
from .type import FINE


@dataclass(frozen=True)
class Original:
    """A page before it is soiled and scanned."""

    ink: Array
    tone: Array
    """Of continuous-tone pictures, which lie under the ink."""
    pictured: Array
    """True in pictures."""
    em: float
    """The size of its type, in pixels."""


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
    grime: Array
    """The part of the dust that comes in crowds."""


def _blocks(chance: Chance, shape: Shape) -> list[tuple[slice, slice]]:
    """Return one to three rectangles that fill the page within its margins."""
    top, left, bottom, right = (int(chance.scale(1, 0.3 * side)) for side in shape * 2)
    blocks = [np.array([[top, shape[0] - bottom], [left, shape[1] - right]])]
    for _ in range(chance.integers(3)):
        first = blocks.pop(0)
        axis = int(chance.sometimes(0.35))
        second = first.copy()
        share = chance.uniform(0.3, 0.7)
        cut = int(first[axis] @ [share, 1 - share])
        first[axis, 1] = cut - chance.integers(16)
        second[axis, 0] = cut
        blocks += [first, second]
    return [(slice(*rows), slice(*columns)) for rows, columns in blocks]


def page(chance: Chance) -> Original:
    em = chance.scale(*chance.pick({(9, 16): 1.5, (16, 30): 4, (30, 52): 4.5, (52, 105): 1.5}))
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
        layout = chance.pick(LAYOUTS)
        layout(canvas, chance, max(size, 8 * FINE))
        ink[block] = np.asarray(Image.fromarray(canvas).reduce(FINE)) / np.float32(255)
        if kind == "reversed":
            ink[block] = 1 - ink[block]
    layers = [ink, tone, pictured.astype("f4")]
    skew = chance.pick({0: 4, 1: 4, 5: 2, 30: 0.7}) * chance.normal()
    if skew:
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
    pictured = inside > 0
    if pictured.any():
        pictured = ndimage.maximum_filter(pictured, 5)
    return Original(ink, tone, pictured, em)


def film(chance: Chance) -> Original:
    tone = photograph(chance, (320, 320))
    return Original(np.zeros_like(tone), tone, np.ones(tone.shape, bool), 40)


def _stains(chance: Chance, original: Original, bilevel: bool) -> Array:
    """Return fibres, foxing, and print that shows through from the back."""
    shape = original.ink.shape
    stains = np.zeros(shape, "f4")
    if chance.sometimes(0.45):
        patches = texture(chance, shape, chance.scale(10, 60)) * chance.uniform(0, 0.4) + 1
        fibres = texture(chance, shape, chance.scale(0.4, 1.5))
        stains += fibres * patches.clip(0) * chance.scale(0.02, 0.12)
    if bilevel and chance.sometimes(0.25):  # Dark enough, here and there, to speckle.
        damp = (texture(chance, shape, chance.scale(8, 50)) + chance.uniform(-1, 1.5)).clip(0, 1.5)
        darkness = chance.uniform(0.1, 0.22)
        stains = damp * darkness + texture(chance, shape, chance.uniform(0.3, 0.9)) * 0.1
    if not bilevel and chance.sometimes(0.25):
        flecks = motes(chance, shape, anywhere(chance, shape, chance.scale(10, 150)), 40, oval=0.5)
        stains += ndimage.gaussian_filter(flecks, 0.8) * chance.uniform(0.15, 0.38)
    if chance.sometimes(0.2):
        back = np.roll(original.ink[:, ::-1], chance.integers(40), 0)
        through = ndimage.gaussian_filter(back, chance.uniform(0.7, 2))
        stains += through * chance.uniform(0.1, 0.45) * (1 + 0.3 * texture(chance, shape, 20))
    return stains


def _worn(chance: Chance, original: Original, thresholded: bool) -> Array:
    """Return the ink, as it reached the paper."""
    ink, shape, em = original.ink, original.ink.shape, original.em
    if chance.sometimes(0.3):  # Ink that spreads.
        gain = chance.uniform(1.4, 2.4)
        ink = (ndimage.gaussian_filter(ink, chance.uniform(0.01, 0.03) * em) * gain).clip(0, 1)
    elif thresholded and em > 20 and chance.sometimes(0.2):  # A light copy loses its hairlines.
        ink = ndimage.gaussian_filter(ink, chance.uniform(0.01, 0.025) * em) ** 1.5
    if chance.sometimes(0.45):  # Type that is worn, or unevenly inked.
        wear = texture(chance, shape, max(0.6, em * chance.scale(0.02, 0.2)))
        ink = ink * (1 - (wear * chance.uniform(0.05, 0.45)).clip(0, 1))
    if chance.sometimes(0.06):  # A print head with dead pins or heaters.
        streaks = texture(chance, shape, max(0.6, em / 40))
        ink = ink * (1.6 - (streaks[:1] if chance.sometimes(0.6) else streaks[:, :1])).clip(0, 1)
    if not thresholded and chance.sometimes(0.3):  # A second, paler ink.
        ink = np.where(texture(chance, shape, 30) > 0.4, chance.uniform(0.4, 0.8) * ink, ink)
    return ink


def scan(chance: Chance, original: Original, *, bilevel: bool, sized: bool) -> Scan:
    """Return a soiled scan. If it is `sized`, the user is taken to give the size of its specks."""
    shape, em = original.ink.shape, original.em
    speck_size = int(chance.scale(8, 400) if chance.sometimes(0.4) else chance.scale(20, 80))
    largest = (speck_size if sized else max(36, em**2 / 50)) * chance.pick({1: 4, 0.5: 1, 0.2: 1})
    dark = dust(chance, shape, largest, 0.8)
    if bilevel:
        light_share = 0.25
    elif sized:
        light_share = 0.8
    else:
        light_share = 0
    light = dust(chance, shape, largest, light_share)
    if bilevel and original.ink.mean() > 0.3:
        light = np.maximum(light, dust(chance, shape, largest, 0.6))
    # A copy has been black and white, so its paper is blank even if it is stored in grey.
    copied = not (bilevel or original.tone.any()) and chance.sometimes(0.6 if em < 16 else 0.2)
    grime_cover = np.zeros(shape, "f4")
    if original.ink.any() and chance.sometimes(0.45 if bilevel or copied else 0.12):
        grime_cover = grime(chance, original.ink, em)
    if copied:  # Specks smaller than a pixel have turned grey.
        grime_cover *= (chance.uniform(0.5, 1) + 0.2 * texture(chance, shape, 2)).clip(0.3, 1)
    dark = np.maximum(dark, grime_cover)

    ink = _worn(chance, original, bilevel or copied)
    strength = 1.0 if bilevel else chance.uniform(0.75 if copied else 0.45, 1)
    reflectance = (1 - strength * ink) * (1 - original.tone)
    if not copied:
        reflectance *= 1 - _stains(chance, original, bilevel)
    opacity = 1.0 if bilevel else chance.uniform(0.5, 1)
    sharp_dust = bilevel and chance.sometimes(0.5)
    if not sharp_dust:
        reflectance = reflectance * (1 - opacity * dark)
        reflectance += (1 - reflectance) * opacity * light
    blur = chance.uniform(0.3, 0.8 if original.pictured.all() else np.clip(em / 28, 0.6, 1.3))
    if chance.sometimes(0.85):
        reflectance = ndimage.gaussian_filter(
            reflectance.astype("f4"), blur / 2 if copied else blur
        )

    if bilevel:
        image = reflectance + texture(chance, shape) * chance.uniform(0, 0.06) < chance.uniform(
            0.4, 0.66
        )
        if sharp_dust:
            image = (image | (dark > 0.5)) & (light < 0.5)
        if chance.sometimes(0.1):
            image ^= chance.random(shape, "f4") < chance.scale(0.001, 0.25)
    elif copied:
        black = chance.uniform(-120, 20)
        white = chance.uniform(255, 275)
        image = np.rint(black + (white - black) * reflectance).clip(0, 255).astype(np.uint8)
    else:
        image = _grey(chance, reflectance)
    size = speck_size if sized else None
    return Scan(image, original.ink, dark - light, original.pictured, em, size, grime_cover)


def _grey(chance: Chance, reflectance: Array) -> Array:
    """Return the 8-bit scan of a page that reflects this share of the light."""
    shape = reflectance.shape
    if chance.sometimes(0.5):
        reflectance = reflectance * (
            1 - chance.uniform(0, 0.2) * (texture(chance, shape, 70) + 1).clip(0, 3)
        )
    if chance.sometimes(0.15):  # Scanners sharpen.
        reflectance = reflectance + chance.uniform(0.3, 1) * (
            reflectance - ndimage.gaussian_filter(reflectance, 1.2)
        )
    if chance.sometimes(0.85):
        if chance.sometimes(0.5):
            grain = texture(chance, shape)
        else:
            grain = texture(chance, shape, chance.uniform(0.5, 1))
        reflectance = reflectance + grain * chance.scale(0.004, 0.045)
    black = chance.uniform(-10, 50)
    white = chance.uniform(130, 280)
    image = np.rint(black + (white - black) * reflectance).clip(0, 255).astype(np.uint8)
    if chance.sometimes(0.4):
        image = through_jpeg(image, int(chance.integers(35, 95))).copy()
    return image


def scans(seed: int) -> list[Scan]:
    """Return one original, scanned in several ways."""
    chance = Chance(seed)
    if chance.sometimes(0.14):
        original = film(chance)
        return [scan(chance, original, bilevel=False, sized=True) for _ in range(2)]
    original = page(chance)
    return [
        scan(chance, original, bilevel=bilevel, sized=chance.sometimes(0.15))
        for bilevel in (True, False)
    ]
