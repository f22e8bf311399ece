"""Small simulated camera frames. None of them comes from the simulator that trains the network."""

import numpy as np
from scipy import ndimage


def cells(shape=(160, 160), seed=0):
    """A smooth scene from 0 to 1, of which about a third is foreground."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 9)
    return ndimage.gaussian_filter((field / field.std() - 0.4).clip(0, 1), 2)


def exposed(light, seed=0):
    rng = np.random.default_rng(seed)
    return (100 + rng.poisson(light) + rng.normal(0, 2, light.shape)).astype(np.uint16)


def lattice(shape, step=23, start=7):
    mask = np.zeros(shape, bool)
    mask[..., start::step, start::step] = True
    return mask


def spot(shape, row, column, sigma):
    rows, columns = np.indices(shape)
    return np.exp(-((rows - row) ** 2 + (columns - column) ** 2) / (2 * sigma**2))
