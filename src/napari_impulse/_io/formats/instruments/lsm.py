"""Zeiss's LSM: a TIFF whose pages alternate with thumbnails, and whose samples are channels."""

from dataclasses import dataclass
from pathlib import Path

from tifffile import TiffFile

from ...._core.types import Array, Window
from ...frames import Frames
from ...image import FileProblem, Image, Spacing, hex_colour
from ...limits import ReadLimits, within_limits
from .. import tiff
from ..tiff_frames import frames_of
from ..tiff_log import captured
from ..tiff_structure import check_directories
from .series import from_metres, series_of, time_step


@dataclass(frozen=True, eq=False)
class _Separated(Frames):
    """A frame for each of the interleaved samples."""

    stored: Frames

    def read(self, frame: int, window: Window) -> Array:
        number, sample = divmod(frame, self.stored.shape[-1])
        return self.stored.read(number, window)[..., sample : sample + 1]


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    check_directories(path, notes)
    with captured(), TiffFile(path) as file:
        if not (described := file.lsm_metadata):
            return tiff.read(path, limits, notes)
        series = file.series[0]
        shape, axes = series.shape, series.axes
        limits.check(shape, streamed=limits.stream)
        pages = [page for page in series.pages if page is not None]
        limits.check(series.keyframe.shape)
        if len(pages) * series.keyframe.size != series.size:
            raise FileProblem("is truncated: it lacks pages that its description lists")
        frames = frames_of(path.absolute(), pages, shape, None)
    if frames.interleaved:
        shape, axes = (*shape[:-3], shape[-1], *shape[-3:-1]), f"{axes[:-3]}C{axes[-3:-1]}"
        frames = _Separated(frames.path, shape, frames.dtype, False, frames)
    spacing = {axis: from_metres(described.get(f"VoxelSize{axis}", 0)) for axis in "XYZ"}
    channels = described.get("ChannelColors") or {}
    interval = Spacing(described.get("TimeIntervall", 0), "s")
    if not interval.size and "T" in axes:
        interval = time_step(described.get("TimeStamps", ()), notes)
    images = series_of(
        frames,
        axes,
        spacing=spacing | {"T": interval},
        channel_names=channels.get("ColorNames", ()),
        channel_colours=[hex_colour(*colour[:3]) for colour in channels.get("Colors", ())],
        notes=notes,
    )
    return within_limits(images, limits)
