"""Which axes of an image hold its planes, and how to reach one plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from .arrays import as_image, load
from .errors import ImpulseError
from .nodata import Blanked, NoData, as_stored, mask_of
from .types import Array, Index, Sliceable, Window


@dataclass(frozen=True)
class Layout:
    """An image's shape, read as a set of planes."""

    shape: tuple[int, ...]
    channel_axis: int | None = None
    alpha: bool = False

    @classmethod
    def of(
        cls, shape: Sequence[int], channel_axis: int | None = None, alpha: bool | None = None
    ) -> "Layout":
        """Check the axes. Unless told, the last of 2 or 4 channels on the last axis is alpha."""
        shape, axes = tuple(shape), len(shape)
        if channel_axis is None:
            if alpha:
                raise ImpulseError("An image with alpha needs a channel_axis.")
            return cls(shape)
        if axes < 3:
            raise ImpulseError(f"An image of shape {shape} has no axis to spare for channels.")
        if not isinstance(channel_axis, Integral) or not -axes <= channel_axis < axes:
            raise ImpulseError(
                f"channel_axis must be a whole number from {-axes} to {axes - 1}, "
                f"not {channel_axis!r}."
            )
        channel_axis = int(channel_axis) % axes
        if alpha is None:
            alpha = channel_axis == axes - 1 and shape[channel_axis] in (2, 4)
        return cls(shape, channel_axis, alpha)

    @cached_property
    def plane_axes(self) -> tuple[int, int]:
        *_, rows, columns = (axis for axis in range(len(self.shape)) if axis != self.channel_axis)
        return rows, columns

    @cached_property
    def index_axes(self) -> tuple[int, ...]:
        """The axes that an `Index` counts along, the channel axis among them."""
        return tuple(axis for axis in range(len(self.shape)) if axis not in self.plane_axes)

    @property
    def plane_shape(self) -> tuple[int, int]:
        rows, columns = self.plane_axes
        return self.shape[rows], self.shape[columns]

    @cached_property
    def whole_plane(self) -> Window:
        rows, columns = self.plane_shape
        return slice(0, rows), slice(0, columns)

    @property
    def channels(self) -> int:
        """The number of channels other than alpha."""
        if self.channel_axis is None:
            return 1
        count = self.shape[self.channel_axis]
        return count - 1 if self.alpha else count

    @property
    def is_colour(self) -> bool:
        """Whether the channels are the colours of a picture: three, on the last axis."""
        return self.channel_axis == len(self.shape) - 1 and self.channels == 3

    def indices(self) -> list[Index]:
        """Return every plane that may be changed: all but alpha, and none of an empty image."""
        if 0 in self.shape:
            return []
        sizes = list(self.shape)
        if self.channel_axis is not None:
            sizes[self.channel_axis] = self.channels
        return list(product(*(range(sizes[axis]) for axis in self.index_axes)))

    def moved(self, index: Index, axis: int, position: int) -> Index:
        """Return the plane that differs from `index` only in its position along an image axis."""
        at = self.index_axes.index(axis)
        return (*index[:at], position, *index[at + 1 :])

    def key(self, index: Index, window: Window | None = None) -> tuple[int | slice, ...]:
        """Return the subscript that selects a plane, or a window of it, from the image."""
        parts: dict[int, int | slice] = dict(zip(self.index_axes, index, strict=True))
        parts.update(zip(self.plane_axes, window or self.whole_plane, strict=True))
        return tuple(parts[axis] for axis in range(len(self.shape)))


@dataclass(frozen=True)
class PlaneView:
    """One plane of an image, which reads only the windows that are asked for."""

    source: Sliceable
    layout: Layout
    index: Index

    @property
    def shape(self) -> tuple[int, int]:
        return self.layout.plane_shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def __getitem__(self, window: Window) -> Array:
        return load(self.source[self.layout.key(self.index, window)])


@dataclass(frozen=True)
class Planes:
    """An image, indexed by plane. With `nodata`, a plane reads as floats, with NaN for those."""

    source: Sliceable
    layout: Layout
    nodata: NoData | None = None

    @classmethod
    def of(
        cls,
        image: object,
        channel_axis: int | None = None,
        alpha: bool | None = None,
        nodata: float | None = None,
        name: str = "image",
    ) -> "Planes":
        """Check a caller's image. The masked values of a masked array are no data either."""
        source, mask = as_image(image, name), mask_of(image)
        layout = Layout.of(source.shape, channel_axis, alpha)
        if nodata is None and mask is None:
            return cls(source, layout)
        value = None if nodata is None else as_stored(nodata, source.dtype)
        read_mask = None if mask is None else PlaneMasks.of(mask, layout).read
        return cls(source, layout, NoData(source.dtype, value, read_mask))

    def __getitem__(self, index: Index) -> Sliceable:
        stored = self.stored(index)
        return Blanked(stored, index, self.nodata) if self.nodata else stored

    def stored(self, index: Index) -> PlaneView:
        """Return the plane with every value as it is stored."""
        return PlaneView(self.source, self.layout, index)


@dataclass(frozen=True)
class PlaneMasks:
    """A mask for every plane of an image, given for one plane, one channel or all of it."""

    source: Sliceable
    layout: Layout
    axes: tuple[int, ...]
    """The axes of the image that the mask has."""

    @classmethod
    def of(cls, mask: object, layout: Layout, name: str = "mask") -> "PlaneMasks":
        source = as_image(mask, name)
        every = tuple(range(len(layout.shape)))
        spatial = tuple(axis for axis in every if axis != layout.channel_axis)
        shapes = {
            tuple(layout.shape[axis] for axis in axes): axes
            for axes in (every, spatial, layout.plane_axes)
        }
        if tuple(source.shape) not in shapes:
            allowed = " or ".join(map(str, shapes))
            raise ImpulseError(f"The {name} has shape {source.shape}, but must have {allowed}.")
        return cls(source, layout, shapes[tuple(source.shape)])

    def read(self, index: Index, window: Window) -> Array:
        """Return the mask for a window of a plane, as booleans."""
        key = self.layout.key(index, window)
        part = load(self.source[tuple(key[axis] for axis in self.axes)])
        return np.ascontiguousarray(part != 0)


def spread(items: Sequence[Any], most: int) -> list[Any]:
    """Return a fixed sample: the middle item of each of `most` equal shares."""
    count = min(most, len(items))
    return [items[(2 * share + 1) * len(items) // (2 * count)] for share in range(count)]
