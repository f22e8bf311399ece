"""Pixels that hold no measurement: those of a `nodata` value, and a masked array's masked ones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import is_dask, to_plane
from .classes import UNTOUCHED
from .errors import ImpulseError
from .types import Array, Index, Plane, Sliceable, Window


@dataclass(frozen=True)
class NoData:
    """Which pixels of an image, stored as `dtype`, hold no measurement."""

    dtype: np.dtype[Any]
    value: float | None
    read_mask: Callable[[Index, Window], Array] | None
    """Returns the masked pixels in a window of a plane, if the image has a mask."""

    @property
    def float_dtype(self) -> np.dtype[Any]:
        return np.result_type(self.dtype, np.float32)

    def blank(self, stored: Array, index: Index, window: Window) -> Plane:
        """Return a window of a plane as floats, with NaN for these pixels."""
        plane = to_plane(stored, self.float_dtype)
        if self.value is not None:
            plane[plane == self.value] = np.nan
        if self.read_mask:
            plane[self.read_mask(index, window)] = np.nan
        return plane

    def avoid(self, image: Array, noise_map: Array) -> None:
        """Move any repair that fell on the value one step up, or it would read as no data."""
        if self.value is None:
            return
        hit = (image == self.value) & (noise_map != UNTOUCHED)
        if hit.any():
            values = image[hit]
            image[hit] = np.nextafter(values, np.inf) if self.dtype.kind == "f" else values + 1


def as_stored(value: float, dtype: np.dtype[Any]) -> float:
    """Return a no-data value as `dtype` holds it: float32 rounds -9999.9, and uint8 refuses -1."""
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            return float(dtype.type(value))
    low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    if value % 1 or not low <= value <= float(high):
        raise ImpulseError(
            f"nodata must be a whole number from {low} to {high} for an image of {dtype.name}, "
            f"not {value:.12g}."
        )
    return value


@dataclass(frozen=True)
class Blanked:
    """A stored plane that reads as floats, with NaN where it has no data."""

    stored: Sliceable
    index: Index
    nodata: NoData

    @property
    def shape(self) -> tuple[int, ...]:
        return self.stored.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.nodata.float_dtype

    def __getitem__(self, window: Window) -> Plane:
        return self.nodata.blank(self.stored[window], self.index, window)


def mask_of(image: Any) -> Any:
    """Return the mask of a NumPy masked array, or of a dask array of them, or else None."""
    if isinstance(image, np.ma.MaskedArray):
        return np.ma.getmaskarray(image).copy()
    if is_dask(image) and isinstance(image._meta, np.ma.MaskedArray):
        import dask.array as da

        return da.ma.getmaskarray(image)
    return None


def masked_like(image: Any, cleaned: Any, noise_map: Any) -> Any:
    """Give a result the mask of its image, if that has one, except where it was filled."""
    mask = mask_of(image)
    if mask is None:
        return cleaned
    mask = mask & (noise_map == UNTOUCHED)
    if is_dask(cleaned):
        import dask.array as da

        return da.ma.masked_array(cleaned, mask)
    masked = np.ma.array(image, copy=True, mask=mask, keep_mask=False)  # With its fill value.
    masked.data[...] = cleaned
    return masked
