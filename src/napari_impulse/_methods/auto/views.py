"""What the network of `auto` sees of a plane: a few small squares, and its histogram.

Nothing here depends on the plane's scale or offset. Any change needs new weights.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..._engine.survey import Survey
from ..._kernels.polarity import Polarity

SIDE = 64
"""Of every view, in its own pixels."""

_REDUCTION = 4
_MOST_OVERVIEWS = 8
_MOST_CLOSE_UPS = 6
_PATCH = 8
"""The side of the square that is shown around a pixel at an extreme."""
_ENOUGH_VALUES = 8192
_BINS = 24
_TAIL_WIDTHS = (1 / 200, 1 / 40, 1 / 8)
"""Pixels within these shares of the range from an extreme are counted, however rare they are."""


class Views(NamedTuple):
    """The first three are arrays of views, rows, columns and three features."""

    overviews: Array
    """Reduced, so that lines of print show at any resolution."""
    close_ups: Array
    extremes: Array
    """Patches around the darkest and brightest pixels, which other views miss if they are rare."""
    histogram: Array


@dataclass(frozen=True)
class _Tones:
    low: float
    high: float
    median: float
    spread: float

    @classmethod
    def of(cls, values: Array, low: float, high: float) -> "_Tones":
        """`values` are some of the plane's, sorted."""
        dark = median = bright = low
        if values.size:
            last = values.size - 1
            dark, median, bright = (float(values[int(q * last)]) for q in (0.005, 0.5, 0.995))
        spread = (bright - dark) or (high - low)
        return cls(low, high, median, min(spread, float(np.finfo(float).max)))

    def features(self, squares: Array) -> Array:
        """Return each pixel's tone, its residual, and which extreme it is at."""
        level = (squares >= self.high).astype(np.float32) - (squares <= self.low)
        tones = (squares / 2 - self.median / 2) / (self.spread / 2)
        tones = np.nan_to_num(tones.clip(-1e6, 1e6).astype(np.float32))
        framed = np.pad(tones, ((0, 0), (1, 1), (1, 1)), "reflect")
        around = framed[:, :-2, 1:-1] + framed[:, 2:, 1:-1]
        around += framed[:, 1:-1, :-2] + framed[:, 1:-1, 2:]
        residual = tones - around / 4
        return np.stack([_squashed(tones, 0.5), _squashed(residual, 0.15), level], -1)


