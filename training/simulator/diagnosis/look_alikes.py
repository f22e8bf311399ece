"""Signal that looks like noise or like print: sparse counts, and dark objects on a light ground."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from .. import detectors, drawings, scenes
from ..chance import Array, Chance, Shape


def _events(chance: Chance, light: Array) -> Array:
    """How many photons or ions reach each pixel: from two in the frame to a few in each."""
    light = light / (light.mean() + 1e-9) + chance.scale(1e-3, 10)
    mean = chance.scale(2 / light.size, 0.05) if chance.sometimes(0.45) else chance.scale(0.02, 5)
    counts = chance.poisson((light * mean / light.mean()).clip(max=1e6))
    counts.flat[chance.integers(counts.size)] += 1
    return counts


def sparse_counts(chance: Chance, shape: Shape) -> Array:
    counts = _events(chance, chance.pick(scenes.SCENES)(chance, shape))
    kind = chance.pick({"counts": 4, "binary": 2, "pulses": 4, "even": 1, "clipped": 2.5})
    if kind == "binary":
        return counts > 0
    if kind == "pulses":
        evenness = chance.scale(0.7, 40)
        counts = chance.gamma(evenness * counts, chance.scale(3, 500) / evenness)
    if kind == "even":
        most = int(chance.scale(3, 1000))
        counts = (counts > 0) * chance.integers(1 + chance.integers(most // 2), most + 1, shape)
    if kind == "clipped":  # An offset that puts the read noise of the background below 0.
        noise = chance.white(shape) + chance.uniform(-3, 1)
        counts = (chance.scale(1, 30) * (counts * chance.scale(0.3, 5) + noise)).clip(0)
    if chance.sometimes(0.15):  # An event spills into the pixels beside it.
        blur = chance.uniform(0.3, 0.9) * np.array([chance.integers(2), 1])
        counts = ndimage.gaussian_filter(counts * 10.0, blur)
    counts = np.rint(counts)
    if chance.sometimes(0.3) and counts.any():  # The brightest events saturate.
        counts = counts.clip(max=np.quantile(counts[counts > 0], 1 - chance.scale(1e-3, 0.5)))
    return counts


def heavy_grain(chance: Chance, shape: Shape) -> Array:
    """Radar's speckle or a few amplified photons, stretched until both ends clip."""
    light = chance.pick(scenes.SCENES)(chance, shape)
    light = light / (light.mean() + 1e-9) + chance.scale(0.1, 10)
    image = light * chance.gamma(chance.scale(0.5, 6), 1, shape)
    image += chance.scale(0.01, 0.5) * image.std() * chance.white(shape)
    low, high = np.quantile(image, [chance.scale(1e-5, 0.2), 1 - chance.scale(1e-5, 0.1)])
    return np.rint((image.clip(low, high) - low) * (255 / (high - low)))


