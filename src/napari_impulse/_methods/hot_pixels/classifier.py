"""The learned test: a quick network settles the plain cases, and a larger one the rest."""

from pathlib import Path

import numpy as np

from ..._core.types import Array
from ..._engine.threads import run_each
from ..._kernels.network import load_network
from .features import Describer
from .group_network import GroupNetwork
from .ties import TIE_BREAK

QUICK_PATH = Path(__file__).with_name("quick.npz")
CAREFUL_PATH = Path(__file__).with_name("careful.npz")

_FAINT_SIGMAS = 6 * TIE_BREAK
_PLAINLY_SIGNAL = -2.5
"""Below these log odds the quick network is believed of a faint pixel. For a taller one they must
be lower, by the logarithm of how much taller it is."""
_PLAINLY_DEFECT = 4.0
"""Above these it is believed too. They lie further out, since a mistake here costs signal."""
_BATCH = 960
"""Pixels at a time, so that their features stay in the cache."""


def log_odds(describe: Describer, places: Array, sigmas: Array, is_dense: bool) -> Array:
    """Return the log odds that repairing each of these pixels does more good than harm.

    `sigmas` are their heights. In a plane that `is_dense` with such pixels, the faint ones matter
    little and would take most of the time, so the quick network alone judges them.
    """
    quick = GroupNetwork(load_network(QUICK_PATH), describe.table)
    careful = load_network(CAREFUL_PATH)
    plainly_signal = _PLAINLY_SIGNAL - np.log(np.maximum(sigmas / _FAINT_SIGMAS, 1))
    if is_dense:
        plainly_signal[sigmas < _FAINT_SIGMAS] = np.inf

    def judge(start: int) -> Array:
        batch = slice(start, start + _BATCH)
        described = describe.groups(places[batch])
        odds = quick(described)[: places[batch].size]
        doubtful = np.flatnonzero((odds > plainly_signal[batch]) & (odds < _PLAINLY_DEFECT))
        if doubtful.size:
            odds[doubtful] = careful(describe.rows(described, doubtful))
        return odds

    return np.concatenate(run_each(judge, range(0, max(places.size, 1), _BATCH)))
