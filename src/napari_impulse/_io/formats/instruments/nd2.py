"""Nikon's ND2."""

import io
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nd2
import numpy as np

from ...._core.types import Array, Window
from ...frames import Frames
from ...image import Image, Spacing, hex_colour
from ...limits import ReadLimits, within_limits
from .opened import Opened
from .series import BlueFirst, series_of, time_step


class _Unmappable(io.BufferedReader):
    """Keeps nd2 from a memory map, whose pages would count as memory in use."""

    def fileno(self) -> int:
        raise io.UnsupportedOperation


def _open(path: Path) -> Any:
    file = _Unmappable(io.FileIO(path))
    try:
        return nd2.ND2File(file)
    except BaseException:
        file.close()
        raise


def _exposure(file: Any, number: int) -> Array:
    return np.array(file.read_frame(number))


@dataclass(frozen=True, eq=False)
class _Nd2Frames(Frames):
    opened: Opened
    channels: int

    def read(self, frame: int, window: Window) -> Array:
        number, channel = divmod(frame, self.channels)
        planes = self.opened.decoded(_exposure, number).reshape(-1, *self.frame_shape)
        return np.array(planes[channel][window])


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    opened = Opened(_open, path)
    file = opened.file
    loops = {axis: size for axis, size in file.sizes.items() if axis not in "CYXS"}
    stored, samples = file.attributes, file.components_per_channel
    plane = (stored.heightPx, stored.widthPx, samples)[: 2 + (samples > 1)]
    limits.check((count := stored.channelCount or 1, *plane))
    shape = (*loops.values(), count, *plane)
    limits.check(shape, streamed=limits.stream)
    frames: Frames = _Nd2Frames(path, shape, np.dtype(file.dtype), samples > 1, opened, count)
    channels = getattr(file.metadata, "channels", None) or []
    images = series_of(
        BlueFirst.of(frames) if samples == 3 else frames,
        [*loops, *"CYX"],
        spacing=_spacing(file, channels) | {"T": _interval(file, loops, notes)},
        channel_names=[each.channel.name for each in channels],
        channel_colours=[hex_colour(*each.channel.color[:3]) for each in channels],
        notes=notes,
    )
    return within_limits(images, limits)


def _spacing(file: Any, channels: list[Any]) -> dict[str, Spacing]:
    known = channels[0].volume.axesCalibrated if channels else (False,) * 3
    sizes = zip("XYZ", file.voxel_size(), known, strict=True)
    # nd2 gives 1 for a size that it does not know.
    return {axis: Spacing(size, "µm") for axis, size, sure in sizes if sure or size != 1}


def _interval(file: Any, loops: dict[str, int], notes: list[str]) -> Spacing:
    """The stated one; a series in several phases, or without delay, has only its frames' times."""
    for loop in file.experiment:
        if loop.type == "TimeLoop":
            period = loop.parameters.periodMs or loop.parameters.periodDiff.avg
            if period > 0:
                return Spacing(period / 1000, "s")
    if "T" not in loops or file.is_legacy:
        return Spacing(0, "s")
    sizes = list(loops.values())
    stride = math.prod(sizes[list(loops).index("T") + 1 :])
    firsts = (file.frame_metadata(point * stride).channels[0] for point in range(loops["T"]))
    return time_step([first.time.relativeTimeMs / 1000 for first in firsts], notes)
