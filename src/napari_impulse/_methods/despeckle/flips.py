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

from ..._core.archive import load_archive
from ..._core.jit import fast_kernel, inlined
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Mask
from ..._kernels.aligned import aligned_copy
from ..._kernels.boxes import box_sums
from ..._kernels.flip_rate import FlipRates
from ..._kernels.padding import framed
from ..._kernels.patterns import CENTRE_BIT, block_codes

RADIUS = 4  # Pixels, of the window.
UNITS = 64  # Of the hidden layer.
WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
WEIGHTS_KIND = "despeckle network"

_BLOCKS = 9  # Of 3 x 3 pixels, in a window.
_MIDDLE = 4  # The index of the middle one.
_CODES = 512  # The patterns that a block can hold.
_INK_AROUND = np.bitwise_count(np.arange(_CODES) & ~CENTRE_BIT)
_MOST_STEPS = 160_000  # Of learning, one window each.
_MOST_PASSES = 3  # Over a small page, which would otherwise be learnt by heart.
_FIRST_STEP_SIZE = 0.02  # The learning rate, which falls to 0.
_OUTPUT_STEP_SHARE = np.float32(0.1)  # Of that rate, for the output layer.
_FLAT_STRIDE = 7  # Pixels between the windows that are taken from flat areas.
_NOISY = 0.03  # Above this flip rate, it takes one more odd neighbour to suggest an edge,
_VERY_NOISY = 0.1  # and above this, two more.
_NEVER = 1e-12  # Stands for a rate of 0, whose logarithm is needed.
_MOST_LOG_ODDS = 15.0  # Keeps the exponential finite.
_ZERO = np.float32(0)

Codes = tuple[int, ...]


@dataclass(frozen=True)
class FlipModel:
    """The network, fitted to one page."""

    tables: Array
    output: Array
    """The weight of each hidden unit, and then the bias."""
    rates: FlipRates

    @classmethod
    def fit(cls, pages: Sequence[Mask], rates: FlipRates) -> "FlipModel":
        tables, output = map(aligned_copy, _pretrained(_nearest_level(rates.highest)))
        examples = np.concatenate([_examples(page, rates.highest) for page in pages])
        steps = min(_MOST_STEPS, _MOST_PASSES * len(examples))
        order = np.random.default_rng(0).permutation(max(steps, len(examples)))[:steps]
        shuffled = examples.take(order, axis=0, mode="wrap")
        _learn(shuffled, rates.paper, rates.ink, tables, output, aligned_copy(output[:-1]))
        return cls(tables, output, rates)

    def flips(self, ink: Mask) -> Mask:
        """Return the pixels that more likely were flipped than not."""
        paper_rate, ink_rate = max(self.rates.paper, _NEVER), max(self.rates.ink, _NEVER)
        # A pixel that agrees with nearly all its neighbours is not worth a prediction.
        disagreeing = np.where(np.arange(_CODES) & CENTRE_BIT, 8 - _INK_AROUND, _INK_AROUND)
        doubtful = disagreeing > (2 if self.rates.highest > _NOISY else 1)
        flipped = np.zeros(ink.shape, np.bool_)
        _decide(
            block_codes(framed(ink, RADIUS), 3),
            doubtful,
            self.tables,
            self.output,
            np.log(paper_rate / (1 - ink_rate)),
            np.log((1 - paper_rate) / ink_rate),
            np.empty(ink.shape[1], np.intp),
            flipped,
        )
        return flipped


@cache
def _weights() -> dict[str, Array]:
    return load_archive(WEIGHTS_PATH, WEIGHTS_KIND, 1, ("rates", "hidden", "output"))


def _nearest_level(rate: float) -> int:
    return int(np.argmin(np.abs(np.log(_weights()["rates"] / rate))))


@cache
def _pretrained(level: int) -> tuple[Array, Array]:
    """Return the stored weights, with tables for the first layer's. The centre holds biases."""
    hidden, output = (_weights()[name][level].astype(np.float32) for name in ("hidden", "output"))
    by_block = hidden.reshape(3, 3, 3, 3, UNITS).swapaxes(1, 2).reshape(_BLOCKS, 9, UNITS)
    inputs = np.tile((np.arange(_CODES)[:, None] >> np.arange(9) & 1) - 0.5, (_BLOCKS, 1, 1))
    inputs[_MIDDLE, :, _MIDDLE] = 1
    return np.einsum("bcp,bpu->bcu", inputs, by_block).astype(np.float32).ravel(), output


