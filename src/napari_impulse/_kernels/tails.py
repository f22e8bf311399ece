"""Tell from a sample's scores where the tail of noise and texture ends, and outliers begin.

Noise and texture thin out quickly as the score rises. Outliers do not, so they form a plateau.
"""

from dataclasses import dataclass

import numpy as np

from .._core.types import Array

LOWEST = 4.2013
"""The lowest threshold, which normal noise passes about once in 40,000 pixels."""

_CAUTIOUS = 8.0
_HIGH, _HIGHEST = 29.0, 120.0
_TOO_MANY = 0.001
"""Past the high threshold, it rises only while more than this share of the pixels is above."""

_RUNGS_PER_BIN = 3
_RUNG = 1.25 ** (1 / _RUNGS_PER_BIN)

_RARE = 2e-5
"""A bin that holds a smaller share of the pixels shows that the tail has run out."""

_FEW = 0.01
"""This share of the outliers may touch others and so be found as clusters."""

_PLATEAU_SHARE = 3e-4
"""Fewer outliers than this are no reason to go below the cautious threshold."""

_PLATEAU_COUNT = 8
_PLATEAU_FALL = 1.5
"""The most that counts may fall from one bin of a plateau to the next."""

_SLOPE_FALL = 2.2
"""The most that they may fall to the mean of the next three, where a plateau may slope."""

_STAYING_SHARE = 0.4
"""Of the peaks of noise or texture above a score, fewer than this share pass twice that score."""

_LEVEL_SHARE = 1 / 7
"""The most of the outliers that the first bin of a level plateau holds."""


@dataclass(frozen=True)
class Tail:
    threshold: float
    outliers: int = 0
    """How many scores lie on the plateau; 0 if there is none, or only a thin one."""
    sloping: bool = False
    """Whether weak outliers outnumber strong ones, as with radiation and dark current."""


def _counts_above(scores: Array, rungs: Array) -> list[int]:
    counts: list[int] = (scores.size - np.searchsorted(np.sort(scores), rungs, "right")).tolist()
    return counts


def read_tail(scores: Array, pixels: float, *, may_slope: bool, start: float = LOWEST) -> Tail:
    """The lowest threshold at which a plateau begins, or else the scores run out."""
    tried = max(int(np.log(_HIGHEST / start) / np.log(_RUNG)), 0) + 1
    rungs = start * _RUNG ** np.arange(tried + 4 * _RUNGS_PER_BIN)
    counts = _counts_above(scores, rungs)
    for number, threshold in enumerate(rungs[:tried].tolist()):
        above, second, third, _, fifth = counts[number::_RUNGS_PER_BIN][:5]
        first = above - second
        level = first <= _LEVEL_SHARE * above
        if (
            threshold < _HIGH
            and second >= max(_PLATEAU_COUNT, _PLATEAU_SHARE * pixels * (threshold < _CAUTIOUS))
            and first <= _PLATEAU_FALL * (second - third) + 2 + above / 100
            and (level or (may_slope and first <= _SLOPE_FALL * (second - fifth) / 3))
        ):
            plenty = above >= _PLATEAU_SHARE * pixels
            return Tail(threshold, above, sloping=not level) if plenty else Tail(threshold)
        if threshold >= _CAUTIOUS and first <= max(2, _RARE * pixels):
            break
        if threshold >= _HIGH and above <= _TOO_MANY * pixels:
            break
    return Tail(threshold)


def end_of_tail(scores: Array, pixels: float, start: float, outliers: int) -> float:
    """The first threshold from `start`, and up to four times it, where scores have run out."""
    tried = 6 * _RUNGS_PER_BIN
    rungs = start * _RUNG ** np.arange(tried + 2 * _RUNGS_PER_BIN)
    counts = np.array(_counts_above(scores, rungs))
    rare = counts[:tried] - counts[-tried:] <= max(1, _RARE * pixels, _FEW * outliers)
    return float(rungs[np.argmax(rare) if rare.any() else tried])


def stays_high(scores: Array, pixels: float, start: float) -> bool:
    """Whether the scores above `start` thin out too slowly to be noise or texture."""
    above, far_above = _counts_above(scores, np.array([start, 2 * start]))
    return far_above >= max(_PLATEAU_COUNT, _PLATEAU_SHARE / 2 * pixels, _STAYING_SHARE * above)


def valley(sizes: Array, typical: float) -> float:
    """Where `sizes` dip between noise and the typical outlier, or else are least common."""
    rungs = 1.0013 * typical * _RUNG ** -np.arange(-_RUNGS_PER_BIN, 8 * _RUNGS_PER_BIN + 1)
    counts = np.array(_counts_above(sizes, rungs))
    bins = counts[_RUNGS_PER_BIN:] - counts[:-_RUNGS_PER_BIN]
    rim = np.minimum(np.maximum.accumulate(bins), np.maximum.accumulate(bins[::-1])[::-1])
    deep = rim - bins > 3 * np.sqrt(rim)
    if deep.any():
        return float(rungs[np.argmax((rim - bins) * deep) + 2])
    # Wide bins, so that a chance gap among few outliers is not taken for the valley.
    wide = bins[:-_RUNGS_PER_BIN] + bins[_RUNGS_PER_BIN:]
    return float(rungs[np.argmin(wide) + _RUNGS_PER_BIN])
