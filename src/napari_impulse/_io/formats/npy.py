"""NumPy's .npy."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..frames import RawFrames, blank_frames
from ..image import MOST_CHANNELS, FileProblem, Image, bare_array
from ..limits import ReadLimits


def _interleaved(shape: tuple[int, ...]) -> bool:
    return len(shape) > 2 and shape[-1] <= MOST_CHANNELS


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with path.open("rb") as file:
        first_version = np.lib.format.read_magic(file) == (1, 0)
        shape, fortran_order, dtype = (
            np.lib.format.read_array_header_1_0(file)
            if first_version
            else np.lib.format.read_array_header_2_0(file)
        )
        start = file.tell()
    if dtype.hasobject:
        raise FileProblem("holds Python objects, not numbers")
    size = math.prod(shape) * dtype.itemsize
    streamed = limits.streams(size) and not fortran_order and len(shape) > 1
    limits.check(shape, streamed=streamed)
    if path.stat().st_size < start + size:
        raise FileProblem("is truncated: it ends before its pixels do")
    if streamed:
        return [bare_array(RawFrames.packed(path, shape, dtype, _interleaved(shape), start), notes)]
    return [bare_array(np.load(path), notes)]


@contextmanager
def allocate(path: Path, images: Sequence[Image], notes: list[str]) -> Iterator[list[RawFrames]]:
    (image,) = images
    shape, dtype = tuple(image.data.shape), image.data.dtype
    with path.open("wb") as file:
        header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    yield [blank_frames(path, shape, dtype, _interleaved(shape))]
