"""Find flipped pixels with a small network that predicts a pixel from the 80 around it.

The network never sees the pixel itself, and flips are independent. It can therefore learn a
page's own shapes from the noisy page alone, starting from weights learnt on rendered pages.
Its first layer is stored as one table for each 3 x 3 block of the window, indexed by the block's
code, so that a prediction costs nine look-ups.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .._core.archive import load_archive
from .._core.jit import fast_kernel, inlined
from .._core.types import Array, Mask
from .flip_rate import FlipRates
from .patterns import CENTRE_BIT, block_codes, block_sums, mirrored

RADIUS = 4
UNITS = 64
WEIGHTS_PATH = Path(__file__).parents[1] / "_data" / "despeckle_weights.npz"
WEIGHTS_KIND = "despeckle network"

_BLOCKS = 9
_CODES = 512
_MOST_STEPS = 200_000
_MOST_PASSES = 3
_FIRST_STEP_SIZE = 0.02
_OUTPUT_STEP_SHARE = np.float32(0.1)
_FLAT_STRIDE = 7
_MOST_LOG_ODDS = 15.0
_ZERO = np.float32(0)


@dataclass(frozen=True)
class FlipModel:
    """The network, fitted to one page."""

    tables: Array
    output: Array
    """The weight of each hidden unit, and then the bias."""
    rates: FlipRates

    @classmethod
    def fit(cls, pages: Sequence[Mask], rates: FlipRates) -> "FlipModel":
        tables, output = (array.copy() for array in _pretrained(_nearest_level(rates.highest)))
        examples = np.concatenate([_examples(page, rates.highest) for page in pages])
        steps = min(_MOST_STEPS, _MOST_PASSES * len(examples))
        order = np.random.default_rng(0).permutation(max(steps, len(examples)))[:steps]
        shuffled = examples.take(order, axis=0, mode="wrap")
        hidden = np.empty(UNITS, np.float32)
        _learn(shuffled, rates.paper, rates.ink, tables, output, hidden)
        return cls(tables, output, rates)

    def flips(self, ink: Mask) -> Mask:
        """The pixels that more likely were flipped than not."""
        padded = mirrored(ink, RADIUS)
        inked = block_sums(padded[RADIUS - 1 : 1 - RADIUS, RADIUS - 1 : 1 - RADIUS], 3)
        # A pixel that agrees with nearly all its neighbours is not worth a prediction.
        doubtful = np.flatnonzero((ink & (inked < 8)) | (~ink & (inked > 1)))
        windows = _windows(block_codes(padded, 3), doubtful, ink.shape[1])
        log_odds = np.empty(len(windows), np.float32)
        _predict(windows, self.tables, self.output, log_odds, np.empty(UNITS, np.float32))

        paper_rate, ink_rate = max(self.rates.paper, 1e-12), max(self.rates.ink, 1e-12)
        flipped = np.zeros(ink.size, np.bool_)
        flipped[doubtful] = np.where(
            ink.ravel()[doubtful],
            log_odds < np.log(paper_rate / (1 - ink_rate)),
            log_odds > np.log((1 - paper_rate) / ink_rate),
        )
        return flipped.reshape(ink.shape)


@cache
def _weights() -> dict[str, Array]:
    return load_archive(WEIGHTS_PATH, WEIGHTS_KIND, 1, ("rates", "hidden", "output"))


def _nearest_level(rate: float) -> int:
    return int(np.argmin(np.abs(np.log(_weights()["rates"] / rate))))


@cache
def _pretrained(level: int) -> tuple[Array, Array]:
    """Expand the stored weight of each pixel into tables. The centre's slot holds the biases."""
    hidden, output = (_weights()[name][level].astype(np.float32) for name in ("hidden", "output"))
    by_block = hidden.reshape(3, 3, 3, 3, UNITS).swapaxes(1, 2).reshape(_BLOCKS, 9, UNITS)
    inputs = np.tile((np.arange(_CODES)[:, None] >> np.arange(9) & 1) - 0.5, (_BLOCKS, 1, 1))
    inputs[_BLOCKS // 2, :, 9 // 2] = 1
    return np.einsum("bcp,bpu->bcu", inputs, by_block).astype(np.float32, order="C"), output


def _examples(ink: Mask, rate: float) -> Array:
    """The windows to learn from: all at edges, and a few in flat areas, which are all alike.

    The choice ignores the centre, or it would distort the odds that are learnt.
    """
    around = block_sums(ink, 3)[3:-3, 3:-3] - ink[RADIUS:-RADIUS, RADIUS:-RADIUS]
    by_chance = 1 + (rate > 0.03) + (rate > 0.1)
    chosen = (around > by_chance) & (around < 8 - by_chance // 2)
    chosen[::_FLAT_STRIDE, ::_FLAT_STRIDE] = True
    return _windows(block_codes(ink, 3), np.flatnonzero(chosen), chosen.shape[1])


def _windows(codes: Array, places: Array, width: int) -> Array:
    """The nine codes of the window at each place, which counts along rows of this width."""
    windows = np.empty((len(places), _BLOCKS), np.uint16)
    _gather(codes, places, width, windows)
    return windows


@fast_kernel
def _gather(codes: Array, places: Array, width: int, windows: Array) -> None:
    top = 0
    for index in range(len(places)):
        while places[index] >= (top + 1) * width:
            top += 1
        left = places[index] - top * width
        for row in range(3):
            for column in range(3):
                code = codes[np.uint32(top + 3 * row), np.uint32(left + 3 * column)]
                windows[index, 3 * row + column] = code


@inlined
def _row(windows: Array, index: int, block: int) -> np.uint16:
    """Where a block's weights are in its table, with the centre of the window hidden."""
    return np.uint16(windows[index, block] & ~(CENTRE_BIT if block == _BLOCKS // 2 else 0))


@inlined
def _log_odds(windows: Array, index: int, tables: Array, output: Array, hidden: Array) -> float:
    """The log odds that the centre is ink. Leaves the units' activity in `hidden`."""
    for unit in range(UNITS):
        hidden[unit] = _ZERO
    for block in range(_BLOCKS):
        row = _row(windows, index, block)
        for unit in range(UNITS):
            hidden[unit] += tables[block, row, unit]
    total: float = output[UNITS]
    for unit in range(UNITS):
        hidden[unit] = hidden[unit] if hidden[unit] > _ZERO else _ZERO
        total += hidden[unit] * output[unit]
    return total


@fast_kernel
def _predict(windows: Array, tables: Array, output: Array, log_odds: Array, hidden: Array) -> None:
    for index in range(len(windows)):
        log_odds[index] = _log_odds(windows, index, tables, output, hidden)


@fast_kernel
def _learn(
    windows: Array, paper_rate: float, ink_rate: float, tables: Array, output: Array, hidden: Array
) -> None:
    """Stochastic gradient ascent on the likelihood of the centres as seen through the noise."""
    contrast = 1 - paper_rate - ink_rate
    for index in range(len(windows)):
        log_odds = _log_odds(windows, index, tables, output, hidden)
        clean = 1 / (1 + np.exp(-min(max(log_odds, -_MOST_LOG_ODDS), _MOST_LOG_ODDS)))
        noisy = paper_rate + contrast * clean
        seen = 1.0 if windows[index, _BLOCKS // 2] & CENTRE_BIT else 0.0
        slope = (seen - noisy) / (noisy * (1 - noisy)) * contrast * clean * (1 - clean)
        step = np.float32(slope * _FIRST_STEP_SIZE * (1 - index / len(windows)))
        output[UNITS] += _OUTPUT_STEP_SHARE * step
        for unit in range(UNITS):
            activity = hidden[unit]
            hidden[unit] = step * output[unit] if activity > _ZERO else _ZERO
            output[unit] += _OUTPUT_STEP_SHARE * step * activity
        for block in range(_BLOCKS):
            row = _row(windows, index, block)
            for unit in range(UNITS):
                tables[block, row, unit] += hidden[unit]
