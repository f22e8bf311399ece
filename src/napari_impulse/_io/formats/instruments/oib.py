"""Olympus's OIB: a container with a TIFF for each plane."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import oiffile
from tifffile import TiffFile

from ...._core.types import Array, Window
from ...frames import Frames
from ...image import Image, Spacing, hex_colour
from ...limits import ReadLimits, within_limits
from ..tiff_log import captured, decoding
from ..units import ome_unit
from .opened import Opened
from .series import series_of


def _plane(file: Any, name: str) -> Array:
    with decoding():
        return np.asarray(file.asarray(name))


@dataclass(frozen=True, eq=False)
class _OibFrames(Frames):
    opened: Opened
    names: Mapping[int, str]

    def read(self, frame: int, window: Window) -> Array:
        if frame in self.names:
            plane = self.opened.decoded(_plane, self.names[frame]).reshape(self.frame_shape)
        else:  # The recording was stopped before this plane.
            plane = np.zeros(self.frame_shape, self.dtype)
        return np.array(plane[window])


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    opened, images = Opened(oiffile.OifFile, path), []
    file = opened.file
    for series in file.series:
        with captured(), file.open_file(series[0]) as stream, TiffFile(stream) as tiff:
            plane, dtype = tiff.pages.first.shape, np.dtype(tiff.pages.first.dtype)
        limits.check(plane)
        limits.check(shape := (*series.shape, *plane), streamed=limits.stream)
        numbers = (int(np.ravel_multi_index(index, series.shape)) for index in series.indices)
        names = dict(zip(numbers, series, strict=True))
        if len(names) < np.prod(series.shape):
            notes.append("Planes that were never recorded are filled with 0.")
        count = dict(zip(series.axes, series.shape, strict=True)).get("C", 1)
        channels = [file.mainfile.get(f"Channel {n + 1} Parameters", {}) for n in range(count)]
        images += series_of(
            _OibFrames(path, shape, dtype, len(plane) > 2, opened, names),
            [*series.axes, *"YX"],
            spacing=_spacing(file.mainfile),
            channel_names=[_name(channel) for channel in channels],
            channel_colours=[_colour(file, n + 1) for n in range(count)],
            notes=notes,
        )
    return within_limits(images, limits)


def _spacing(settings: Mapping[str, Any]) -> dict[str, Spacing]:
    plane, spacing = settings.get("Reference Image Parameter", {}), {}
    for axis, side in (("X", "Width"), ("Y", "Height")):
        if size := plane.get(f"{side}ConvertValue"):
            spacing[axis] = Spacing(float(size), ome_unit(plane.get(f"{side}Unit", "")))
    for name, axis in settings.items():
        if name.startswith("Axis ") and axis.get("AxisCode") in ("Z", "T") and axis["MaxSize"] > 1:
            step = abs(axis["EndPosition"] - axis["StartPosition"]) / (axis["MaxSize"] - 1)
            spacing[axis["AxisCode"]] = Spacing(step, ome_unit(axis.get("PixUnit", "")))
    return spacing


def _name(channel: Mapping[str, Any]) -> str:
    dye = str(channel.get("DyeName", ""))
    return str(channel.get("CH Name", "")) if dye in ("", "None", "(null)") else dye


def _colour(file: Any, channel: int) -> str:
    for name in file.glob(f"*LUT{channel}.lut"):
        table = oiffile.SettingsFile(file.open_file(name), name).get("ColorLUTData")
        if table is not None and len(table):
            return hex_colour(*table[-1, 2::-1])
    return ""
