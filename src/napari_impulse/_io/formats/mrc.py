"""MRC, of electron microscopy. A result is a copy of its source with new pixels and statistics."""

import math
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mrcfile
import numpy as np
from mrcfile.dtypes import HEADER_DTYPE
from mrcfile.utils import data_dtype_from_header, data_shape_from_header, mode_from_dtype

from ..frames import RawFrames, band_keys
from ..image import FileProblem, Image, Spacing
from ..limits import ReadLimits, within_limits
from .units import in_unit

_MODES = (0, 1, 2, 6, 12)
_UNREAD_MODES = {3: "complex", 4: "complex", 16: "RGB", 101: "4-bit"}
_DTYPES = ("int8", "uint8", "int16", "uint16", "float16", "float32")
_IMOD_STAMP, _IMOD_STAMP_AT = 1146047817, 152


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    header = _header(path)
    limits.check(data_shape_from_header(header), streamed=limits.stream)
    frames = _frames(path, header)
    if path.stat().st_size < frames.offsets[0] + math.prod(frames.shape) * frames.dtype.itemsize:
        raise FileProblem("is truncated: it ends before its pixels do")
    axes = ("TZYX" if header.ispg else "IYX")[-len(frames.shape) :]
    lost = ("MRC header", "extended header")[: 1 + bool(header.nsymbt)]
    spacing = {axis: step for axis, step in _spacing(header).items() if axis in axes}
    image = Image(frames, axes, spacing=spacing, native=path.absolute(), native_only=lost)
    return within_limits([image], limits)


def _header(path: Path) -> Any:
    """Read in the byte order that makes sense of it, since old files do not state theirs."""
    with path.open("rb") as file:
        start = file.read(HEADER_DTYPE.itemsize)
    if len(start) < HEADER_DTYPE.itemsize:
        raise FileProblem("is truncated: it ends within its header")
    headers: list[Any] = [
        np.frombuffer(start, HEADER_DTYPE.newbyteorder(order)).reshape(()).view(np.recarray)
        for order in "<>"
    ]
    sensible = [
        header
        for header in headers
        if int(header.mode) in (*_MODES, *_UNREAD_MODES)
        and min(header.nx, header.ny, header.nz, header.nsymbt + 1) > 0
    ]
    if not sensible:
        raise FileProblem("does not hold MRC data")
    header = min(sensible, key=lambda each: int(each.nx) * int(each.ny) * int(each.nz))
    if kind := _UNREAD_MODES.get(int(header.mode)):
        raise FileProblem(f"holds {kind} values, which are not read from MRC")
    return header.copy()


def _frames(path: Path, header: Any) -> RawFrames:
    dtype = data_dtype_from_header(header)
    if dtype == np.int8 and _has_unsigned_bytes(header):
        dtype = np.dtype(np.uint8)
    start = HEADER_DTYPE.itemsize + int(header.nsymbt)
    return RawFrames.packed(path.absolute(), data_shape_from_header(header), dtype, False, start)


def _has_unsigned_bytes(header: Any) -> bool:
    """Bytes are signed only since MRC2014. Before, IMOD had a flag, and else the range tells."""
    stamp, flags = np.frombuffer(header.tobytes(), header.mode.dtype, 2, _IMOD_STAMP_AT)
    if stamp == _IMOD_STAMP:
        return not flags & 1
    return bool(header.dmin >= 0 and header.dmax > np.iinfo(np.int8).max)


def _spacing(header: Any) -> dict[str, Spacing]:
    counts = (header.mx, header.my, header.mz)
    steps = [size / int(n) if n else 0 for size, n in zip(header.cella.item(), counts, strict=True)]
    order = [int(header[name]) - 1 for name in ("mapc", "mapr", "maps")]
    order = order if sorted(order) == [0, 1, 2] else [0, 1, 2]
    found = {axis: steps[at] for axis, at in zip("XYZ", order, strict=True)}
    return {axis: Spacing(size / 10, "nm") for axis, size in found.items() if 0 < size < math.inf}


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    (image,) = images
    if image.native is None:
        _create(path, image, notes)
    else:
        shutil.copyfile(image.native, path)
    header = _header(path)
    frames = _frames(path, header)
    stored = RawFrames(path, tuple(image.data.shape), frames.dtype, False, frames.offsets)
    low, high, total, squares = math.inf, -math.inf, 0.0, 0.0
    for key in band_keys(image):
        stored[key] = band = image.data[key]
        values = band.astype(float)
        low, high = min(low, values.min()), max(high, values.max())
        total, squares = total + values.sum(), squares + np.square(values).sum()
    if math.isfinite(squares):
        mean = total / image.size
        header.dmin, header.dmax, header.dmean = low, high, mean
        header.rms = math.sqrt(max(squares / image.size - mean**2, 0))
    with path.open("rb+") as file:
        file.write(header.tobytes())


def _create(path: Path, image: Image, notes: list[str]) -> None:
    dtype, shape = np.dtype(image.data.dtype.name), tuple(image.data.shape)
    if dtype.name not in _DTYPES:
        raise FileProblem(f"MRC cannot hold {dtype.name} values; use .tif")
    if "S" in image.axes or len(shape) > 4:
        raise FileProblem(f"MRC cannot hold the axes {image.axes}; use .tif")
    if dtype == np.uint8:
        notes.append("MRC has no unsigned bytes, so the same values are stored as uint16.")
    with mrcfile.new_mmap(path, shape, mode_from_dtype(dtype)) as file:
        if len(shape) == 3 and image.axes[0] != "Z":
            file.set_image_stack()
        file.voxel_size = tuple(in_unit(image.spacing.get(axis), "Å") or 0 for axis in "XYZ")
