"""The learned test: a quick network settles the plain cases, and a larger one the rest."""

from pathlib import Path

import numpy as np

from ..._core.types import Array
from ..._kernels.network import load_network
from .features import Describer

QUICK_PATH = Path(__file__).with_name("quick.npz")
CAREFUL_PATH = Path(__file__).with_name("careful.npz")

_PLAINLY_SIGNAL, _PLAINLY_DEFECT = -3.5, 4.0
_BATCH = 1536


def log_odds(describe: Describer, places: Array) -> Array:
    """That repairing each of these pixels does more good than harm."""
    quick, careful = load_network(QUICK_PATH), load_network(CAREFUL_PATH)
    odds = np.empty(places.size, np.float32)
    for start in range(0, places.size, _BATCH):
        rows = describe(places[start : start + _BATCH])
        found = quick(rows)
        doubtful = (found > _PLAINLY_SIGNAL) & (found < _PLAINLY_DEFECT)
        found[doubtful] = careful(rows[doubtful])
        odds[start : start + _BATCH] = found
    return odds
