"""Flat fields and smooth edges with evident defects, as people make them to try a filter on."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from .chance import Array, Chance, Shape
from .frames import Frame

_VARIANTS = 4
_NOISELESS_SIGMAS = 300
"""How tall a defect counts as where there is no noise to measure it against."""
_MOST_NOISELESS = 12
"""More defects on a blank frame look like counts."""


def _edge(chance: Chance, shape: Shape) -> Array:
    """Return a step from 0 to 1, a few pixels wide."""
    angle = chance.pick({0: 1, np.pi / 2: 1, chance.uniform(0, np.pi): 2})
    rows, columns = np.indices(shape) - (chance.uniform(0.3, 0.7, 2) * shape)[:, None, None]
    return (
        1 + np.tanh((rows * np.cos(angle) + columns * np.sin(angle)) / chance.scale(1.5, 8))
    ) / 2


def _defects(chance: Chance, shape: Shape, count: int) -> Array:
    """Return single pixels and small squares, in sigmas."""
    if chance.sometimes(0.25):
        heights = chance.scale(3, 10) * (1 + chance.pareto(chance.uniform(0.9, 1.5), count))
    else:
        heights = chance.scale(8, 1000) * chance.uniform(1, chance.scale(1.001, 20), count)
    heights *= np.where(chance.random(count) < chance.pick({0: 5, 0.5: 1, 1: 2}), -1, 1)
    sides = np.ones(count, int)
    if count < 60 and chance.sometimes(0.35):
        sides = chance.integers(1, 4, count)
    excess = np.zeros(shape)
    for (top, left), side, height in zip(
        chance.integers(0, shape, (count, 2)), sides, heights, strict=True
    ):
        excess[top : top + side, left : left + side] = height
    return excess


def plain_frames(seed: int) -> Iterator[Frame]:
    """Yield one ground, as it is and with several sets of defects."""
    chance = Chance(seed, 6)
    shape = tuple(chance.scale(12, 400, 2).astype(int).tolist())
    kind = chance.pick({"blank": 2, "grain": 5, "edge": 3})
    grain = chance.white(shape) * (kind != "blank")
    edge = _edge(chance, shape) * chance.scale(20, 3000) * (kind == "edge")
    counts_per_sigma = chance.scale(2, 30)
    for variant in range(_VARIANTS):
        count = 1 + int(grain.size * chance.scale(1e-4, 0.025))
        if kind == "blank":
            count = chance.integers(1, _MOST_NOISELESS)
        excess = _defects(chance, shape, count) * (variant > 0)
        if variant and kind == "edge":  # Chance seldom puts one on the slope.
            slope = ndimage.morphological_gradient(edge, 3).ravel()
            places = chance.choice(slope.size, 3, p=slope / slope.sum())
            excess.flat[places] = (slope[places] * chance.scale(0.2, 2, 3)).clip(12)
        sizes = (excess != 0) * _NOISELESS_SIGMAS if kind == "blank" else np.abs(excess)
        image = np.rint(counts_per_sigma * (grain + edge + excess)).astype("f4")
        yield Frame(image, sizes, False)
