"""Offline samples, each with its clean reference. Files are read on first use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.resources import files

import numpy as np

from .._core.types import Array
from .._noise import add_noise


@dataclass(frozen=True)
class Sample:
    title: str
    load: Callable[[], tuple[Array, Array]]
    """Returns the clean image and the noisy one."""
    channel_axis: int | None = None


def _from_scikit_image(name: str, density: float) -> tuple[Array, Array]:
    from skimage import data

    clean = getattr(data, name)()
    return clean, add_noise(clean, density, rng=0)[0]


def _read(name: str, mode: str = "L") -> Array:
    import tifffile
    from PIL import Image

    with (files("napari_impulse_assets") / "sample_data" / name).open("rb") as file:
        if name.endswith(".tif"):
            return tifffile.imread(file)
        return np.array(Image.open(file).convert(mode))


def _from_sample_data(clean: str, noisy: str) -> tuple[Array, Array]:
    return _read(clean), _read(noisy)


def _dusty_scan() -> tuple[Array, Array]:
    """The dust is stored apart, since a second copy of the paper's grain would be large."""
    clean, light = _read("scan_clean.jpg", "RGB"), _read("scan_dust.png") / 255
    return clean, np.rint(clean * light[..., None]).astype(np.uint8)


SAMPLES = {
    "photograph": Sample(
        "Photograph with salt and pepper", partial(_from_scikit_image, "camera", 0.3)
    ),
    "fluorescence": Sample(
        "Fluorescence stack with hot pixels",
        partial(_from_sample_data, "cells_clean.tif", "cells_hot_pixels.tif"),
    ),
    "page": Sample(
        "Speckled page", partial(_from_sample_data, "page_clean.png", "page_speckled.png")
    ),
    "dusty_scan": Sample("Colour scan with dust", _dusty_scan, channel_axis=-1),
    "colour": Sample(
        "Colour photograph with salt and pepper",
        partial(_from_scikit_image, "chelsea", 0.2),
        channel_axis=-1,
    ),
}