def _examples(ink: Mask, rate: float) -> Array:
    """Return the windows to learn from: all at edges, and a few in flat areas, which are all alike.

    The choice ignores the centre, or it would distort the odds that are learnt.
    """
    around = box_sums(ink.view(np.uint8), 3)[3:-3, 3:-3] - ink[RADIUS:-RADIUS, RADIUS:-RADIUS]
    by_chance = 1 + sum(rate > limit for limit in (_NOISY, _VERY_NOISY))
    chosen = (around > by_chance) & (around < 8 - by_chance // 2)
    chosen[::_FLAT_STRIDE, ::_FLAT_STRIDE] = True
    places = np.flatnonzero(chosen)
    windows = np.empty((len(places), 3, 3), np.uint16)
    _gather(block_codes(ink, 3), places, chosen.shape[1], windows)
    return windows


@inlined
def _window(codes: Array, y: int, x: int, step: int) -> Codes:
    """Return the codes of the nine blocks. As a tuple, they let the loops over units vectorise."""
    middle, bottom, centre, right = y + step, y + 2 * step, x + step, x + 2 * step
    above = codes[y, x], codes[y, centre], codes[y, right]
    level = codes[middle, x], codes[middle, centre], codes[middle, right]
    below = codes[bottom, x], codes[bottom, centre], codes[bottom, right]
    return above + level + below


@fast_kernel
def _gather(codes: Array, places: Array, width: int, windows: Array) -> None:
    for index in range(len(places)):
        window = _window(codes, places[index] // width, places[index] % width, 3)
        for block in range(_BLOCKS):
            windows[index, block // 3, block % 3] = window[block]


@inlined
def _slot(window: Codes, block: int, unit: int) -> np.uintp:
    """Return where a weight is in the flattened tables, with the window's centre hidden."""
    code = window[block] & ~(CENTRE_BIT if block == _MIDDLE else 0)
    return np.uintp((block * _CODES + code) * UNITS + unit)


@inlined
def _activity(tables: Array, window: Codes, unit: int) -> np.float32:
    total = _ZERO
    for block in range(_BLOCKS):
        total += tables[_slot(window, block, unit)]
    return total if total > _ZERO else _ZERO


@fast_kernel
def _decide(
    codes: Array,
    doubtful: Mask,
    tables: Array,
    output: Array,
    erase_below: float,
    fill_above: float,
    columns: Array,
    flipped: Mask,
) -> None:
    """Compare the log odds of ink with the two limits, wherever the 3 x 3 code is doubtful."""
    for y in range(flipped.shape[0]):
        count, middles = 0, codes[y + 3, 3:]
        for x in range(flipped.shape[1]):
            columns[np.uint32(count)] = x
            count += doubtful[middles[x]]
        for index in range(count):
            window, log_odds = _window(codes, y, columns[index], 3), output[-1]
            for unit in range(UNITS):
                log_odds += _activity(tables, window, unit) * output[unit]
            inked = window[_MIDDLE] & CENTRE_BIT != 0
            erased, filled = log_odds < erase_below, log_odds > fill_above
            flipped[y, columns[index]] = (inked & erased) | (~inked & filled)


@fast_kernel
def _learn(
    windows: Array, paper_rate: float, ink_rate: float, tables: Array, output: Array, hidden: Array
) -> None:
    """Stochastic gradient ascent on the likelihood of the centres as seen through the noise."""
    contrast = 1 - paper_rate - ink_rate
    for index in range(len(windows)):
        window, log_odds = _window(windows[index], 0, 0, 1), output[-1]
        for unit in range(UNITS):
            hidden[unit] = _activity(tables, window, unit)
            log_odds += hidden[unit] * output[unit]
        clean = 1 / (1 + np.exp(-smaller(larger(log_odds, -_MOST_LOG_ODDS), _MOST_LOG_ODDS)))
        noisy = paper_rate + contrast * clean
        seen = 1.0 if window[_MIDDLE] & CENTRE_BIT else 0.0
        slope = (seen - noisy) / (noisy * (1 - noisy)) * contrast * clean * (1 - clean)
        step = np.float32(slope * _FIRST_STEP_SIZE * (1 - index / len(windows)))
        output[-1] += _OUTPUT_STEP_SHARE * step
        for unit in range(UNITS):
            activity, weight = hidden[unit], output[unit]
            hidden[unit] = step * weight if activity > _ZERO else _ZERO
            output[unit] = weight + _OUTPUT_STEP_SHARE * step * activity
        for block in range(_BLOCKS):
            for unit in range(UNITS):
                tables[_slot(window, block, unit)] += hidden[unit]
