"""What lies on a page besides its print. Values are the share of each pixel that it covers."""

import numpy as np
from scipy import ndimage

from ..chance import Array, Chance, Shape
from .textures import texture

_FRAME = 20
"""Room for the largest mote at the edge, in pixels."""


def motes(chance: Chance, shape: Shape, places: Array, largest: float, oval: float = 0) -> Array:
    """Return round, oval and ragged motes, with areas of up to `largest` pixels."""
    cover = np.zeros(np.add(shape, 2 * _FRAME), "f4")
    hard_edged = chance.sometimes(0.5)
    smallest = chance.pick({1: 3, min(4, largest): 1, largest / 2: 0.5, largest: 0.5})
    ragged = chance.uniform(0, 0.7)
    oval = oval or chance.pick({0: 1, 0.15: 1, 0.35: 1, 0.5: 0.5})
    centred = chance.sometimes(0.15)
    areas = chance.scale(max(smallest, 1), largest + 0.01, len(places))
    for area, centre in zip(areas, places, strict=True):
        reach = min(int(area**0.5) + 2, _FRAME - 1)
        stretch = np.exp(chance.normal(0, oval))
        rotation = chance.uniform(0, 4)
        steps = np.arange(-reach, reach + 1)
        points = steps[:, None] + 1j * steps
        if not centred:
            points += complex(*chance.uniform(-0.5, 0.5, 2))
        points *= np.exp(1j * rotation)
        away = np.hypot(points.real * stretch, points.imag / stretch)
        if not centred:
            away += ragged * chance.uniform(-1, 1, away.shape)
        edge = np.partition(away.ravel(), round(area) - 1)[round(area) - 1]
        y, x = centre + _FRAME - reach
        place = cover[y : y + len(away), x : x + len(away)]
        mote = away <= edge + 1e-6 if hard_edged else (edge + 0.8 - away).clip(0, 1)
        np.maximum(place, mote, out=place)
    return cover[_FRAME:-_FRAME, _FRAME:-_FRAME]


def anywhere(chance: Chance, shape: Shape, count: float) -> Array:
    """Return about so many places, each as likely as any other."""
    return chance.integers(0, shape, (chance.poisson(count), 2))


def dust(chance: Chance, shape: Shape, largest: float, share: float) -> Array:
    """Return motes that lie evenly, on this share of the pages."""
    cover = np.zeros(shape, "f4")
    megapixels = max(shape[0] * shape[1] / 1e6, 0.2)
    if chance.sometimes(share):
        places = anywhere(chance, shape, megapixels * chance.scale(15, 800))
        cover = motes(chance, shape, places, largest)
    if chance.sometimes(share / 6):
        places = anywhere(chance, shape, megapixels * chance.scale(100, 1200))
        cover = np.maximum(cover, motes(chance, shape, places, chance.uniform(1, 6)))
    return cover


def _grains(chance: Chance, heights: Array, size: float, stretch: Shape = (1, 1)) -> Array:
    """Return the peaks of a random field, of sigma 1, that rise above `heights`."""
    field = texture(chance, heights.shape, size)
    if chance.sometimes(0.5):
        field = 0.9 * field + 0.44 * texture(chance, heights.shape, 2.5 * size)
    if stretch != (1, 1):
        field = ndimage.uniform_filter(field, stretch)
        field /= field.std()
    return (chance.uniform(2, 5) * (field - heights) + 0.5).clip(0, 1)


def toner_clusters(chance: Chance, ink: Array, em: float) -> Array:
    """Return splashes of a few to dozens of specks."""
    centres = anywhere(chance, ink.shape, chance.scale(2, 10))
    splashes = [
        chance.normal(centre, chance.scale(4, 30, 2), (int(chance.scale(3, 50)), 2))
        for centre in centres
    ]
    places = np.vstack([centres, *splashes]).astype(int)
    inside = ((places >= 0) & (places < ink.shape)).all(1)
    return motes(chance, ink.shape, places[inside], chance.scale(3, max(8, em**2 / 60)))


def toner_clouds(chance: Chance, ink: Array, em: float) -> Array:
    """Return the haze of a copier or of microfilm, over print and paper alike."""
    clouds = texture(chance, ink.shape, chance.scale(15, 70)) * chance.uniform(0, 0.6)
    size = chance.scale(0.35, np.clip(em / 25, 0.6, 1.6))
    return _grains(chance, (chance.uniform(2.1, 3.6) - clouds).clip(min=1.5), size)


def _from_an_edge(chance: Chance, shape: Shape) -> Array:
    """Return each pixel's distance from one side of the page, which may lie a little askew."""
    rows, columns = np.indices(shape, "f4", sparse=True)
    across, along = (columns, rows) if chance.sometimes(0.7) else (rows, columns)
    if chance.sometimes(0.5):
        across = across.max() - across
    return across + along * np.float32(chance.normal(0, 0.015))


def shading(chance: Chance, ink: Array, em: float) -> Array:
    """Return the shadow of a gutter, which a threshold breaks into grains as it fades."""
    fading = _from_an_edge(chance, ink.shape) / chance.scale(5, 90) + chance.uniform(-1.5, 1.5)
    fading += texture(chance, ink.shape, chance.scale(8, 40)) * chance.uniform(0, 0.5)
    return _grains(chance, fading, chance.scale(0.4, 1.3))


def edge_crumbs(chance: Chance, ink: Array, em: float) -> Array:
    """Return the broken shadows of the edges of sheets, which run down a margin."""
    distance = _from_an_edge(chance, ink.shape)
    upright = np.ptp(distance[0]) > np.ptp(distance[:, 0])
    heights = np.full(ink.shape, 9, "f4")
    for _ in range(chance.integers(1, 5)):
        off_line = np.abs(distance - chance.scale(4, 130)) / chance.scale(1, 7)
        heights = np.minimum(heights, off_line + chance.uniform(-0.7, 1.3))
    heights += texture(chance, ink.shape, chance.scale(8, 40)) * chance.uniform(0.3, 1)
    # Among print, such a line would be a worn rule.
    heights[ndimage.maximum_filter(ink > 0.5, int(2 * em))] = 9
    length = int(chance.integers(1, 6))
    return _grains(chance, heights, chance.scale(0.5, 1.4), (length, 1) if upright else (1, length))


def fax_noise(chance: Chance, ink: Array, em: float) -> Array:
    """Return short dashes, in bands along the lines that were sent."""
    bands = texture(chance, ink.shape, chance.scale(1, 20))[:, :1] * chance.uniform(0.2, 0.7)
    heights = np.broadcast_to((chance.uniform(2.8, 3.8) - bands).clip(min=1.7), ink.shape)
    return _grains(chance, heights, chance.scale(0.3, 0.7), (1, int(chance.integers(2, 5))))


_GRIME = {toner_clusters: 2, toner_clouds: 3, shading: 1.3, edge_crumbs: 2, fax_noise: 1}


def grime(chance: Chance, ink: Array, em: float) -> Array:
    """Return one or two kinds of the dirt that comes in crowds."""
    kinds = [chance.pick(_GRIME) for _ in range(chance.integers(1, 3))]
    return np.max([kind(chance, ink, em) for kind in kinds], 0).astype("f4")
