"""Imaris 5.5 and later: HDF5 with a padded volume for each level, time point and channel."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...._core.types import Array, Window
from ...frames import Frames
from ...image import FileProblem, Image, Spacing, hex_colour
from ...limits import ReadLimits, within_limits
from ..hdf5 import check_readable
from ..hdf5_dataset import Dataset
from ..hdf5_survey import as_text
from ..units import ome_unit
from .series import series_of, time_step

_NO_NAME = "(name not specified)"


@dataclass(frozen=True, eq=False)
class _Volumes(Frames):
    first: Dataset
    addresses: tuple[bytes, ...]
    """By time point and channel. All are laid out as the first is."""

    def read(self, frame: int, window: Window) -> Array:
        volume, plane = divmod(frame, self.shape[-3])
        return self.first.at(self.addresses[volume])[(plane, *window)][..., None]


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    if not h5py.is_hdf5(path):
        raise FileProblem("is not in the format of Imaris 5.5 or later; save it again in Imaris")
    with h5py.File(path) as file:
        # Further images of a file are in DataSet1, DataSet2 and so on.
        numbers = ["", *map(str, range(1, len(file)))]
        present = [number for number in numbers if f"DataSet{number}" in file]
        images = [i for number in present for i in _images(path, file, number, limits, notes)]
        if "Scene" in file or "Scene8" in file:
            notes.append("Not kept: the objects of the Imaris scene, such as spots and surfaces.")
    return within_limits(images, limits)


def _images(
    path: Path, file: Any, number: str, limits: ReadLimits, notes: list[str]
) -> list[Image]:
    levels, info = file[f"DataSet{number}"], file.get(f"DataSetInfo{number}", {})
    if len(levels) > 1:
        notes.append("Not kept: pyramid levels.")
    points = _numbered(levels["ResolutionLevel 0"], "TimePoint")
    count = len(_numbered(points[0], "Channel"))
    volumes = [point[f"Channel {channel}/Data"] for point in points for channel in range(count)]
    first, described = volumes[0], info.get("Image")
    sizes = [
        int(_text(first.parent, f"ImageSize{axis}") or _text(described, axis)) for axis in "ZYX"
    ]
    limits.check(shape := (len(points), count, *sizes), streamed=limits.stream)
    limits.check(first.chunks or ())
    for volume in volumes:
        check_readable(volume, notes)
        if volume.dtype != first.dtype or np.any(np.less(volume.shape, sizes)):
            raise FileProblem("is damaged (its volumes differ from its description)")
    dataset = Dataset(
        path.absolute(), b"", (0, 1, 2), tuple(sizes), first.chunks, first.dtype, False
    )
    addresses = tuple(
        f"DataSet{number}/ResolutionLevel 0/TimePoint {point}/Channel {channel}/Data".encode()
        for point, channel in np.ndindex(shape[:2])
    )
    channels = [info.get(f"Channel {channel}") for channel in range(count)]
    return series_of(
        _Volumes(path, shape, first.dtype, False, dataset, addresses),
        "TCZYX",
        spacing=_voxel_size(described, sizes) | {"T": time_step(_times(info, len(points)), notes)},
        channel_names=[_text(channel, "Name").replace(_NO_NAME, "") for channel in channels],
        channel_colours=[_colour(channel) for channel in channels],
        notes=notes,
    )


def _numbered(group: Any, word: str) -> list[Any]:
    count = sum(name.startswith(word) for name in group)
    return [group[f"{word} {number}"] for number in range(count)]


def _text(node: Any, attribute: str) -> str:
    """Imaris stores each value as an array of single characters."""
    if node is None or attribute not in node.attrs:
        return ""
    parts = np.ravel(node.attrs[attribute])
    return as_text(b"".join(p if isinstance(p, bytes) else str(p).encode() for p in parts)).strip()


def _voxel_size(described: Any, sizes: list[int]) -> dict[str, Spacing]:
    """The extents reach from the outer side of the first voxel to that of the last."""
    unit, spacing = ome_unit(_text(described, "Unit") or "um"), {}
    for number, (axis, size) in enumerate(zip("XYZ", sizes[::-1], strict=True)):
        low, high = (float(_text(described, f"Ext{end}{number}") or 0) for end in ("Min", "Max"))
        spacing[axis] = Spacing(abs(high - low) / size, unit)
    return spacing


def _times(info: Any, count: int) -> list[float]:
    texts = [_text(info.get("TimeInfo"), f"TimePoint{number + 1}") for number in range(count)]
    try:
        moments = [datetime.fromisoformat(text) for text in texts]
    except ValueError:
        return []
    return [(moment - moments[0]).total_seconds() for moment in moments]


def _colour(channel: Any) -> str:
    shares = _text(channel, "Color").split()
    if len(shares) != 3:
        return ""
    return hex_colour(*(round(255 * min(float(share), 1)) for share in shares))
