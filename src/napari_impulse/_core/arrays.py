"""Accept arrays of any dtype and origin, and convert them to what kernels work on."""

from typing import Any, cast

import numpy as np

from .errors import ImpulseError
from .types import Array, Plane, Sliceable

_FLOAT32_SMALLEST = 1e-12
"""In an image of smaller values, squared differences vanish in float32."""
_FLOAT32_LARGEST = 1e12
"""In one of larger values, they overflow."""
_CONTRAST_PERCENTILES = (0.1, 99.9)
"""Shown as black and white, so that the few brightest pixels do not set the contrast."""


class OnDemand:
    """Marks an array of our own that, like a zarr array, reads only the part it is sliced to."""


def _comes_from(image: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(image).__mro__)


def is_dask(image: object) -> bool:
    return _comes_from(image, "dask")


def is_lazy(image: object) -> bool:
    """Return whether this is a dask, zarr or on-demand array, told without importing a library."""
    return is_dask(image) or _comes_from(image, "zarr") or isinstance(image, OnDemand)


def as_image(image: object, name: str = "image") -> Sliceable:
    """Return a real-valued array of two or more axes. A lazy array stays lazy.

    A mask is dropped: `Planes.of` keeps it.
    """
    if _comes_from(image, "xarray"):
        image = getattr(image, "data", image)
    if is_lazy(image) and hasattr(image, "dtype"):
        array = cast(Sliceable, image)
        if any(np.isnan(size) for size in array.shape):
            raise ImpulseError(f"The {name} has no known shape: call compute_chunk_sizes() first.")
    else:
        try:
            array = np.asarray(image)
        except ValueError as error:
            raise ImpulseError(f"The {name} is not a rectangular array.") from error
    if array.dtype.kind not in "buif" or array.dtype.itemsize > 8:
        raise ImpulseError(
            f"The {name} must be an array of booleans, integers or floats, not of {array.dtype}."
        )
    if len(array.shape) < 2:
        raise ImpulseError(f"The {name} needs at least two axes, but its shape is {array.shape}.")
    return array


def load(part: Any) -> Array:
    """Bring a slice into memory. Reading happens on this thread, so it is safe inside a task."""
    if not is_dask(part):
        return np.asarray(part)
    held_by_cluster = any(
        _comes_from(task, "distributed")
        for layer in part.dask.layers.values()
        if layer.is_materialized()
        for task in layer.values()
    )
    return np.asarray(part.compute(scheduler=None if held_by_cluster else "synchronous"))


def working_dtype(dtype: np.dtype[Any], minimum: float, maximum: float) -> np.dtype[Any]:
    """Return the narrowest float type that holds these values exactly and can square them."""
    magnitude = max(abs(minimum), abs(maximum))
    in_range = magnitude == 0 or _FLOAT32_SMALLEST < magnitude < _FLOAT32_LARGEST
    return np.dtype(np.float32 if np.can_cast(dtype, np.float32) and in_range else np.float64)


def to_plane(raw: Array, dtype: np.dtype[Any]) -> Plane:
    """Copy stored values into a working plane, in which infinities are NaN too."""
    if raw.dtype.kind == "b":
        raw = raw.view(np.uint8) != 0  # Pillow's 1-bit images store True as the byte 255.
    with np.errstate(invalid="ignore"):  # Converting a signalling NaN would warn.
        plane = raw.astype(dtype, order="C")
    if raw.dtype.kind == "f":
        plane[~np.isfinite(plane)] = np.nan
    return plane


def finite_range(raw: Array) -> tuple[float, float, bool]:
    """Return the least and greatest finite value (inf, -inf if none), and if all are finite."""
    if raw.size == 0:
        return np.inf, -np.inf, True
    minimum, maximum = float(raw.min()), float(raw.max())
    if np.isfinite(minimum) and np.isfinite(maximum):
        return minimum, maximum, True
    minimum, maximum, _ = finite_range(raw[np.isfinite(raw)])
    return minimum, maximum, False


def contrast_limits(cleaned: Array) -> tuple[float, float]:
    """Return limits from the cleaned pixels, so that spikes do not darken the picture."""
    low, high, _ = finite_range(cleaned)
    if low > high:  # No pixel is finite.
        return 0, 1
    if low == high:
        return low - 1, low + 1
    black, white = np.nanpercentile(cleaned, _CONTRAST_PERCENTILES)
    return (black, white) if black < white else (low, high)
