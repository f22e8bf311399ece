"""Before, after and overlay pictures of a result."""

from dataclasses import dataclass

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import ndimage

from .._core.arrays import contrast_limits, to_plane
from .._core.classes import CLASS_COLOURS, CLASS_NAMES
from .._core.layout import Layout, Planes
from .._core.types import Array, Index, Sliceable, Window

_OVERLAY_DIMMING = 0.55


@dataclass(frozen=True)
class Crop:
    """A window of the middle plane: its three colours if it has them, else its first channel."""

    layout: Layout
    indices: tuple[Index, ...]
    window: Window

    @classmethod
    def middle_plane(cls, layout: Layout) -> "Crop":
        index, axis = (
            tuple(layout.shape[axis] // 2 for axis in layout.index_axes),
            layout.channel_axis,
        )
        if axis is None:
            return cls(layout, (index,), layout.whole_plane)
        channels = range(3 if layout.channels == 3 else 1)
        return cls(
            layout, tuple(layout.moved(index, axis, c) for c in channels), layout.whole_plane
        )

    def busiest(self, noise_map: Sliceable, side: int) -> "Crop":
        """Narrow a whole plane to the square with the most flagged pixels."""
        flagged = self.read(noise_map).any(axis=-1).astype(np.float32)
        counts = ndimage.uniform_filter(flagged, side, mode="constant")
        centre = np.unravel_index(counts.argmax(), counts.shape)
        rows, columns = (
            slice(start, min(start + side, size))
            for at, size in zip(centre, flagged.shape, strict=True)
            for start in [max(0, min(int(at) - side // 2, size - side))]
        )
        return Crop(self.layout, self.indices, (rows, columns))

    def read(self, image: Sliceable) -> Array:
        planes = Planes(image, self.layout)
        parts = [planes[index][self.window] for index in self.indices]
        return to_plane(np.stack(parts, axis=-1), np.dtype(np.float64))


def to_picture(pixels: Array, limits: tuple[float, float]) -> Array:
    """8-bit RGB from what a crop read."""
    scaled = np.nan_to_num((pixels - limits[0]) / (limits[1] - limits[0])).clip(0, 1)
    return np.broadcast_to(np.rint(255 * scaled), (*scaled.shape[:2], 3)).astype(np.uint8)


def with_overlay(picture: Array, classes: Array) -> Array:
    marked: Array = (picture.mean(axis=-1, keepdims=True) * _OVERLAY_DIMMING).repeat(3, axis=-1)
    for value, colour in CLASS_COLOURS.items():
        marked[classes.max(axis=-1) == value] = 255 * np.array(to_rgb(colour))
    return marked.astype(np.uint8)


def triptych(
    crop: Crop,
    noisy: Sliceable,
    cleaned: Sliceable,
    noise_map: Sliceable,
    limits: tuple[float, float] | None = None,
) -> dict[str, Array]:
    limits = limits or contrast_limits(crop.read(cleaned))
    after = to_picture(crop.read(cleaned), limits)
    return {
        "Before": to_picture(crop.read(noisy), limits),
        "After": after,
        "Changed pixels": with_overlay(after, crop.read(noise_map)),
    }


def triptych_figure(pictures: dict[str, Array], title: str) -> Figure:
    figure = Figure(figsize=(15, 5.8), dpi=110, layout="constrained")
    figure.suptitle(title, parse_math=False)
    for number, (name, picture) in enumerate(pictures.items(), 1):
        axes = figure.add_subplot(1, len(pictures), number, title=name)
        axes.imshow(picture, interpolation="nearest")
        axes.set_axis_off()
    keys = [Patch(color=CLASS_COLOURS[value], label=name) for value, name in CLASS_NAMES.items()]
    figure.legend(handles=keys, loc="outside lower right", ncols=len(keys), frameon=False)
    return figure