def views_of(survey: Survey) -> Views:
    """Return the views of a plane that is not constant."""
    sample, low, high = survey.sample, survey.minimum, survey.maximum
    if survey.two_valued and Polarity.of(survey).ink == high:  # Inverting must change nothing.
        sample, low, high = -sample, -high, -low
    with np.errstate(all="ignore"):  # Huge values overflow.
        values = sample.ravel()[:: (sample.size // _ENOUGH_VALUES) | 1]
        values = np.sort(values[~np.isnan(values)])
        tones = _Tones.of(values, low, high)
        reduced = _reduced(sample)
        overviews = _most_detailed(reduced, reduced, _MOST_OVERVIEWS)
        close_ups = _most_detailed(sample, reduced, _MOST_CLOSE_UPS)
        at_extremes = sample <= low, sample >= high
        extremes = np.vstack([_patches_around(sample, at) for at in at_extremes])[None]
        return Views(
            tones.features(overviews),
            tones.features(close_ups),
            tones.features(extremes),
            _histogram(sample, values, low, high, at_extremes),
        )


def hue_of(colours: Array | None) -> Array:
    """Return how much warmer a picture is from blue to green and on to red, and how varied.

    `colours` has a row of values for each of the three, and is None for a grey image.
    """
    if colours is None or not (known := colours[:, np.isfinite(colours).all(0)]).size:
        return np.zeros(4, np.float32)
    with np.errstate(all="ignore"):  # A colour may be constant.
        known = (known - known.min()) / np.ptp(known)
        red, green, blue = known.mean(1) / known.mean()
        standard = (known - known.mean(1, keepdims=True)) / known.std(1, keepdims=True)
        variety = np.sqrt(standard.var(0).mean())
    figures = np.nan_to_num([3 * (red - green), 3 * (green - blue), np.log(variety + 0.02) + 2, 1])
    return np.asarray(figures.clip(-3, 3), np.float32)


def _squashed(values: Array, half: float) -> Array:
    squashed: Array = values / (np.abs(values) + np.float32(half))
    return squashed


def _at_least(plane: Plane, side: int) -> Plane:
    lacking = [(0, max(side - size, 0)) for size in plane.shape]
    return np.pad(plane, lacking, "symmetric") if np.any(lacking) else plane


def _reduced(sample: Plane) -> Plane:
    """Return the means of squares of pixels, taken down the rows and then across."""
    reduced = _at_least(sample, _REDUCTION)
    for _ in range(2):
        rows = reduced[: len(reduced) // _REDUCTION * _REDUCTION]
        reduced = reduce(np.add, (rows[at::_REDUCTION] / _REDUCTION for at in range(_REDUCTION))).T
    return reduced


def _most_detailed(plane: Plane, reduced: Plane, most: int) -> Array:
    """Return squares of a plane, spread over the half of it that has more detail."""
    scale = 1 if plane is reduced else _REDUCTION
    plane, reduced = _at_least(plane, SIDE), _at_least(reduced, SIDE // scale)
    tops, lefts = (
        np.linspace(0, size - SIDE, round(size / SIDE), dtype=np.intp) for size in plane.shape
    )
    tops, lefts = np.repeat(tops, lefts.size), np.tile(lefts, tops.size)
    if tops.size > most:
        small = _squares(reduced, tops // scale, lefts // scale, SIDE // scale)
        detail = np.fmax(np.abs(np.diff(small[:, ::2])), 0).sum((1, 2))
        ranked = np.argsort(-detail, kind="stable")
        chosen = ranked[np.linspace(0, max(most, tops.size // 2) - 1, most, dtype=np.intp)]
        tops, lefts = tops[chosen], lefts[chosen]
    return _squares(plane, tops, lefts, SIDE)


def _squares(plane: Plane, tops: Array, lefts: Array, side: int) -> Array:
    squares: Array = np.lib.stride_tricks.sliding_window_view(plane, (side, side))[tops, lefts]
    return squares


def _patches_around(sample: Plane, marked: Mask) -> Array:
    """Return half a view of patches, around evenly chosen marks. The sample may hold none."""
    across = SIDE // _PATCH
    count = across * across // 2
    stride = (np.count_nonzero(marked) // (16 * count)) | 1
    places = np.flatnonzero(marked.ravel()[::stride]) * stride
    if not places.size:
        return np.full((SIDE // 2, SIDE), np.nan, sample.dtype)
    places = places[np.arange(count) * places.size // count]
    steps = np.arange(_PATCH) - _PATCH // 2
    rows, columns = (
        _reflected(at[:, None] + steps, size)
        for at, size in zip(np.divmod(places, sample.shape[1]), sample.shape, strict=True)
    )
    patches = sample[rows[:, :, None], columns[:, None]]
    return patches.reshape(-1, across, _PATCH, _PATCH).swapaxes(1, 2).reshape(-1, SIDE)


def _reflected(positions: Array, size: int) -> Array:
    reflected: Array = (size - 1 - np.abs(size - 1 - np.abs(positions))).clip(0, size - 1)
    return reflected


def _histogram(
    sample: Plane, values: Array, low: float, high: float, at_extremes: tuple[Mask, Mask]
) -> Array:
    """Return log shares: at the extremes, in the tails, and in bins. `values` are sorted."""
    span = 2 * (high / 2 - low / 2)
    lows, highs = map(np.count_nonzero, at_extremes)
    counts = [lows, highs, np.count_nonzero(~np.isnan(sample)) - lows - highs]
    for width in _TAIL_WIDTHS:
        counts.append(np.count_nonzero(sample < low + width * span) - lows)
        counts.append(np.count_nonzero(sample > high - width * span) - highs)
    inner = values[(values > low) & (values < high)]
    # Shifted a little, so that no tone of an 8-bit image lies on the edge of a bin.
    edges = low + (np.arange(1, _BINS) + 0.001) / _BINS * span
    bins = np.diff(inner.searchsorted(edges), prepend=0, append=inner.size)
    shares = np.r_[np.maximum(counts, 0) / sample.size, bins / max(values.size, 1)]
    tones = int(np.count_nonzero(np.diff(values)))
    figures: Array = np.r_[np.log(shares + 1e-6) / 7 + 1, np.log1p(min(tones, 200)) / 3 - 1]
    return figures.astype(np.float32)
