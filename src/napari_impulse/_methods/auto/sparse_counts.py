"""Tell counts with many true zeros from a scene under pepper."""

import numpy as np

from ..._core.types import Plane
from ..._kernels.levels import Levels

_MANY_ZEROS = 0.1
_FEWEST_PAIRS = 8
_SALT_EXCESS, _COMPARED_VALUES, _FEW = 2, 3, 5
"""Salt is this many times as common as each of the next values below it, and a few pixels more."""

_UNRELATED = 0.713
"""Neighbours that differ by this share of what distant pixels do show no scene."""

_ROUGH = 0.2013
"""Counts differ by at least this share of their size. A flat, grainy background differs less."""


def are_sparse_counts(sample: Plane, levels: Levels) -> bool:
    """Whether there are many zeros, no salt, and no scene from which to repair the zeros."""
    zeros, tops = (np.count_nonzero(at) for at in (sample <= levels.low, sample >= levels.high))
    if zeros < _MANY_ZEROS * sample.size or zeros < 2 * tops:
        return False
    counted = sample > levels.low
    tallies = np.unique(sample[counted & (sample < levels.high)], return_counts=True)[1]
    next_highest = tallies[-_COMPARED_VALUES:].max(initial=0)
    if tops > _SALT_EXCESS * next_highest + _FEW:
        return False
    across, down = counted[:, 1:] & counted[:, :-1], counted[1:] & counted[:-1]
    sizes = (sample - levels.low) / (levels.high - levels.low)
    first = np.concatenate([sizes[:, 1:][across], sizes[1:][down]])
    second = np.concatenate([sizes[:, :-1][across], sizes[:-1][down]])
    if first.size < _FEWEST_PAIRS:
        return False
    near = np.abs(first - second).mean()
    distant = np.abs(first - np.random.default_rng(0).permutation(second)).mean()
    return bool(near > max(_UNRELATED * distant, _ROUGH * first.mean()))
