"""Find the pixels that are bad throughout a stack."""

from itertools import count
from numbers import Integral

import numpy as np

from ..._core.errors import ImpulseError
from ..._core.layout import Layout, Planes
from ..._core.types import Mask, Progress
from ..hot_pixels.fixed_pixels import find_sites, sampled_frames
from ..hot_pixels.settings import DetectorSettings

FEWEST_FRAMES = 3


def frame_axis(layout: Layout, axis: int) -> int:
    """Return the axis counted from the front, once the stack has enough frames along it."""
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


def fixed_defects(
    planes: Planes,
    axis: int,
    *,
    polarity: str = "both",
    sigmas: float | None = None,
    progress: Progress | None = None,
) -> Mask:
    """Return the pixels that, in some channel, are bad in each of the frames examined."""
    frame_axis(planes.layout, axis)
    channels = [indices for indices in sampled_frames(planes) if indices]
    report, done = progress or (lambda done, total: None), count()
    mask, total = np.zeros(planes.layout.plane_shape, bool), sum(map(len, channels))
    for indices in channels:
        sites = find_sites(
            planes, indices, DetectorSettings(polarity, sigmas), lambda: report(next(done), total)
        )
        mask[sites.rows[sites.always], sites.columns[sites.always]] = True
    report(total, total)
    return mask
