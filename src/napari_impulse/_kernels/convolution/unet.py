"""A small U-Net that works at a half and a quarter of the resolution.

Its last step multiplies plain filters of the input by weights from the deep path, since a good
estimate is a weighted sum of pixels. `training/unet.py` has the same network in PyTorch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ..._core.types import Array
from ..network import Network, load_network
from .layers import ADD, CHANNEL_STEP, GATE, MULTIPLY, SQUARE, Convolution, Resampling, blank

SIDE_STEP = 4 * SQUARE
"""Planes are mirrored out to a multiple of this."""

_Blocks = tuple[tuple[Convolution, Convolution], ...]


def _blocks(layers: Sequence[Array]) -> _Blocks:
    convolutions = [*map(Convolution.of, layers)]
    return tuple(zip(convolutions[::2], convolutions[1::2], strict=True))


def _run(blocks: _Blocks, values: Array, hidden: Array) -> Array:
    for first, second in blocks:
        second(first(values, hidden, GATE), values, ADD)
    return values


def _folded(features: Sequence[Array]) -> Array:
    """Return a plane of half the size, with the features of 2 x 2 pixels in its channels."""
    spare = [(0, -side % SIDE_STEP) for side in features[0].shape]
    stacked = np.stack(features, -1, dtype=np.float32)
    if np.any(spare):
        stacked = np.pad(stacked, [*spare, (0, 0)], "symmetric")
    height, width, pair = len(stacked) // 2, stacked.shape[1] // 2, 2 * len(features)
    folded = blank(height, width, CHANNEL_STEP)
    # Copied as records, since NumPy is slow on so short a last axis.
    record = np.dtype((np.void, 4 * pair))
    for row in range(2):
        pairs = stacked[row::2].reshape(height, width, pair)
        folded[1:-1, 1:-1, row * pair : (row + 1) * pair].view(record)[...] = pairs.view(record)
    return folded


@dataclass(frozen=True)
class UNet:
    entry: Convolution
    before: _Blocks
    down: Resampling
    coarse: _Blocks
    up: Resampling
    after: _Blocks
    filters: Convolution
    weighting: Convolution
    exit: Array

    @classmethod
    def of(cls, stored: Network) -> "UNet":
        """Return the network whose layers are stored in the order of the fields."""
        entry, *body, filters, weighting, last = stored.layers
        # The others, of 3 x 3, have nine rows for each channel.
        down, up = (at for at, layer in enumerate(body) if (len(layer) - 1) % 9)
        return cls(
            Convolution.of(entry),
            _blocks(body[:down]),
            Resampling.down(body[down]),
            _blocks(body[down + 1 : up]),
            Resampling.up(body[up]),
            _blocks(body[up + 1 :]),
            Convolution.of(filters),
            Convolution.of(weighting),
            last,
        )

    def __call__(self, features: Sequence[Array]) -> Array:
        """Return a stack of output planes, from four or eight planes of features."""
        given = _folded(features)
        height, width = (side - 2 for side in given.shape[:2])
        values, hidden = (blank(height, width, len(self.entry.bias)) for _ in range(2))
        _run(self.before, self.entry(given, values), hidden)
        depth = len(self.coarse[0][1].bias)
        coarse, coarse_hidden = (blank(height // 2, width // 2, depth) for _ in range(2))
        self.up(_run(self.coarse, self.down(values, coarse), coarse_hidden), values)
        _run(self.after, values, hidden)
        products = self.weighting(values, self.filters(given, hidden), MULTIPLY)
        out = products[1:-1, 1:-1] @ self.exit[:-1] + self.exit[-1]
        out = out.reshape(height, width, 2, 2, -1)
        planes: Array = out.transpose(4, 0, 2, 1, 3).reshape(-1, 2 * height, 2 * width)
        return planes[:, : features[0].shape[0], : features[0].shape[1]]


@cache
def load_unet(path: Path) -> UNet:
    return UNet.of(load_network(path))
