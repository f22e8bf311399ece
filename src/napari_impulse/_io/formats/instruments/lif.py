"""Leica's LIF."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import liffile
import numpy as np
from PIL import ImageColor

from ...._core.types import Array, Window
from ...frames import Frames, RawFrames
from ...image import FileProblem, Image, Spacing, hex_colour
from ...limits import ReadLimits, within_limits
from .opened import Opened
from .series import BlueFirst, from_metres, series_of

_BLUE_TAG = "3"
_WAVELENGTHS = ("λ", "Λ")


def _whole(file: Any, part: tuple[int, tuple[int, ...]]) -> Array:
    number, order = part
    return np.ascontiguousarray(file.images[number].asarray().transpose(order))


@dataclass(frozen=True, eq=False)
class _LoadedFrames(Frames):
    """Of an image with padded rows, or with its channels between its rows."""

    opened: Opened
    number: int
    order: tuple[int, ...]

    def read(self, frame: int, window: Window) -> Array:
        whole = self.opened.decoded(_whole, (self.number, self.order))
        return np.array(whole.reshape(-1, *self.frame_shape)[frame][window])


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    opened, images = Opened(liffile.LifFile, path), []
    for number, image in enumerate(opened.file.images):
        scanned = [] if image.is_flim else [d for d in image.dims if d[0] not in "CS"]
        if len(scanned) < 2 or not image.memory_block.size:
            notes.append(f"Left out, because it holds no planes of pixels: {image.path}.")
            continue
        limits.check(image.shape, streamed=limits.stream)
        if image.memory_block.offset + image.memory_block.size > path.stat().st_size:
            raise FileProblem("is truncated: it ends before its pixels do")
        plane = scanned[-2:]
        axes = [axis for axis in image.dims if axis not in (*plane, "S")] + plane
        channels = image.xml_element.findall("./Data/Image/ImageDescription/Channels/*")
        channels.sort(key=lambda channel: int(channel.get("BytesInc", 0)))
        frames = _frames(path, opened, number, axes, channels, limits)
        if "C" not in axes:
            spectrum = next((axis for axis in axes[:-2] if axis in _WAVELENGTHS), None)
            axes = ["C" if axis == spectrum else axis for axis in axes]
        images += series_of(
            frames,
            axes,
            name=image.path,
            spacing=_spacing(image.coords),
            channel_names=[] if frames.interleaved else _names(channels),
            channel_colours=[_colour(channel.get("LUTName", "")) for channel in channels],
            notes=notes,
        )
    return within_limits(images, limits)


def _frames(
    path: Path,
    opened: Opened,
    number: int,
    axes: list[str],
    channels: list[Any],
    limits: ReadLimits,
) -> Frames:
    image = opened.file.images[number]
    block, colour = image.memory_block, "S" in image.dims
    order = tuple(image.dims.index(axis) for axis in axes + ["S"] * colour)
    shape = tuple(image.shape[at] for at in order)
    if list(order) != sorted(order) or block.size != math.prod(shape) * image.dtype.itemsize:
        limits.check(shape)
        return _LoadedFrames(path, shape, image.dtype, colour, opened, number, order)
    frames = RawFrames.packed(path.absolute(), shape, image.dtype, colour, block.offset)
    blue_first = colour and shape[-1] == 3 and channels[0].get("ChannelTag") == _BLUE_TAG
    return BlueFirst.of(frames) if blue_first else frames


def _spacing(coordinates: dict[str, Array]) -> dict[str, Spacing]:
    along = {axis: coordinates[axis] for axis in "XYZT" if axis in coordinates}
    steps = {axis: float(at[1] - at[0]) for axis, at in along.items() if len(at) > 1}
    lengths = {axis: from_metres(steps[axis]) for axis in "XYZ" if axis in steps}
    return lengths | {"T": Spacing(steps.get("T", 0), "s")}


def _names(channels: list[Any]) -> list[str]:
    """The dye where the file names one, and else the colour that the channel is shown in."""
    dyes = [each.findtext("ChannelProperty[Key='DyeName']/Value") for each in channels]
    return [dye or each.get("LUTName", "") for dye, each in zip(dyes, channels, strict=True)]


def _colour(name: str) -> str:
    # In CSS, "green" and "gray" are at half brightness.
    name = {"green": "lime", "gray": "white", "grey": "white"}.get(name.lower(), name.lower())
    return hex_colour(*ImageColor.getrgb(name)[:3]) if name in ImageColor.colormap else ""
