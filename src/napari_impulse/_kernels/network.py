"""Run a small, fully connected network on rows of features."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .._core.archive import load_archive, save_archive
from .._core.types import Array
from .aligned import aligned_copy

_KIND = "network"
_VERSION = 1

_GROUP = 12
"""Rows multiplied at a time: so few that BLAS starts no threads beside ours, and always as many,
so that it rounds every row alike."""


@dataclass(frozen=True)
class Network:
    """Layers of float32 with rectifiers between them. Each has its bias as its last row."""

    layers: tuple[Array, ...]

    def __call__(self, rows: Array) -> Array:
        """Return the first output of the last layer, for each row."""
        return self.outputs(rows)[:, 0]

    def outputs(self, rows: Array) -> Array:
        count, width = rows.shape
        spare = -count % _GROUP
        if spare:
            rows = np.concatenate([rows, np.zeros((spare, width), np.float32)])
        rows = rows.reshape(-1, _GROUP, width)
        for layer in self.layers:
            rows = rows @ layer[:-1]
            rows += layer[-1]
            if layer is not self.layers[-1]:
                np.maximum(rows, 0, out=rows)
        return rows.reshape(-1, rows.shape[-1])[:count]

    def save(self, path: Path) -> None:
        shapes = [layer.shape for layer in self.layers]
        weights = np.concatenate([layer.ravel() for layer in self.layers])
        save_archive(path, _KIND, _VERSION, {"shapes": shapes, "weights": weights})


@cache
def load_network(path: Path) -> Network:
    stored = load_archive(path, _KIND, _VERSION, ["shapes", "weights"])
    parts = np.split(stored["weights"], stored["shapes"].prod(1).cumsum()[:-1])
    shaped = map(np.reshape, parts, stored["shapes"].tolist())
    return Network(tuple(map(aligned_copy, shaped)))
