"""Arrays that stay in their file, and are read or written a window at a time.

They hold a path and no open file, so that they can be sent to another process. They use no memory
map: its pages count as memory in use, and writing to one on a full disk kills the process.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from .._core.arrays import OnDemand
from .._core.errors import ImpulseError
from .._core.types import Array, Window
from .._engine.tiling import shape_of
from .image import Image
from .problems import reading

_BAND_BYTES = 8 * 2**20


@dataclass(frozen=True, eq=False)
class Frames(OnDemand):
    """A sequence of frames: rows and columns, with a last axis of samples if `interleaved`."""

    path: Path
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    interleaved: bool

    @property
    def frame_shape(self) -> tuple[int, ...]:
        """Rows, columns and samples."""
        return self.shape[-3:] if self.interleaved else (*self.shape[-2:], 1)

    def read(self, frame: int, window: Window) -> Array:
        """The rows, columns and samples in a window."""
        raise NotImplementedError

    def __getitem__(self, key: Any) -> Array:
        """Takes whole numbers and slices without a step."""
        parts, ranges, frames, window = self._locate(key)
        with reading(self.path):
            blocks = [self.read(frame, window) for frame in frames]
        whole = blocks[0] if len(blocks) == 1 else np.array(blocks, self.dtype)
        whole = whole[..., ranges[-1].start : ranges[-1].stop] if self.interleaved else whole
        kept = (len(r) for r, part in zip(ranges, parts, strict=True) if isinstance(part, slice))
        return np.ascontiguousarray(whole).reshape(tuple(kept))

    def _locate(self, key: Any) -> tuple[tuple[Any, ...], list[range], list[int], Window]:
        parts = key if isinstance(key, tuple) else (key,)
        parts += (slice(None),) * (len(self.shape) - len(parts))
        picked = [range(size)[part] for size, part in zip(self.shape, parts, strict=True)]
        ranges = [part if isinstance(part, range) else range(part, part + 1) for part in picked]
        if any(part.step != 1 for part in ranges):
            raise ImpulseError("A file that is read on demand cannot be sliced with a step.")
        lead = len(self.shape) - 2 - self.interleaved
        frames = [
            int(np.ravel_multi_index(index, self.shape[:lead])) for index in product(*ranges[:lead])
        ]
        rows, columns = (slice(part.start, part.stop) for part in ranges[lead : lead + 2])
        return parts, ranges, frames, (rows, columns)


@dataclass(frozen=True, eq=False)
class RawFrames(Frames):
    """Frames stored without compression, each from its own offset."""

    offsets: Sequence[int]

    @classmethod
    def packed(
        cls, path: Path, shape: tuple[int, ...], dtype: np.dtype[Any], interleaved: bool, at: int
    ) -> "RawFrames":
        """Frames that follow one another from an offset."""
        step = math.prod(shape[-2 - interleaved :]) * dtype.itemsize
        end = at + math.prod(shape) * dtype.itemsize
        return cls(path, shape, dtype, interleaved, range(at, end, max(step, 1)))

    def read(self, frame: int, window: Window) -> Array:
        block = np.empty((*shape_of(window), self.frame_shape[2]), self.dtype)
        with self.path.open("rb") as file:
            for offset, run in self._runs(frame, window, block):
                file.seek(offset)
                if file.readinto(run.data) < run.size:
                    raise EOFError("it ends before its pixels do")
        return block

    def __setitem__(self, key: Any, values: Array) -> None:
        _, ranges, frames, window = self._locate(key)
        samples = ranges[-1] if self.interleaved else range(1)
        blocks = values.reshape(len(frames), *shape_of(window), len(samples))
        for frame, block in zip(frames, blocks, strict=True):
            if len(samples) < self.frame_shape[2]:
                given, block = block, self.read(frame, window)
                block[..., samples.start : samples.stop] = given
            with self.path.open("rb+") as file:
                for offset, run in self._runs(
                    frame, window, np.ascontiguousarray(block, self.dtype)
                ):
                    file.seek(offset)
                    file.write(run.data)

    def _runs(self, frame: int, window: Window, block: Array) -> Iterator[tuple[int, Array]]:
        """The stretches of the file that a window covers, each with those bytes of `block`."""
        (rows, columns), (_, width, samples) = window, self.frame_shape
        pixel = samples * self.dtype.itemsize
        start = self.offsets[frame] + (rows.start * width + columns.start) * pixel
        for number, run in enumerate([block] if block.shape[1] == width else block):
            yield start + number * width * pixel, run.reshape(-1).view(np.uint8)


@dataclass(frozen=True, eq=False)
class Converted(OnDemand):
    """An array whose pixels pass through a function as they are read."""

    stored: Any
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    convert: Callable[[Array], Array]

    def __getitem__(self, key: Any) -> Array:
        return self.convert(self.stored[key])


def blank_frames(
    path: Path, shape: tuple[int, ...], dtype: np.dtype[Any], interleaved: bool
) -> RawFrames:
    """Add room for an array to the end of a file, which need not exist yet."""
    with path.open("ab") as file:
        start = file.tell()
        file.truncate(start + math.prod(shape) * dtype.itemsize)
    return RawFrames.packed(path, shape, dtype, interleaved, start)


def band_keys(image: Image) -> Iterator[tuple[Any, ...]]:
    """Subscripts that cover an image in the order of its pixels, a little at a time."""
    shape, lead = image.data.shape, image.axes.rindex("Y")
    for index in np.ndindex(shape[:lead]):
        for rows in bands(shape[lead:], image.data.dtype):
            yield (*index, rows)


def bands(frame_shape: Sequence[int], dtype: np.dtype[Any], multiple: int = 1) -> list[slice]:
    """Cut a frame into stretches of rows that take little memory, in multiples of some rows."""
    height, row_bytes = frame_shape[0], math.prod(frame_shape[1:]) * dtype.itemsize
    step = multiple * max(1, _BAND_BYTES // (row_bytes * multiple))
    return [slice(top, min(top + step, height)) for top in range(0, height, step)]
