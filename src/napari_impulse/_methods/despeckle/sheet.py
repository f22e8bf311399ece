"""See any scan as ink on paper, whatever the paper's tone, its shading and its grain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..._kernels.boxes import box_extremes
from ..._kernels.histogram import histogram

FULL = 100
"""The value of `Sheet.ink` in the middle of a stroke."""
SOLID = 40
"""Ink above this is no mere blur, nor print that shows through from the back."""

_WINDOW = 21
"""The paper's tone is read across marks narrower than this, in pixels."""

_WHITE = 255
_OUTLIERS = 0.001
_DARKEST_PAPER = 80
"""Ink is measured against paper at least this bright, or a dark area's grain would pass for it."""
_CELL, _QUIET_CELLS = 16, 0.2
_FAINTEST_MARK, _GRAIN_HEIGHTS = 0.2, 2
"""A mark begins at this share of the ink's depth, and so many times the grain's above it."""
_FAINTEST_INK = 50
_ROWS, _RUN = 48, 49


@dataclass(frozen=True)
class Sheet:
    ink: Array
    """uint8: 0 on paper, and `FULL` in print."""
    marked: Mask
    paper: Array | None = None
    """On a grey scan, the tone under the ink, from 0 to 255."""
    grain: float = 0.0
    """How far the paper's grain reaches, in the units of `ink`."""

    @classmethod
    def bilevel(cls, ink: Mask) -> "Sheet":
        return cls(ink * np.uint8(FULL), ink)


@dataclass(frozen=True)
class Lighting:
    """How to read the channels of one grey or colour scan as a sheet."""

    black: float
    white: float
    """Below `black` for light marks on a dark ground."""
    window: int
    grain: float = 0.0
    depth: float = _WHITE

    @classmethod
    def of(
        cls, samples: Sequence[Plane], *, light: bool, window: int = _WINDOW, film: bool = False
    ) -> "Lighting":
        """What may be `film` has no ink to measure, and its dust must not be clipped."""
        low, high = _range(_mean(samples))
        plain = cls(*((high, low) if light else (low, high)), window)
        depths = plain._depths(samples)[0]
        grain = _grain(depths)
        least = FULL if film else _FAINTEST_INK
        depth = max(_ink_depth(depths) - grain, least, 2 * _GRAIN_HEIGHTS * grain)
        return replace(plain, grain=grain, depth=depth)

    @property
    def light(self) -> bool:
        return self.white < self.black

    def sheet(self, channels: Sequence[Plane]) -> Sheet:
        depths, paper = self._depths(channels)
        scale = FULL / self.depth
        inks = np.rint((np.arange(_WHITE + 1) - self.grain) * scale).clip(0, 255).astype(np.uint8)
        ink, grain = inks.take(depths), self.grain * scale
        return Sheet(
            ink, ink > int(max(_FAINTEST_MARK * FULL, _GRAIN_HEIGHTS * grain)), paper, grain
        )

    def _depths(self, channels: Sequence[Plane]) -> tuple[Array, Array]:
        """The share of the paper's light that each pixel lacks, in 255ths, and that light."""
        values = (_mean(channels) - self.black) * (_WHITE / (self.white - self.black))
        missing = np.isnan(values)
        # Not quite a half, so that no level of an integer image lies on a tie.
        levels = np.fmin(np.fmax(values + 0.4871, 0), _WHITE).astype(np.uint8)
        paper = _running(np.minimum, _running(np.maximum, levels, self.window), self.window)
        depths = (paper - levels) * np.float32(_WHITE) / np.maximum(paper, _DARKEST_PAPER)
        return depths.astype(np.uint8) * ~missing, paper


def darkness_of_detail(channels: Sequence[Plane]) -> float:
    """From 1 for dark marks on a light ground to -1 for the reverse. It reads only a few rows."""
    rows = _mean([channel[:: len(channel) // _ROWS + 1] for channel in channels])
    length = min(_RUN, rows.shape[1])
    runs = rows[:, : rows.shape[1] // length * length].reshape(-1, length)
    runs = np.sort(runs[~np.isnan(runs).any(1)].astype(float))
    below, above = (
        float(np.abs(runs[:, end] - runs[:, length // 2]).sum()) for end in (0, length - 1)
    )
    return (below - above) / (below + above) if 0 < below + above < np.inf else 0.0


def _mean(channels: Sequence[Plane]) -> Plane:
    share = 1 / len(channels)
    return (
        channels[0] if share == 1 else sum((c * share for c in channels[1:]), channels[0] * share)
    )


def _range(sample: Plane) -> tuple[float, float]:
    """The darkest and brightest values, unless a few lie far beyond all the others."""
    values = sample[~np.isnan(sample)]
    if not values.size or values.min() == values.max():
        return 0.0, 1.0
    low, high = np.quantile(values[:: values.size // 2**16 | 1], [_OUTLIERS, 1 - _OUTLIERS])
    room = 8 * float(high - low) or np.inf
    return max(float(values.min()), float(low) - room), min(float(values.max()), float(high) + room)


def _running(extreme: np.ufunc, levels: Array, window: int) -> Array:
    return box_extremes(extreme, np.pad(levels, window // 2, "edge"), window)


def _grain(depths: Array) -> float:
    """The mean depth of open paper, which lies that far below its own brightest grains."""
    height, width = (min(_CELL, side) for side in depths.shape)
    rows, columns = len(depths) // height, depths.shape[1] // width
    strips = depths[: rows * height, : columns * width].reshape(rows, height, -1).sum(1, np.int32)
    cells = strips.reshape(rows, columns, width).sum(2)
    return float(np.quantile(cells, _QUIET_CELLS)) / (height * width)


def _ink_depth(depths: Array) -> float:
    """The upper quartile of the deeper of the two classes that Otsu's rule finds."""
    counts = histogram(depths, _WHITE + 1)
    below, moment = counts.cumsum(dtype=float), (counts * np.arange(_WHITE + 1.0)).cumsum()
    total = below[-1]
    apart = (moment[-1] * below - moment * total) ** 2 / np.maximum(below * (total - below), 1)
    return float(np.searchsorted(below, total - (total - below[apart.argmax()]) / 4))
