"""What goes wrong in a detector. Places and heights know nothing of the scene."""

import numpy as np

from .chance import Array, Chance, Shape

_AROUND = np.indices((7, 7)).reshape(2, -1).T - 3
"""The offsets of the 7 x 7 pixels around one."""

Stamp = tuple[Array, Array]
"""Offsets, and their shares of the defect's height."""


def _cluster(chance: Chance) -> Stamp:
    """Return a few bad pixels that touch: a random walk, or a compact lump."""
    size = chance.pick({2: 6, 3: 4, 4: 4, 5: 2, 6: 2, 7: 0.5, 8: 0.5, 9: 1.5})
    if chance.sometimes(0.3):
        offsets = np.unique(chance.integers(-1, 2, (size, 2)).cumsum(0), axis=0)
    else:
        centre = chance.uniform(-0.5, 0.5, 2)
        if size == 9:  # A full square.
            centre = np.zeros(2)
        distances = np.hypot(*(_AROUND - centre).T)
        offsets = _AROUND[np.argsort(distances + chance.uniform(0, 0.4, len(_AROUND)))[:size]]
    unevenness = chance.pick({0: 2, 0.3: 4, 0.6: 2, 0.95: 1})
    if chance.sometimes(0.1):  # A hot pixel that warms its neighbours.
        return offsets, np.r_[1, chance.scale(0.011, 0.5, len(offsets) - 1)]
    return offsets, 1 + unevenness * chance.uniform(-1, 1, len(offsets))


def _soft_hit(chance: Chance, widest: float) -> Stamp:
    """Return charge that has spread from one or a few points."""
    shares = np.zeros(len(_AROUND))
    for middle in chance.normal(0, 0.55, (chance.pick({1: 3, 2: 2, 3: 1}), 2)).cumsum(0):
        squares = ((_AROUND - middle) ** 2).sum(1) / (2 * chance.uniform(0.25, widest) ** 2)
        shares += chance.uniform(0.3, 1) * np.exp(squares.min() - squares)
    return _AROUND, shares * np.exp(chance.normal(0, 0.15, len(shares))) / shares.max()


def _track(chance: Chance) -> Stamp:
    """Return the path of a particle along the sensor: a pixel wide, or blurred."""
    length = int(chance.scale(5, 45))
    rotation = chance.uniform(0, np.pi)
    if chance.sometimes(0.12):
        rotation = chance.choice([0, np.pi / 4, np.pi / 2])
    thick = chance.sometimes(0.4)
    steps_per_pixel = 3 if thick else 1
    curvature = chance.or_zero(0.15 / steps_per_pixel, 0.2)
    bends = chance.normal(0, curvature, length * steps_per_pixel).cumsum()
    path = (
        np.stack([np.sin(rotation + bends), np.cos(rotation + bends)], 1).cumsum(0)
        / steps_per_pixel
    )
    path += chance.random(2) - path.mean(0)
    unevenness = chance.uniform(0.05, 0.5)
    if not thick:
        offsets = np.unique(np.rint(path).astype(int), axis=0)
        return offsets, 1 + unevenness * chance.uniform(-1, 1, len(offsets))
    near = np.rint(path)[:, None] + _AROUND[np.abs(_AROUND).max(1) < 3]
    offsets = np.unique(near.reshape(-1, 2).astype(int), axis=0)
    squares = ((offsets[:, None] - path) ** 2).sum(2) / (2 * chance.uniform(0.3, 0.6) ** 2)
    shares = np.exp(-squares) @ np.exp(chance.normal(0, 1.5 * unevenness, len(path)))
    return offsets, shares / np.quantile(shares, 0.9)


def _stamp(excess: Array, place: Array, stamp: Stamp, height: float) -> None:
    offsets, shares = stamp
    at = place + offsets
    inside = ((at >= 0) & (at < excess.shape)).all(1) & (shares > 0.01)
    excess[tuple(at[inside].T)] += height * shares[inside]


def _places(chance: Chance, shape: Shape, density: float) -> Array:
    count = max(1, chance.poisson(np.prod(shape) * density))
    return chance.integers(0, shape, (count, 2))


