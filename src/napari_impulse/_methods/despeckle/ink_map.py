"""See any scan as ink on paper, whatever the paper's tone, its shading and its grain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..._kernels.boxes import box_extremes
from ..._kernels.histogram import histogram

FULL = 100  # The value of `InkMap.ink` in the middle of a stroke.
SOLID = 40  # Ink above this is no mere blur, nor print that shows through from the back.

_WINDOW = 21  # Pixels. The paper's tone is read across narrower marks.
_WHITE = 255  # The scan is read in 8 bits, which are the "levels" below.
_OUTLIERS = 0.001  # Of the pixels: so many at either end may lie far beyond the scan's range.
_DARKEST_PAPER = 80  # Levels. Against darker paper, an area's grain would pass for ink.
_CELL = 16  # Pixels: the side of the squares in which the grain is measured.
_QUIET_CELLS = 0.2  # At least this share of them is open paper.
_FAINTEST_MARK = 0.2  # A mark begins at this share of the ink's depth,
_GRAIN_HEIGHTS = 2  # and so many times the grain's depth above the grain.
_FAINTEST_INK = 50  # Levels. On a blank page, the grain must not pass for print.
_ROWS = 48  # About so many rows are read to tell dark print from light,
_RUN = 49  # in runs of so many pixels.
_ROUNDING = 0.4871  # Not quite a half, so that no level of an integer image lies on a tie.


@dataclass(frozen=True)
class InkMap:
    ink: Array
    """uint8: 0 on paper, and `FULL` in print."""
    marked: Mask
    paper: Array | None = None
    """On a grey scan, the tone under the ink, from 0 to 255."""
    grain: float = 0.0
    """How far the paper's grain reaches, in the units of `ink`."""

    @classmethod
    def bilevel(cls, ink: Mask) -> "InkMap":
        return cls(ink * np.uint8(FULL), ink)


@dataclass(frozen=True)
class Normalisation:
    """How to turn the channels of one grey or colour scan into a map of its ink."""

    black: float
    white: float
    """Below `black` for light marks on a dark ground."""
    window: int
    grain: float = 0.0
    ink_depth: float = _WHITE

    @classmethod
    def fit(
        cls, samples: Sequence[Plane], *, light: bool, window: int = _WINDOW, film: bool = False
    ) -> tuple["Normalisation", InkMap]:
        """Return the normalisation, and the map of the samples.

        What may be `film` has no ink to measure, and its dust must not be clipped.
        """
        low, high = _range(_mean(samples))
        first = cls(high, low, window) if light else cls(low, high, window)
        depths, paper = first._depths(samples)
        grain = _grain(depths)
        faintest = FULL if film else _FAINTEST_INK
        ink_depth = max(_ink_depth(depths) - grain, faintest, 2 * _GRAIN_HEIGHTS * grain)
        fitted = replace(first, grain=grain, ink_depth=ink_depth)
        return fitted, fitted._scaled(depths, paper)

    @property
    def light(self) -> bool:
        return self.white < self.black

    def ink_map(self, channels: Sequence[Plane]) -> InkMap:
        return self._scaled(*self._depths(channels))

    def _scaled(self, depths: Array, paper: Array) -> InkMap:
        scale = FULL / self.ink_depth
        inks = np.rint((np.arange(_WHITE + 1) - self.grain) * scale).clip(0, 255).astype(np.uint8)
        ink, grain = inks.take(depths), self.grain * scale
        threshold = int(max(_FAINTEST_MARK * FULL, _GRAIN_HEIGHTS * grain))
        return InkMap(ink, ink > threshold, paper, grain)

    def _depths(self, channels: Sequence[Plane]) -> tuple[Array, Array]:
        """Return the share of the paper's light that each pixel lacks (0 to 255), and the paper."""
        values = (_mean(channels) - self.black) * (_WHITE / (self.white - self.black))
        levels = np.fmin(np.fmax(values + _ROUNDING, 0), _WHITE).astype(np.uint8)
        paper = _running(np.minimum, _running(np.maximum, levels, self.window), self.window)
        depths = (paper - levels) * np.float32(_WHITE) / np.maximum(paper, _DARKEST_PAPER)
        return depths.astype(np.uint8) * ~np.isnan(values), paper


def darkness_of_detail(channels: Sequence[Plane]) -> float:
    """Return from 1 for dark marks on a light ground to -1 for the reverse."""
    rows = _mean([channel[:: len(channel) // _ROWS + 1] for channel in channels])
    length = min(_RUN, rows.shape[1])
    runs = rows[:, : rows.shape[1] // length * length].reshape(-1, length)
    runs = np.sort(runs[~np.isnan(runs).any(1)].astype(float))
    medians = runs[:, length // 2]
    below, above = float((medians - runs[:, 0]).sum()), float((runs[:, -1] - medians).sum())
    return (below - above) / (below + above) if 0 < below + above < np.inf else 0.0


def _mean(channels: Sequence[Plane]) -> Plane:
    if len(channels) == 1:
        return channels[0]
    first, *others = (channel * (1 / len(channels)) for channel in channels)
    return sum(others, first)


def _range(sample: Plane) -> tuple[float, float]:
    """Return the darkest and brightest values, unless a few lie far beyond all the others."""
    values = sample[~np.isnan(sample)]
    if not values.size or values.min() == values.max():
        return 0.0, 1.0
    stride = values.size // 2**16 | 1  # Odd, so that it does not follow a column.
    low, high = np.quantile(values[::stride], [_OUTLIERS, 1 - _OUTLIERS])
    room = 8 * float(high - low) if high > low else np.inf
    return max(float(values.min()), float(low) - room), min(float(values.max()), float(high) + room)


def _running(extreme: np.ufunc, levels: Array, window: int) -> Array:
    return box_extremes(extreme, np.pad(levels, window // 2, "edge"), window)


def _grain(depths: Array) -> float:
    """Return the mean depth of open paper, which lies that far below its own brightest grains."""
    height, width = (min(_CELL, side) for side in depths.shape)
    rows, columns = len(depths) // height, depths.shape[1] // width
    strips = depths[: rows * height, : columns * width].reshape(rows, height, -1).sum(1, np.int32)
    cells = strips.reshape(rows, columns, width).sum(2)
    return float(np.quantile(cells, _QUIET_CELLS)) / (height * width)


def _ink_depth(depths: Array) -> float:
    """Return the upper quartile of the deeper of the two classes that Otsu's rule finds."""
    counts = histogram(depths, _WHITE + 1)
    below, moment = counts.cumsum(dtype=float), (counts * np.arange(_WHITE + 1.0)).cumsum()
    total = below[-1]
    between = (moment[-1] * below - moment * total) ** 2 / np.maximum(below * (total - below), 1)
    deeper = total - below[between.argmax()]
    return float(np.searchsorted(below, total - deeper / 4))
