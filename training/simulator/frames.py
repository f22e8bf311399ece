"""Whole frames, with the truth about each pixel."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from . import defects, detectors, drawings, scenes
from .chance import Array, Chance, Shape

_SIDES = {(8, 40): 7, (40, 140): 22, (140, 300): 50, (300, 400): 13, (500, 513): 8}
"""Ranges of a frame's sides in pixels, each with how often it is drawn."""

Planter = Callable[[Chance, Array, float], Array]
"""Returns what defects add to an image of the given noise."""


class Frame(NamedTuple):
    image: Array
    defects: Array
    """The size of each pixel's defect, in sigmas of the noise and texture around it."""
    mosaic: bool


def exposure(chance: Chance, shape: Shape) -> tuple[Array, bool]:
    """Return an image without defects, and whether it is a colour mosaic."""
    scene = scenes.spectra if shape[0] == 1 else chance.pick(scenes.SCENES)
    light = scene(chance, shape)
    light = light / (np.quantile(light[::2, ::2], 0.99) + 0.003 * light.max() + 1e-9)
    if chance.sometimes(0.02):  # As people make images to try a filter on.
        if chance.sometimes(0.5):
            light = np.rint(light * chance.scale(50, 5000))
        return light, False
    if min(shape) > 40 and chance.sometimes(0.03):
        for phase in np.ndindex(2, 2):
            colour = np.exp(chance.normal(0, 0.5) + 0.3 * chance.field(shape, 15))
            light[phase[0] :: 2, phase[1] :: 2] *= colour[phase[0] :: 2, phase[1] :: 2]
        return np.rint(detectors.camera(chance, light)), True
    detector = chance.pick(detectors.DETECTORS)
    image = detectors.process(chance, detector(chance, light))
    if min(shape) > 80 and chance.sometimes(0.12):
        image = drawings.annotate(chance, image)
    return image, False


def _gaps(chance: Chance, shape: Shape) -> Array:
    """Return where a frame has no data: between a detector's modules, or where it was masked."""
    kind = chance.pick({"strips": 2, "voids": 2, "holes": 0.6})
    if kind == "strips":
        rows, columns = (
            (np.arange(n) + chance.integers(99)) % 190 < chance.integers(3, 40) for n in shape
        )
        return rows[:, None] | columns
    if kind == "voids":
        ragged = chance.scale(0.01, 0.3) * chance.white(shape)
        return chance.field(shape, chance.scale(6, 50)) + ragged > chance.uniform(-0.3, 1.5)
    return chance.field(shape, 1.2) > chance.uniform(0.5, 2.5)


def _noise_levels(clean: Array, mosaic: bool) -> tuple[Array, float]:
    """Return the sigma of the noise and texture around each pixel, and that of the whole frame."""
    step = 2 if mosaic else 1
    around = sum(np.roll(clean, shift, axis) for shift in (-step, step) for axis in (0, 1)) / 4
    # From the variance of this difference to that of a pixel. One row has two neighbours only.
    squares = (clean - around) ** 2 * (0.8 if len(clean) > 1 else 2.7)
    local = np.sqrt(ndimage.uniform_filter(squares, 11).clip(0))
    return local, float(np.sqrt(squares.mean())) or 1.0


def common_defects(chance: Chance, shape: Shape) -> Planter:
    return defects.radiation if shape[0] > 40 and chance.sometimes(0.09) else defects.bad_pixels


def frames(
    seed: int,
    expose: Callable[[Chance, Shape], tuple[Array, bool]] = exposure,
    choose_defects: Callable[[Chance, Shape], Planter] = common_defects,
    sides: dict[tuple[int, int], int] = _SIDES,
) -> Iterator[Frame]:
    """Yield one scene, as it is and with several sets of defects."""
    chance = Chance(seed)
    shape = tuple(chance.integers(*chance.pick(sides), 2).tolist())
    kind = chance.pick({"exposure": 84, "spectrum": 5, "labels": 1.5, "plot": 2, "flat": 8})
    if kind == "spectrum":
        shape = (1, int(chance.scale(9, 3000)))
    if kind in ("labels", "plot"):
        draw = drawings.labels if kind == "labels" else drawings.plot
        image = draw(chance, (max(shape[0], 64), max(shape[1], 64)))
        yield Frame(image, np.zeros(image.shape), False)
        return
    if kind == "flat":
        shape = tuple(chance.scale(5, 120, 2).astype(int).tolist())
        clean = np.rint(chance.white(shape) * chance.pick({0: 3, 0.4: 1, 1: 1}))
        mosaic = False
    else:
        clean, mosaic = expose(chance, shape)
    clean = clean.astype("f4")
    local, overall = _noise_levels(clean, mosaic)
    missing = np.zeros(shape, bool)
    if len(clean) > 40 and chance.sometimes(0.1):
        missing = _gaps(chance, shape)
    if chance.sometimes(0.6):
        filler = np.nan
    else:
        filler = clean.min() - np.ptp(clean) * chance.scale(0.01, 3)
    if min(shape) > 20 and chance.sometimes(0.1 if kind == "flat" else 0.02):
        clean = defects.blots(chance, clean)

    for variant in range(3 if clean.size > 3000 else 8):
        # Defects are measured against the noise of the whole frame, or of its quiet parts.
        if chance.sometimes(0.7):
            noise = overall * 0.7
        else:
            noise = max(np.median(local[::3, ::3]), overall / 8)
        plant = choose_defects(chance, shape)
        excess = plant(chance, clean, noise) if variant else np.zeros(shape, "f4")
        image = clean + (np.rint(excess) if noise > 0.5 else excess)
        if chance.sometimes(0.12) and np.ptp(clean):  # Defects saturate too.
            room = np.ptp(clean) * chance.pick({0: 1, 0.5: 1, 4: 1})
            image = image.clip(clean.min(), clean.max() + room)
        if kind == "flat" and excess.any() and chance.sometimes(0.3):  # All stuck at one value.
            image = np.where(excess != 0, image.flat[np.abs(excess).argmax()], clean)
        excess = image - clean
        if chance.sometimes(0.035) and not mosaic:  # Registration smears them.
            shift = chance.uniform(-0.5, 0.5, 2)
            image = ndimage.shift(image, shift, order=1, mode="nearest")
            excess = ndimage.shift(excess, shift, order=1, mode="nearest")
        sigmas = np.where(missing, 0, np.abs(excess)) / np.maximum(local, noise / 3)
        yield Frame(np.where(missing, filler, image), sigmas, mosaic)
