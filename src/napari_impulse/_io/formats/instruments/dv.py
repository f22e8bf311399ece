"""DeltaVision and Priism: the header of MRC, with wavelengths and time points added."""

import math
import struct
from pathlib import Path

import numpy as np

from ...frames import RawFrames
from ...image import FileProblem, Image, Spacing
from ...limits import ReadLimits, within_limits
from .series import series_of, time_step

_HEADER_BYTES = 1024
_DTYPES = {0: "u1", 1: "i2", 2: "f4", 5: "i2", 6: "u2", 7: "i4"}
_SEQUENCES = ("CTZ", "TZC", "TCZ")
"""The order of the planes, slowest axis first."""


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    order = "<" if header[96] == 0xA0 else ">"
    width, height, planes, mode = struct.unpack_from(f"{order}4i", header)
    steps = struct.unpack_from(f"{order}3f", header, 40)
    (extended_bytes,) = struct.unpack_from(f"{order}i", header, 92)
    times, sequence = struct.unpack_from(f"{order}2h", header, 180)
    channels, *wavelengths = struct.unpack_from(f"{order}6h", header, 196)
    if mode not in _DTYPES:
        raise FileProblem("holds complex values, which are not read")
    sizes = {"T": max(times, 1), "C": max(channels, 1)}
    sizes["Z"], surplus = divmod(planes, sizes["T"] * sizes["C"])
    if surplus:
        raise FileProblem("is damaged (its planes do not fill its channels and time points)")
    axes, dtype = _SEQUENCES[sequence], np.dtype(order + _DTYPES[mode])
    shape, start = (*(sizes[axis] for axis in axes), height, width), _HEADER_BYTES + extended_bytes
    limits.check(shape, streamed=limits.stream)
    if path.stat().st_size < start + math.prod(shape) * dtype.itemsize:
        raise FileProblem("is truncated: it ends before its pixels do")
    seconds = _plane_times(path, header, order, planes, extended_bytes).reshape(shape[:3])
    times_along = np.moveaxis(seconds, axes.index("T"), 0)[:, 0, 0]
    spacing = {axis: Spacing(step, "µm") for axis, step in zip("XYZ", steps, strict=True)}
    images = series_of(
        RawFrames.packed(path.absolute(), shape, dtype, False, start),
        axes + "YX",
        spacing=spacing | {"T": time_step(times_along, notes)},
        channel_names=[f"{nm} nm" if nm else "" for nm in wavelengths[: sizes["C"]]],
        notes=notes,
    )
    return within_limits(images, limits)


def _plane_times(path: Path, header: bytes, order: str, planes: int, size: int) -> np.ndarray:
    """The extended header has integers and floats for each plane. The second float is its time."""
    integers, floats = struct.unpack_from(f"{order}2h", header, 128)
    count = planes * (integers + floats)
    if floats < 2 or 4 * count > size:
        return np.zeros(planes)
    table = np.fromfile(path, f"{order}f4", count, offset=_HEADER_BYTES)
    return table.reshape(planes, -1)[:, integers + 1]
