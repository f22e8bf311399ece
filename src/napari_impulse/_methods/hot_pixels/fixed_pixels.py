"""Find the pixels that stay bad through a stack, however faint they are in one frame.

Averaging frames lowers the noise and smears whatever moves, and leaves fixed pixels as they are.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._core.arrays import to_plane
from ..._core.layout import Layout, Planes, spread
from ..._core.types import Array, Index, Plane, Window
from ..._engine.survey import survey_plane
from ..._engine.threads import run_each
from ..._engine.tiling import grown, tiles, within
from . import METHOD
from .detector import HALO, Detector
from .settings import DetectorSettings
from .ties import TIE_BREAK

_FEWEST_SAMPLED = 8
_MOST_SAMPLED = 32
_BUDGET_BYTES = 128 * 2**20
_LEAST_SIGMAS = 1.5 * TIE_BREAK


class Sites(NamedTuple):
    """Bad pixels of a camera."""

    rows: Array
    columns: Array
    excess: Array
    """How far each lies above its neighbours while it is bad."""
    times: Array
    """In how many of the frames examined it was bad."""
    always: Array

    def chosen(self, which: Array) -> "Sites":
        return Sites(*(part[which] for part in self))

    def within(self, window: Window) -> "Sites":
        (top, bottom), (left, right) = ((part.start, part.stop) for part in window)
        rows, columns = self.rows, self.columns
        held = self.chosen((rows >= top) & (rows < bottom) & (columns >= left) & (columns < right))
        return held._replace(rows=held.rows - top, columns=held.columns - left)


def channel_of(layout: Layout, index: Index) -> int:
    return 0 if layout.channel_axis is None else index[layout.index_axes.index(layout.channel_axis)]


def frames_by_channel(layout: Layout) -> list[list[Index]]:
    series: list[list[Index]] = [[] for _ in range(layout.channels)]
    for index in layout.indices():
        series[channel_of(layout, index)].append(index)
    return series


def sampled_frames(planes: Planes) -> list[list[Index]]:
    """Return, for each channel, evenly spaced frames: as many as can be held at once."""
    size = math.prod(planes.layout.plane_shape) * planes.source.dtype.itemsize
    count = min(max(_BUDGET_BYTES // max(size, 1), _FEWEST_SAMPLED), _MOST_SAMPLED)
    return [spread(frames, count) for frames in frames_by_channel(planes.layout)]


def find_sites(
    planes: Planes,
    indices: Sequence[Index],
    settings: DetectorSettings,
    read: Callable[[], object] = bool,
) -> Sites:
    """Return what stands out of the mean of these frames, and out of the noise of single ones."""
    frames = []
    for index in indices:
        read()
        frames.append(planes[index][planes.layout.whole_plane])
    mean = _mean(frames)
    survey = survey_plane(mean, METHOD.sample_side, with_lines=True)
    if survey.constant:
        return Sites(*np.empty((5, 0), np.intp))
    detector = Detector(
        survey,
        DetectorSettings(settings.polarity, None, None, settings.max_cluster, settings.tracks),
    )

    def sites_of(tile: Window) -> Sites:
        window = grown(tile, HALO, mean.shape)
        rows, columns, old, new = detector.repairs(mean[window], window)
        places = rows * (window[1].stop - window[1].start) + columns
        excess, noise = np.zeros((2, len(frames), places.size), old.dtype)
        for number, frame in enumerate(frames if places.size else []):
            excess[number], noise[number] = detector.measure(frame[window], places)
        sites = _judged(rows, columns, old - new, excess, noise, settings).within(
            within(tile, window)
        )
        return sites._replace(
            rows=sites.rows + tile[0].start, columns=sites.columns + tile[1].start
        )

    found = run_each(sites_of, tiles(mean.shape))
    return Sites(*(np.concatenate(part) for part in zip(*found, strict=True)))


def _mean(frames: list[Array]) -> Plane:
    total, counts = np.zeros(frames[0].shape), np.zeros(frames[0].shape, np.uint8)
    for frame in frames:
        values = to_plane(frame, total.dtype)
        missing = np.isnan(values)
        values[missing] = 0
        total += values / len(frames)
        counts += ~missing
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(total * (len(frames) / counts))


def _judged(
    rows: Array,
    columns: Array,
    mean: Array,
    excess: Array,
    noise: Array,
    settings: DetectorSettings,
) -> Sites:
    """`excess` and `noise` have a row for each frame, with NaN where it has no value."""
    sign = np.sign(mean)
    raised = sign * excess > np.abs(mean) / 2
    ranked = np.sort(np.where(raised, -sign * excess, 0), 0)
    height = -ranked[raised.sum(0) // 2, np.arange(rows.size)]
    typical = np.nansum(noise, 0) / np.maximum(np.count_nonzero(noise == noise, 0), 1)
    least = np.maximum((settings.sigmas or _LEAST_SIGMAS) * typical, settings.threshold or 0)
    times = np.count_nonzero(sign * excess > height / 2, 0)
    # Noise takes even a fixed pixel below half its height now and then, but not much further.
    lowest = np.fmin.reduce(sign * excess, 0)
    always = (lowest > height / 5) & (times >= 0.85 * np.count_nonzero(excess == excess, 0))
    sites = Sites(rows, columns, sign * height, times, always)
    return sites.chosen(height > least)