def _places(chance: Chance, shape: Shape, radius: float) -> Array:
    if chance.sometimes(0.18):  # A calibration target, a lattice or a plate of colonies.
        pitch = radius * chance.uniform(2.6, 7)
        grid = np.mgrid[: shape[1] : pitch, : shape[0] : pitch].reshape(2, -1).T[:4000]
        return grid + chance.normal(0, chance.scale(0.01, 0.2) * pitch, grid.shape)
    count = min(int(np.prod(shape) / radius**2 * chance.scale(0.001, 0.25)) + 2, 2500)
    places = chance.uniform(0, shape[::-1], (count, 2))
    if chance.sometimes(0.4):  # Clumps and chains.
        starts = places[np.arange(count) // (length := int(chance.scale(2, 30))) * length]
        steps = chance.normal(0, 1.4 * radius, (count, 2)).cumsum(0)
        places = starts + steps - steps[np.arange(count) // length * length]
    return places


def _objects(chance: Chance, shape: Shape) -> Array:
    """Particles, bubbles, blood cells, bacteria, worms and roots, as shares of full shade."""
    canvas = Image.new("L", (2 * shape[1], 2 * shape[0]))
    pen = ImageDraw.Draw(canvas)
    for _ in range(chance.pick({1: 3, 2: 2, 3: 1})):
        kind = chance.pick({"disc": 4, "ring": 3, "grain": 2, "rod": 2, "worm": 2})
        usual, variety = chance.scale(0.9, 12), chance.scale(0.03, 0.8)
        faintest, wall = chance.integers(40, 255), chance.scale(0.08, 0.5)
        for x, y in 2 * _places(chance, shape, usual * (2 if kind in ("rod", "worm") else 1)):
            radius = 2 * usual * np.exp(variety * chance.normal())
            shade, width = int(chance.integers(faintest, 256)), int(max(wall * radius, 1.5))
            if kind in ("disc", "ring"):
                fill = shade if kind == "disc" else int(shade * wall)
                pen.circle((x, y), radius, fill, shade, width)
            elif kind == "grain":
                pen.polygon(chance.normal((x, y), radius, (5, 2)).ravel().tolist(), shade)
            else:
                turns = chance.uniform(0, 7) + chance.normal(0, 0.35 * (kind == "worm"), 9).cumsum()
                path = (x, y) + 0.6 * radius * np.c_[np.cos(turns), np.sin(turns)].cumsum(0)
                pen.line(path.ravel().tolist(), shade, 2 * width)
    return np.asarray(canvas.reduce(2), "f4") / 255


def _foam(chance: Chance, shape: Shape) -> Array:
    """The walls between bubbles, cells or grains."""
    seeds = np.ones(shape, bool)
    columns, rows = _places(chance, shape, chance.scale(2, 14)).astype(int).T
    seeds[rows % shape[0], columns % shape[1]] = False
    nearest = ndimage.distance_transform_edt(seeds, None, False, True)
    cells = nearest[0] * shape[1] + nearest[1]
    walls = (cells != np.roll(cells, 1, 0)) | (cells != np.roll(cells, 1, 1))
    return (ndimage.gaussian_filter(walls.astype("f4"), chance.scale(0.4, 2)) * 2).clip(0, 1)


def _fringes(chance: Chance, shape: Shape) -> Array:
    """Holograms, gratings, fingerprints and the lines of a raster."""
    rows, columns = np.indices(shape, "f4")
    turn = chance.pick({0: 1, chance.uniform(0, np.pi): 2})
    along = rows * np.cos(turn) + columns * np.sin(turn)
    along += chance.scale(0.1, 30) * chance.field(shape, chance.scale(10, 60))
    return (1 + np.sin(2 * np.pi * along / chance.scale(2.5, 40))) * chance.scale(0.05, 0.5)


def _branches(chance: Chance, shape: Shape) -> Array:
    """Roots, vessels, neurons and fractals."""
    canvas = Image.new("L", (2 * shape[1], 2 * shape[0]))
    pen, bend, step = ImageDraw.Draw(canvas), chance.scale(0.05, 1.2), chance.scale(4, 14)
    starts = chance.uniform(0, canvas.size, (int(chance.scale(1, 12)), 2))
    tips = [(start, chance.uniform(0, 7), chance.scale(2, 14)) for start in starts]
    for _ in range(int(chance.scale(8, 300))):
        start, heading, width = tips[chance.integers(len(tips))]
        turns = heading + chance.normal(0, 0.7) + chance.normal(0, bend, 12).cumsum()
        path = start + step * np.c_[np.cos(turns), np.sin(turns)].cumsum(0)
        pen.line([*start.tolist(), *path.ravel().tolist()], 255, max(int(width), 2))
        tips += [(path[at], turns[at], 0.8 * width) for at in (5, 11)]
    return np.asarray(canvas.reduce(2), "f4") / 255


def _cracks(chance: Chance, shape: Shape) -> Array:
    height = chance.field(shape, chance.scale(2, 20))
    return np.exp(-((height / chance.scale(0.03, 0.3)) ** 2))


def matter(chance: Chance, shape: Shape) -> Array:
    """Anything dark but print, as shares of full shade."""
    kinds = {_objects: 12, _foam: 1.5, _fringes: 2, _branches: 2.5, _cracks: 1}
    shade = chance.pick(kinds)(chance, shape)
    if chance.sometimes(0.3):  # It fills only a part of the field.
        shade = shade * (chance.field(shape, chance.scale(20, 80)) > chance.uniform(-0.8, 1.2))
    if chance.sometimes(0.2):
        shade = np.maximum(shade, _objects(chance, shape))
    return shade.astype("f4")


def dark_objects(chance: Chance, shape: Shape) -> Array:
    """Bright-field and electron micrographs, and photographs of things on a white table."""
    shade = matter(chance, shape)
    if chance.sometimes(0.4):
        shade *= np.exp(chance.scale(0.05, 0.5) * chance.field(shape, chance.scale(0.7, 5)))
    shade = ndimage.gaussian_filter(shade, chance.scale(0.4, 2))
    if chance.sometimes(0.3):
        shade -= chance.uniform(0.3, 1) * ndimage.gaussian_filter(shade, chance.scale(1.5, 4))
    ground = chance.scale(0.003, 0.2) * chance.field(shape, chance.scale(3, 60), 1)
    image = detectors.camera(chance, np.exp(ground - shade * chance.scale(0.3, 4)) * 5)
    image = detectors.process(chance, image)
    return drawings.annotate(chance, image) if min(shape) > 80 and chance.sometimes(0.25) else image