def _heights(chance: Chance, count: int, noise: float, span: float) -> Array:
    kind = chance.pick({"wide": 5, "narrow": 2, "falling": 2, "range": 2})
    if kind == "wide":
        return noise * chance.scale(chance.scale(4, 10), chance.scale(40, 400), count)
    if kind == "falling":
        return noise * chance.scale(2, 10) * (1 + chance.pareto(chance.uniform(0.7, 2), count))
    least = noise * chance.scale(6, 300) if kind == "narrow" else span * chance.scale(0.2, 10)
    ratio = 1 if chance.sometimes(0.25) else chance.scale(1.001, 8)
    return least * chance.scale(1, ratio, count)


def bad_pixels(chance: Chance, image: Array, noise: float) -> Array:
    """Return what hot, dead and stuck pixels and cosmic rays add to an image of this noise."""
    excess = np.zeros(image.shape, "f4")
    span = max(float(np.ptp(image)), noise)
    density = chance.scale(*chance.pick({(3e-6, 1e-4): 3, (1e-4, 2e-3): 6, (2e-3, 0.05): 1.5}))
    if image.size < 5000:
        density = chance.scale(2e-4, 0.04)
    places = _places(chance, image.shape, density)
    at = tuple(places.T)
    heights = _heights(chance, len(places), noise, span)
    dark = chance.random(len(places)) < chance.pick({0: 7, 0.15: 1, 0.5: 1.3, 1: 0.7})
    kind = chance.pick({"added": 6, "dead": 3.5, "stuck": 1.5})
    below = 0 if chance.sometimes(0.4) else chance.scale(0.1, 300) * noise
    depth = image[at] - image.min() + below
    if kind == "stuck":
        heights = image.max() + below - image[at]
    if kind == "added":
        losses = heights
    else:
        least_loss = chance.choice([0.3, 0.9, 1])
        losses = depth * chance.uniform(least_loss, 1, len(places))
    heights = np.where(dark, -losses, heights)
    cluster_share = chance.or_zero(chance.uniform(0, 0.7), 0.5)
    track_share = chance.or_zero(chance.uniform(0, 0.3), 0.5)
    # Only a draw below 1 can give a shape, so that at most about 150 defects have one.
    draws = chance.random(len(places)) * max(1, len(places) / 150)
    for place, height, draw in zip(places, heights, draws, strict=True):
        if draw < cluster_share:
            _stamp(excess, place, _cluster(chance), height)
        elif 1 - track_share < draw < 1 and height > 0 and len(image) > 1:
            _stamp(excess, place, _track(chance), height)
        else:
            excess[tuple(place)] = height
    if chance.sometimes(0.04):  # An overflow, or a division by next to nothing.
        excess[tuple(places[0])] = span * chance.scale(100, 1e8)
    return excess


def blots(chance: Chance, image: Array) -> Array:
    """Add flat patches that are too large to pass for clusters."""
    image = image.copy()
    for top, left in chance.integers(0, image.shape, (chance.integers(1, 5), 2)):
        patch = image[top : top + chance.integers(4, 12), left : left + chance.integers(4, 12)]
        if min(patch.shape) >= 4:
            height = chance.choice([-1, 1]) * (np.ptp(image) + 1) * chance.scale(0.3, 30)
            patch[...] = height + (patch if chance.sometimes(0.5) else patch.mean())
    return image


def radiation(chance: Chance, image: Array, noise: float) -> Array:
    """Return what gamma rays add in a neutron or X-ray camera: many hits, most of them weak."""
    excess = np.zeros(image.shape, "f4")
    places = _places(chance, image.shape, chance.scale(3e-3, 0.08))
    least = noise * chance.scale(1, 5)
    heights = least * (1 + chance.pareto(chance.uniform(0.9, 1.8), len(places)))
    heights = heights.clip(max=noise * chance.scale(60, 1000))
    widest = chance.uniform(0.4, 0.8)
    soft_share = chance.uniform(-0.1, 0.6)
    stamps = [_soft_hit(chance, widest)[1] for _ in range(40)]
    spread = chance.random(len(places)) < soft_share
    np.add.at(excess, tuple(places[~spread].T), heights[~spread])
    at = (places[spread, None] + _AROUND) % image.shape
    shares = np.array(stamps)[chance.integers(0, len(stamps), len(at))]
    np.add.at(excess, (at[..., 0], at[..., 1]), heights[spread, None] * shares)
    return excess
