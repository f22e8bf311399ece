"""Clean images of each kind, and the same under noise, each with its right diagnosis."""

from collections.abc import Iterator

import numpy as np

from .. import defects
from ..chance import Array, Chance, Shape
from ..frames import exposure, frames
from ..photographs import Pictures, photograph
from .documents import documents, maps, old_print, repeated, scanned_like_a_page
from .graphics import graphic
from .look_alikes import dark_objects, heavy_grain, matter, sparse_counts
from .specimens import specimen

Case = tuple[Array, str]
KIND_OF = {"old print": "page", "map": "page", "photograph": "frame", "specimen": "frame"}
"""Subjects that differ from others of their kind in their colours."""

_SIDES = {(16, 64): 8, (64, 160): 24, (160, 300): 40, (300, 560): 26, (560, 800): 2}
_FEWEST_IMPULSES = 8


def _shape(chance: Chance) -> Shape:
    return tuple(chance.integers(*chance.pick(_SIDES), 2).tolist())


def _is_bilevel(image: Array) -> bool:
    return bool(np.all((image == image.min()) | (image == image.max())))


def _cropped(chance: Chance, image: Array, smallest: int) -> Array:
    sides = np.minimum(chance.scale(smallest, 300, 2).astype(int), image.shape)
    top, left = chance.integers(0, image.shape - sides + 1)
    return image[top : top + sides[0], left : left + sides[1]]


def _levels(chance: Chance, image: Array) -> tuple[float, float]:
    """The ends of the type's range, which the scene may or may not reach."""
    low, high = float(image.min()), float(image.max())
    below = chance.pick({0: 4, chance.scale(0.01, 0.3): 5, chance.scale(0.3, 8): 1})
    above = chance.pick({0: 4, chance.scale(0.01, 0.3): 4, chance.scale(0.3, 60): 2})
    return np.floor(low - below * (high - low)), np.ceil(high + above * (high - low))


def _with_defects(chance: Chance, image: Array) -> Array:
    noise = max(float(np.abs(np.diff(image)).mean()), 0.01 * float(np.ptp(image)))
    return image + np.rint(defects.bad_pixels(chance, image, noise))


def _shows(image: Array, noisy: Array, hit: Array, least_share: float) -> bool:
    """Pepper on black does not, nor noise amid strong grain, nor any on what is mostly black."""
    shown = np.abs(noisy - image)[hit] > 3 * np.abs(np.diff(image[::4])).mean()
    black = np.mean(image == image.min()) > 0.8
    return shown.sum() >= max(_FEWEST_IMPULSES, least_share * shown.size) and not black


def _salt_and_pepper(chance: Chance, image: Array) -> Iterator[Case]:
    if chance.sometimes(0.12):
        image = _with_defects(chance, image)
    low, high = _levels(chance, image)
    sparse, dense = chance.scale(5e-5, 0.1), chance.uniform(0.05, 0.95)
    density = chance.pick({sparse: 4, dense: 6, 1 - chance.scale(0.004, 0.15): 2})
    salt = chance.pick({0.5: 4, 0: 3, 1: 2.5, chance.random(): 1.5})
    hit = chance.random(image.shape, "f4") < density
    noisy = np.where(hit, np.where(chance.random(image.shape, "f4") < salt, high, low), image)
    if _shows(image, noisy, hit, 0.35) and (~hit).sum() > 100:
        yield noisy, "salt_pepper"


def _random_values(chance: Chance, image: Array) -> Iterator[Case]:
    low, high = _levels(chance, image)
    density = chance.scale(0.005, 0.1) if chance.sometimes(0.4) else chance.uniform(0.1, 0.85)
    hit = chance.random(image.shape, "f4") < density
    values = chance.uniform(low, high, image.shape)
    noisy = np.where(hit, np.rint(values) if high - low > 30 else values, image)
    if hit.sum() >= 5 * _FEWEST_IMPULSES and _shows(image, noisy, hit, 0.2):
        yield noisy, "random_valued"


