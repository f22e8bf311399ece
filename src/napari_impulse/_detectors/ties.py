"""Comparisons that come out the same however an image is scaled."""

from .._core.levels import Levels

TIE = 1e-5
"""The share of the range within which values count as equal: under one step of 16 bits."""


def tolerance(levels: Levels) -> float:
    return TIE * (levels.high - levels.low)
