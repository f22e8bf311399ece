"""Every method, and an image of any size with the noise that it is for."""

import numpy as np
from measuring import clean_sample, tiled

import napari_impulse as impulse
from napari_impulse._core.types import Array
from napari_impulse._methods.method import Method
from napari_impulse._methods.table import METHODS

NAMES = [*METHODS, "salt_pepper fast", "salt_pepper best"]
FRAMES = 5


def method_of(name: str) -> Method:
    return METHODS[name.split()[0]]


def noisy_for(name: str, side: int, density: float | None = None, saturated: bool = False) -> Array:
    """A 16-bit image with the noise that the method is for, by default at a usual density."""
    method = method_of(name)
    sample, kind, usual = "photograph", "salt_pepper", 0.3
    if method.images == "bilevel":
        sample, kind, usual = "page", "flip", 0.05
    elif method.name in ("hot_pixels", "stack_outliers"):
        sample, kind, usual = "fluorescence", "hot_pixels", 0.002
    elif method.name == "random_valued":
        kind = "random_valued"
    clean = tiled(clean_sample(sample), side).astype(np.uint16)
    if saturated:
        clean[side // 5 :] = clean.max()
    clean = np.stack([clean] * FRAMES) if method.images == "stack" else clean
    return impulse.add_noise(clean, usual if density is None else density, kind, rng=0)[0]
