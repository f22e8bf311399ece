"""The statistics of a plane, fixed before any filter runs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._core.arrays import finite_range, to_plane, working_dtype
from .._core.types import Array, Plane, Sliceable, Window
from .threads import run_each
from .tiling import BLOCK_SHAPE, SAMPLE_SIDE, bands, grid, is_huge, overlap, stripes, within

_RUNS = 4
"""The patches of a sample, along each axis."""
_SAMPLED_LINES = 128
"""The most, along each axis."""


@dataclass(frozen=True, eq=False)
class Survey:
    """What a filter may know of a whole plane while it sees only one tile.

    The range and the flags are exact. Everything else is estimated from `sample`. A plane of an
    image with no-data pixels is surveyed as floats, in which those are NaN.
    """

    shape: tuple[int, int]
    minimum: float
    maximum: float
    all_finite: bool
    two_valued: bool
    stored_sample: Array
    sampled_lines: tuple[Array, ...] = ()
    """If asked for: evenly spaced whole rows, and such columns, transposed."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.stored_sample.dtype

    @property
    def working_dtype(self) -> np.dtype[Any]:
        return working_dtype(self.dtype, self.minimum, self.maximum)

    @property
    def span(self) -> float:
        return self.maximum - self.minimum

    @property
    def constant(self) -> bool:
        """True also of a plane with no finite value."""
        return self.minimum == self.maximum

    @cached_property
    def sample(self) -> Plane:
        """The whole plane if it is small, else a mosaic of up to 4 x 4 evenly spaced patches."""
        return to_plane(self.stored_sample, self.working_dtype)

    @property
    def sampled(self) -> list[Array]:
        """The rows of the plane that `sample` holds, and the columns."""
        return [
            np.r_[tuple(run for run, _ in _runs(size, held))]
            for held, size in zip(self.stored_sample.shape, self.shape, strict=True)
        ]

    def reduced(self, side: int) -> "Survey":
        """Return the survey that a smaller sample gives, which lies within this one."""
        sample = self.stored_sample
        if max(sample.shape) <= side:
            return self
        for axis, (held, size) in enumerate(zip(self.sampled, self.shape, strict=True)):
            wanted = np.r_[tuple(run for run, _ in _runs(size, side))]
            sample = sample.take(held.searchsorted(wanted), axis)
        return replace(self, stored_sample=sample)

    @cached_property
    def patches(self) -> list[Plane]:
        """The pieces of `sample`, for statistics that its seams would disturb."""
        rows, columns = (
            held if held == size else held // _RUNS
            for held, size in zip(self.sample.shape, self.shape, strict=True)
        )
        pieces = grid(self.sample.shape, (rows, columns))
        return [np.ascontiguousarray(self.sample[piece]) for piece in pieces]


def line_spacing(size: int) -> int:
    """Return how far apart the sampled lines lie, along an axis of this size."""
    return math.ceil(size / _SAMPLED_LINES)


def _runs(size: int, side: int) -> list[tuple[slice, slice]]:
    """The stretches of an axis that are sampled, each with its place in the mosaic."""
    if size <= side:
        return [(slice(0, size), slice(0, size))]
    length = side // _RUNS
    starts = [(2 * run + 1) * size // (2 * _RUNS) - length // 2 for run in range(_RUNS)]
    return [
        (slice(start, start + length), slice(run * length, (run + 1) * length))
        for run, start in enumerate(starts)
    ]


def _holds_only(block: Array, first: float, second: float) -> bool:
    if block.dtype.kind == "b" or first == second:
        return True
    # Narrow integers are compared as they are, which is several times as fast.
    if block.dtype.kind in "iu" and block.itemsize < 8:
        kind = block.dtype.type
    else:
        kind = working_dtype(block.dtype, first, second).type
    low, high = kind(first), kind(second)
    # The first rows settle it for nearly every grey image.
    parts = block[:4], *(block[band] for band in bands(block.shape))
    with np.errstate(invalid="ignore"):  # Converting a signalling NaN would warn.
        return not any(np.any((part > low) & (part < high)) for part in parts)


def survey_plane(plane: Sliceable, side: int = SAMPLE_SIDE, with_lines: bool = False) -> Survey:
    """Read a plane once, a block at a time if it is huge, and keep at most `side`² pixels."""
    height, width = plane.shape
    row_runs, column_runs = _runs(height, side), _runs(width, side)
    sample = np.empty((row_runs[-1][1].stop, column_runs[-1][1].stop), plane.dtype)
    patches: list[tuple[Window, Array]] = [
        ((rows, columns), sample[sample_rows, sample_columns])
        for rows, sample_rows in row_runs
        for columns, sample_columns in column_runs
    ]
    sampled_lines = tuple(
        np.empty((math.ceil(size / line_spacing(size)), length), plane.dtype)
        for size, length in ((height, width), (width, height))
        if with_lines
    )
    extremes: set[float] = set()
    finite: list[bool] = []
    only_extremes: list[bool] = []

    def read(window: Window) -> None:
        block = plane[window]
        minimum, maximum, block_is_finite = finite_range(block)
        finite.append(block_is_finite)
        if minimum <= maximum:
            extremes.update((minimum, maximum))
            only_extremes.append(all(only_extremes) and _holds_only(block, minimum, maximum))
        for place, patch in patches:
            if shared := overlap(place, window):
                patch[within(shared, place)] = block[within(shared, window)]
        for axis, lines in enumerate(sampled_lines):
            step, start = line_spacing(plane.shape[axis]), window[axis].start
            first = math.ceil(start / step)
            held = (block.T if axis else block)[first * step - start :: step]
            lines[first : first + len(held), window[1 - axis]] = held

    if isinstance(plane, np.ndarray):
        run_each(read, stripes(plane))  # NumPy reduces whole rows several times as fast.
    else:
        for window in grid(plane.shape, BLOCK_SHAPE if is_huge(plane.shape) else (height, width)):
            read(window)
    return Survey(
        shape=(height, width),
        minimum=min(extremes, default=0.0),
        maximum=max(extremes, default=0.0),
        all_finite=all(finite),
        two_valued=all(only_extremes) and len(extremes) == 2,
        stored_sample=sample,
        sampled_lines=sampled_lines,
    )
