"""Find the pixels that are bad throughout a stack."""

from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from ..._core.arrays import to_plane
from ..._core.errors import ImpulseError
from ..._core.layout import Layout, Planes, spread
from ..._core.types import Array, Index, Mask, Plane, Progress
from ..._engine.in_memory import run_in_memory
from ..._engine.job import Job
from ..._engine.plan import plane_by_plane
from ..._engine.tiling import tiles
from ..._kernels.ranks import middles
from ..hot_pixels import filter as hot_pixels
from ..hot_pixels.spike_rules import SpikeRules

FEWEST_FRAMES = 3
_MOST_FRAMES = 11


def frame_axis(layout: Layout, axis: int) -> int:
    """Check that a stack has enough frames along an axis, and count the axis from the front."""
    shape = layout.shape
    usable = [each for each in layout.index_axes if each != layout.channel_axis]
    if not usable:
        raise ImpulseError(
            f"An image of shape {shape} is one frame, not a stack: use hot_pixels or a defect map."
        )
    if not isinstance(axis, Integral) or not (axis in usable or axis + len(shape) in usable):
        raise ImpulseError(
            f"axis must be {' or '.join(map(str, usable))} for a stack of shape {shape}, "
            f"not {axis!r}."
        )
    if shape[axis] < FEWEST_FRAMES:
        raise ImpulseError(
            f"The stack needs at least {FEWEST_FRAMES} frames along axis {axis}, "
            f"but has {shape[axis]}."
        )
    return int(axis) % len(shape)


def _sampled_frames(layout: Layout, axis: int) -> list[list[Index]]:
    """For each channel, frames spread along the axis, which take turns on any other axes."""
    positions = spread(range(layout.shape[axis]), _MOST_FRAMES)
    along = layout.index_axes.index(axis)
    channel = None if layout.channel_axis is None else layout.index_axes.index(layout.channel_axis)
    series: dict[int, list[Index]] = {}
    for index in layout.indices():
        if index[along] == 0:
            series.setdefault(0 if channel is None else index[channel], []).append(index)
    return [
        [
            layout.moved(starts[turn * len(starts) // len(positions)], axis, position)
            for turn, position in enumerate(positions)
        ]
        for starts in series.values()
    ]


def _median(frames: list[Array]) -> Plane:
    """Tile by tile, so that the frames are never all held as floats."""
    median = np.empty(frames[0].shape, np.result_type(frames[0].dtype, np.float32))
    for window in tiles(median.shape):
        values = np.stack([to_plane(frame[window], median.dtype) for frame in frames], -1)
        lower, upper = middles(np.sort(values).reshape(-1, len(frames)))
        median[window] = (lower / 2 + upper / 2).reshape(values.shape[:2])
    return median


def fixed_defects(
    planes: Planes,
    axis: int,
    *,
    polarity: str = "both",
    sigmas: float | None = None,
    progress: Progress | None = None,
) -> Mask:
    """What `hot_pixels` flags in the median frame of any channel."""
    layout, frame = planes.layout, Layout(planes.layout.plane_shape)
    channels = _sampled_frames(layout, frame_axis(layout, axis))
    report = progress or (lambda done, total: None)
    settings: dict[str, Any] = {
        "threshold": None,
        "max_cluster": SpikeRules.max_cluster,
        "tracks": True,
    }
    fit = partial(hot_pixels.fit, polarity=polarity, sigmas=sigmas, **settings)
    job = Job(frame, plane_by_plane(frame, fit))
    mask = np.zeros(frame.shape, bool)
    total = sum(map(len, channels))
    for number, indices in enumerate(channels):
        frames: list[Array] = []
        for index in indices:
            report(number * len(indices) + len(frames), total)
            frames.append(planes[index][layout.whole_plane])
        mask |= run_in_memory(job, _median(frames))[1] != 0
    report(total, total)
    return mask
