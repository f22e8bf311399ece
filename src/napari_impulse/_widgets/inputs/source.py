"""An image with its place in the world, detached from its layer."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from ..._core.arrays import is_dask, is_lazy
from ..._core.layout import Layout
from ..._core.types import Array

Box: TypeAlias = tuple[slice, ...]
"""A slice with an explicit start and stop for each axis of a layer. RGB's last axis is not one."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """What a layer held when a button was pressed, or a box cut from that."""

    layer: Any
    name: str
    data: Any
    """At full resolution."""
    rgb: bool
    channel_axis: int | None
    placement: dict[str, Any]
    """The keywords that put another layer exactly on this one."""
    linear: Array
    """The scale, rotation and shear of the placement, as a matrix."""
    look: dict[str, Any]
    limits: tuple[float, float] | None
    smaller_levels: tuple[Any, ...] = ()
    whole: "Source | None" = None
    box: Box | None = None
    """Where this lies in `whole`, if it is a part."""

    @property
    def shape(self) -> tuple[int, ...]:
        """Without the colour axis of an RGB layer."""
        return tuple(self.data.shape[:-1] if self.rgb else self.data.shape)

    @property
    def layout(self) -> Layout:
        return Layout.of(self.data.shape, self.channel_axis)

    @property
    def lazy(self) -> bool:
        return is_lazy(self.data)

    @property
    def everything(self) -> Box:
        return tuple(slice(0, size) for size in self.shape)

    @property
    def corner(self) -> tuple[int, ...]:
        """Where this lies in the whole image, along every axis of the data."""
        return tuple(side.start for side in self.box or self.everything) + (0,) * self.rgb

    @property
    def subscript(self) -> str:
        """Nothing for a whole image."""
        return subscript(self.box) if self.box else ""

    def part(self, box: Box) -> "Source":
        """The box, still in its place. A lazy image is not read."""
        if box == self.everything:
            return self
        shift = self.linear @ [side.start for side in box]
        return replace(
            self,
            data=cut(self.data, box),
            placement=self.placement | {"translate": self.placement["translate"] + shift},
            smaller_levels=(),
            whole=self,
            box=box,
        )

    def flattened(self, noise_map: Any) -> Any:
        """A map as an overlay needs it: an RGB pixel takes the highest class of its channels."""
        return noise_map.max(axis=-1) if self.rgb else noise_map


def as_dask(data: Any) -> Any:
    import dask.array as da

    return data if is_dask(data) else da.from_array(data, name=False)


def sliceable(data: Any) -> Any:
    """A NumPy or dask array, which can be sliced and transposed without being read."""
    return np.asarray(data) if isinstance(data, np.ndarray) else as_dask(data)


def cut(data: Any, box: Box) -> Any:
    """Slicing a zarr array would read it."""
    return (as_dask(data) if is_lazy(data) else data)[box]


def subscript(box: Box) -> str:
    """The box as Python writes it."""
    return f"[{', '.join(f'{side.start}:{side.stop}' for side in box)}]"


def contains(outer: Box, inner: Box) -> bool:
    return all(a.start <= b.start and b.stop <= a.stop for a, b in zip(outer, inner, strict=True))


def box_shape(box: Box) -> tuple[int, ...]:
    return tuple(side.stop - side.start for side in box)


def with_channels(marks: Any, channel_map: Any) -> Any:
    """Undo `Source.flattened` for an overlay that may have been painted in since.

    A pixel that is still marked keeps the channels it had; a new one gets all three colours.
    """
    if tuple(channel_map.shape[:-1]) != tuple(marks.shape):
        return marks
    marks, colours = marks[..., None], np.arange(channel_map.shape[-1]) < 3
    kept = np.where(channel_map.any(axis=-1, keepdims=True), channel_map, marks * colours)
    return kept * (marks != 0)
