"""Small test images."""

import numpy as np
from skimage import data


def photo(size=96):
    """A detailed part of a photograph, with no pixel at 0 or 255."""
    return data.camera()[100 : 100 + size, 180 : 180 + size].clip(5, 250)


def scene(shape, seed=0):
    """Waves, an edge and grain in uint8, with no pixel at 0 or 255."""
    rng = np.random.default_rng(seed)
    rows, columns = np.indices(shape[-2:])
    waves = 110 + 50 * np.sin(rows / 7 + seed) * np.cos(columns / 9)
    waves += 50 * (np.sin((rows + 2 * columns) / 23) > 0.5)
    return (waves + rng.normal(0, 2, shape)).clip(5, 250).astype(np.uint8)


def drawing(shape, seed=0):
    """Bars and boxes of black ink (False) on white paper (True)."""
    rng = np.random.default_rng(seed)
    page = np.ones(shape, bool)
    height, width = shape[-2:]
    for _ in range(height * width // 400):
        top, left = rng.integers(height), rng.integers(width)
        rows, columns = rng.permutation([rng.integers(3, 6), rng.integers(8, 24)])
        page[..., top : top + rows, left : left + columns] = False
    return page


def salted(image, density, seed=0, low=0, high=255):
    draw = np.random.default_rng(seed).random(image.shape)
    noisy = np.where(draw < density / 2, low, np.where(draw < density, high, image))
    return noisy.astype(image.dtype)


def flipped(page, density, seed=0):
    return page ^ (np.random.default_rng(seed).random(page.shape) < density)


def psnr(reference, image, peak=255):
    error = np.mean((reference.astype(float) - image) ** 2)
    return 10 * np.log10(peak**2 / max(error, 1e-12))
