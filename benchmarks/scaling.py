"""Time and memory against size."""

import time
import tracemalloc

import numpy as np
from measuring import clean_sample, named_call, seconds, tiled

import napari_impulse as impulse
from napari_impulse._core.types import Array
from napari_impulse._methods.table import METHODS

SMALL, LARGE = 512, (2048, 3072)
DENSITIES = (0.01, 0.5)
ROUNDS = 3
FRAMES = 5


def noisy_for(name: str, side: int, density: float | None = None) -> Array:
    """A 16-bit image with the noise that the method is for, by default at a usual density."""
    method = METHODS[name]
    sample, kind, usual = "photograph", "salt_pepper", 0.3
    if method.images in ("bilevel", "scan"):
        sample, kind, usual = "page", "flip", 0.05
    elif name in ("hot_pixels", "stack_outliers"):
        sample, kind, usual = "fluorescence", "hot_pixels", 0.002
    elif name == "random_valued":
        kind = "random_valued"
    clean = tiled(clean_sample(sample), side).astype(np.uint16)
    clean = np.stack([clean] * FRAMES) if method.images == "stack" else clean
    return impulse.add_noise(clean, usual if density is None else density, kind, rng=0)[0]


def growth(name: str, density: float) -> float:
    """The processor time on ten mirror images, which differ only in size, over that on one."""
    small = noisy_for(name, SMALL, density)
    large = np.pad(small, [(0, 0)] * (small.ndim - 2) + [(0, SMALL), (0, 4 * SMALL)], "symmetric")
    on_small, on_large = named_call(name, small), named_call(name, large)
    on_small()
    ratios = []
    for _ in range(ROUNDS):
        calls = on_small, on_large, on_small
        before, long, after = (seconds(call, time.process_time) for call in calls)
        ratios.append(2 * long / (before + after))
    return float(np.median(ratios))


def peak_bytes(name: str, noisy: Array) -> int:
    tracemalloc.start()
    named_call(name, noisy)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling_row(name: str) -> tuple[str, ...]:
    """On one thread, because the memory peaks of two coincide only by chance."""
    impulse.set_threads(1)
    ratios = [f"{growth(name, density):.1f}" for density in DENSITIES]
    small, large = (noisy_for(name, side) for side in LARGE)
    lower, higher = peak_bytes(name, small), peak_bytes(name, large)
    impulse.set_threads(None)
    slope = (higher - lower) / (large.nbytes - small.nbytes)
    return f"`{name}`", *ratios, f"{slope:.1f}", f"{(higher - slope * large.nbytes) / 1e6:.0f}"
