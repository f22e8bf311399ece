"""Run a network with two small hidden layers on groups of pixels, one pixel to a lane."""

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.types import Array
from ..._kernels.aligned import aligned_empty
from ..._kernels.network import Network
from ..._kernels.vectors import LANES, Memory, Value, sums, vector_code
from .features import LOCAL_FEATURES, Description, look_up

_AT_ONCE = 4
"""Units whose sums stay in the registers. The widths of the layers are multiples of this."""


class GroupNetwork:
    """For the pixels of one plane, whose `table` goes through the first layer only once."""

    def __init__(self, network: Network, table: Array) -> None:
        first, self._second, self._last = network.layers
        self._first = first[:LOCAL_FEATURES]
        self._table = Network((first[LOCAL_FEATURES:],)).outputs(table)

    def __call__(self, described: Description) -> Array:
        """Return the output for each pixel of the groups."""
        out = np.empty(described.table_rows.size, np.float32)
        work = aligned_empty(2, self._first.shape[1], LANES)
        _run(described, self._table, self._first, self._second, self._last, work, out)
        return out


@vector_code
def _add_and_rectify(
    inputs: Memory, count: Value, weights: Memory, width: Value, first: Value, out: Memory
) -> None:
    def terms(k: Value) -> list[Value]:
        row = k * width + first
        return [inputs[k * LANES] * weights.repeated(row + unit) for unit in range(_AT_ONCE)]

    for unit, total in enumerate(sums(count, _AT_ONCE, terms)):
        at = (first + unit) * LANES
        out[at] = (out[at] + total).maximum(0)


@inlined
def _layer(inputs: Array, count: int, weights: Array, out: Array) -> None:
    """`out` holds the biases, and gets the activations."""
    for first in range(0, weights.shape[1], _AT_ONCE):
        _add_and_rectify(inputs, count, weights, weights.shape[1], first, out)


@vector_code
def _output(inputs: Memory, count: Value, weights: Memory, out: Memory, to: Value) -> None:
    (total,) = sums(count, 1, lambda k: [inputs[k * LANES] * weights.repeated(k)])
    out[to] = total + weights.repeated(count)


@kernel
def _run(
    described: Description,
    table: Array,
    first: Array,
    second: Array,
    last: Array,
    work: Array,
    out: Array,
) -> None:
    hidden, deeper = work[0], work[1]
    for group in range(len(described.local)):
        for lane in range(LANES):
            look_up(table, described.table_rows[group * LANES + lane], hidden[:, lane])
        _layer(described.local[group], LOCAL_FEATURES, first, hidden)
        for unit in range(second.shape[1]):
            for lane in range(LANES):
                deeper[unit, lane] = second[-1, unit]
        _layer(hidden, len(second) - 1, second, deeper)
        _output(deeper, len(last) - 1, last, out, group * LANES)