def _flips(chance: Chance, image: Array) -> Iterator[Case]:
    ink = image == image.max()
    rate = chance.scale(0.002, 0.05) if chance.sometimes(0.5) else chance.uniform(0.05, 0.3)
    solid = (ink[:, 2:] & ink[:, 1:-1] & ink[:, :-2]).mean(), (~ink[1:] & ~ink[:-1]).mean()
    if min(solid) > rate / 30 and np.mean(ink[:, 1:] != ink[:, :-1]) < 0.15:
        yield ink ^ (chance.random(ink.shape, "f4") < rate), "flip"


def _clean_cases(chance: Chance, seed: int, pictures: Pictures) -> Iterator[Case]:
    for _ in range(chance.pick({1: 2, 2: 3})):
        yield from ((image, "page") for image in documents(chance))
    if chance.sometimes(0.6):
        shape = tuple(chance.integers(200, 480, 2).tolist())
        for image in scanned_like_a_page(chance, matter(chance, shape)):
            yield image, "graphic" if image.dtype == bool else "frame"
    for _, frame in zip(range(2), frames(seed), strict=False):
        yield frame.image, "frame"
    image = exposure(chance, _shape(chance))[0]
    yield -image if chance.sometimes(0.4) else image, "frame"
    yield dark_objects(chance, _shape(chance)), "frame"
    yield photograph(chance, pictures, max(*_shape(chance), 48)), "photograph"
    if chance.sometimes(0.8):
        yield specimen(chance, tuple(chance.integers(130, 560, 2).tolist())), "specimen"
    if chance.sometimes(0.65):
        picture = photograph(chance, pictures, int(chance.integers(260, 560)))
        yield from ((image, "old print") for image in old_print(chance, picture))
    if chance.sometimes(0.35):
        yield from ((image, "map") for image in maps(chance))
    yield sparse_counts(chance, _shape(chance)), "counts"
    yield sparse_counts(chance, _shape(chance)), "counts"
    yield graphic(chance, _shape(chance), pictures), "graphic"
    yield graphic(chance, _shape(chance), pictures), "graphic"
    if chance.sometimes(0.4):
        yield heavy_grain(chance, _shape(chance)), "frame"
    if chance.sometimes(0.15):  # Noise without a scene.
        shape, most = _shape(chance), chance.scale(3, 3000)
        values = chance.random(shape) if chance.sometimes(0.5) else chance.white(shape).clip(-2, 2)
        yield np.rint(most * values), "frame"


def cases(seed: int, pictures: Pictures) -> Iterator[Case]:
    """About 35. A few may be constant."""
    chance = Chance(seed, 3)
    for image, kind in _clean_cases(chance, seed, pictures):
        image = image.astype("f4")
        is_page = KIND_OF.get(kind, kind) == "page"
        if not is_page and min(image.shape) > 60 and chance.sometimes(0.08):
            image = repeated(chance, image)  # So that repeating is no sign of a page.
        yield image, kind
        if np.isnan(image).any() or min(image.shape) < 16 or image.min() == image.max():
            continue
        if not is_page and chance.sometimes(0.3):
            yield _cropped(chance, image, 24), kind
        if _is_bilevel(image):
            if kind != "counts" and chance.sometimes(0.7 if kind == "page" else 0.35):
                yield from _flips(chance, _cropped(chance, image, 48) if seed % 3 == 0 else image)
            continue
        if kind != "graphic" and chance.sometimes(0.12):
            yield _with_defects(chance, image), kind
        if kind != "counts":
            image = _cropped(chance, image, 24) if chance.sometimes(0.3) else image
            share = 0.6 if kind in ("frame", "photograph") else 0.12
            if chance.sometimes(share) and image.min() < image.max():
                yield from _salt_and_pepper(chance, image)
            if chance.sometimes(0.7 * share) and image.min() < image.max():
                yield from _random_values(chance, image)
