"""Recognise a label image or a drawing, in which any of its own tones may stand alone."""

from collections.abc import Sequence

import numpy as np

from ..._core.types import Plane
from .gaps import run_starts

_FLAT_SHARE = 0.75
"""Of a drawing's pixels, which equal their neighbour."""
_SURELY_FLAT_SHARE = 0.95
_FEWEST_TONES = 3
_BEYOND = 0.25
"""How far outside a drawing's tones a defect lies, as a share of their range."""


def drawn_range(lines: Sequence[Plane]) -> tuple[float, float] | None:
    """Return the values that belong to a drawing, from its sampled lines; None for other images.

    A drawing consists of flat areas of several tones. It lacks the steps of one count that part the
    flat areas of a quiet photograph, unless nearly all of the image is flat.
    """
    flats = [each[:, 1:] == each[:, :-1] for each in lines]
    flat_share = sum(map(np.count_nonzero, flats)) / max(sum(flat.size for flat in flats), 1)
    if flat_share < _FLAT_SHARE:
        return None
    in_runs = []
    for each, flat in zip(lines, flats, strict=True):
        starts = run_starts(flat)
        in_runs.append(each[:, : starts.shape[1]][starts])
    tones = np.unique(np.concatenate(in_runs))
    if tones.size < _FEWEST_TONES:
        return None
    steps = np.concatenate([np.abs(np.diff(each / 2)).ravel() for each in lines])
    one_count = np.diff(tones / 2).min()
    grain_share = np.count_nonzero((steps > 0) & (steps < 1.5 * one_count)) / steps.size
    if grain_share > (1 - flat_share) / 3 and flat_share < _SURELY_FLAT_SHARE:
        return None
    margin = _BEYOND * (float(tones[-1]) - float(tones[0]))
    return float(tones[0]) - margin, float(tones[-1]) + margin
