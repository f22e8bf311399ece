"""Prove that a two-valued image shows something, before its lone pixels are taken for noise."""

import numpy as np

from .._core.types import Mask

_FEWEST_RUNS = 8  # Of five pixels, beyond those that chance forms,
_SIGMAS = 6  # and beyond so many of its standard deviations.
_LEAST_FILLED = 0.6  # Counts fill a gap only as often as they occur at all, which is under a half.


def has_strokes(ink: Mask) -> bool:
    """Return whether ink predicts ink: a pixel between two on either side is mostly ink too."""
    runs = filled = 0
    for lines in (ink, ink.T):
        between = lines[:-4] & lines[1:-3] & lines[3:-1] & lines[4:]
        runs += int(np.count_nonzero(between))
        filled += int(np.count_nonzero(between & lines[2:-2]))
    # On a page with little print, dense flips form as many runs by chance.
    share = int(np.count_nonzero(ink)) / ink.size
    by_chance = 2 * ink.size * share**4
    real, real_filled = runs - by_chance, filled - share * by_chance
    enough = real >= _FEWEST_RUNS + _SIGMAS * by_chance**0.5
    return bool(enough and real_filled > _LEAST_FILLED * real + runs**0.5)
