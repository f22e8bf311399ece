"""Repair, in an RGB image, the hot sites that demosaicing has spread over their neighbours.

Such a site looks like a coloured star. But demosaicing keeps the value that each pixel measured,
so the mosaic can be taken out again, and there the site is one pixel.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..._core.arrays import to_plane
from ..._core.layout import Planes
from ..._core.types import Array, Plane, Window
from ..._engine.survey import Survey
from ..._kernels.interpolation.spline import spline_fill
from .detector import Detector
from .settings import DetectorSettings
from .ties import TIE_BREAK

_SIDE = 256
_SMALLEST = 32
_ROUGHER = 1.2 * TIE_BREAK
"""Measured pixels differ from their neighbours by this factor more than interpolated ones."""
_REACH = 2
"""How many pixels far a site spills."""
_SPILL_SIGMAS = 2.5
_SPILL_SHARE = 0.03
"""Of the site's height. A pixel that is off by more than both is repaired."""


def _roughness(plane: Plane) -> Array:
    """Return how far pixels lie from their neighbours, at each of the pattern's four places."""
    around = plane[1:-3, 2:-2] + plane[3:-1, 2:-2] + plane[2:-2, 1:-3] + plane[2:-2, 3:-1]
    roots = np.sqrt(np.abs(np.nan_to_num(plane[2:-2, 2:-2] - around / 4)))
    return np.array([[roots[y::2, x::2].mean() ** 2 for x in (0, 1)] for y in (0, 1)])


def find_pattern(planes: Planes) -> Array | None:
    """Return which channel each pixel of a 2x2 square measured, if the first frame shows that."""
    layout = planes.layout
    if layout.channels != 3 or min(layout.plane_shape) < _SMALLEST or not layout.indices():
        return None
    assert layout.channel_axis is not None
    starts = [max(size - _SIDE, 0) // 4 * 2 for size in layout.plane_shape]
    middle = tuple(
        slice(at, min(at + _SIDE, size))
        for at, size in zip(starts, layout.plane_shape, strict=True)
    )
    first, green, last = (
        to_plane(
            planes[layout.moved(layout.indices()[0], layout.channel_axis, channel)][middle],
            np.dtype(float),
        )
        / 8
        for channel in range(3)
    )
    rough = _roughness(green)
    for greens in (np.eye(2, dtype=bool), ~np.eye(2, dtype=bool)):
        if rough[greens].min() > _ROUGHER * rough[~greens].max():
            first_at, last_at = (
                _roughness(other - green)[~greens].argmax() for other in (first, last)
            )
            if first_at != last_at:
                pattern = np.ones((2, 2), np.intp)
                pattern[~greens] = (0, 2) if first_at == 0 else (2, 0)
                return pattern
    return None


class Spread:
    """Fitted to the three channels of a frame."""

    def __init__(
        self, pattern: Array, surveys: Sequence[Survey], settings: DetectorSettings
    ) -> None:
        self._pattern = pattern
        rows, columns = surveys[0].sampled
        mosaic = self._mosaic([survey.stored_sample for survey in surveys], rows, columns)
        least, most = min(s.minimum for s in surveys), max(s.maximum for s in surveys)
        survey = replace(
            surveys[0], minimum=least, maximum=most, stored_sample=mosaic, sampled_lines=()
        )
        self._detector = Detector(survey, settings, mosaic=True)

    def _mosaic(self, channels: Sequence[Array], rows: Array, columns: Array) -> Array:
        return np.asarray(np.choose(self._pattern[np.ix_(rows % 2, columns % 2)], channels))

    def repaired(self, channels: Sequence[Plane], window: Window) -> list[Plane]:
        mosaic = self._mosaic(channels, np.r_[window[0]], np.r_[window[1]])
        rows, columns, old, new = self._detector.repairs(mosaic, window)
        if not rows.size:
            return list(channels)
        heights = np.zeros(mosaic.shape)
        heights[rows, columns] = np.abs(old - new)
        heights = ndimage.maximum_filter(heights, 2 * _REACH + 1)
        return [_without_spill(channel, heights) for channel in channels]


def _without_spill(channel: Plane, heights: Array) -> Plane:
    """Demosaicers differ in how far a site spills, and into which channels, so that is measured."""
    wide = spline_fill(np.where(heights > 0, np.nan, channel))
    least = _SPILL_SIGMAS * float(_roughness(channel.astype(float)).max())
    spilt = (heights > 0) & (np.abs(channel - wide) > np.maximum(least, _SPILL_SHARE * heights))
    return np.where(spilt, spline_fill(np.where(spilt, np.nan, channel)), channel)
