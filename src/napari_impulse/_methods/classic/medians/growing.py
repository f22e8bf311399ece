"""AMF's test: grow each pixel's window until its median is neither its minimum nor its maximum.

A median is the minimum if half the window is, so counting the extremes spares a sort.
"""

import numpy as np

from ...._core.jit import inlined, kernel
from ...._core.scalars import larger, smaller
from ...._core.types import Array, Plane

_LANES = 96
"""The pixels of a row that grow together, at vector speed, until the last one is settled."""

# Where each fact about the lanes' windows starts in the state.
_LEAST, _MOST, _AT_LEAST, _AT_MOST, _VALID = range(0, 5 * _LANES, _LANES)


@inlined
def _absorb(firsts: Array, seconds: Array, state: Array) -> None:
    """Add two pixels to each lane's window. Two at a time halves the stores."""
    zero, one = np.float32(0), np.float32(1)
    for lane in range(firsts.size):
        first, second = firsts[lane], seconds[lane]
        least = smaller(smaller(state[_LEAST + lane], first), second)
        most = larger(larger(state[_MOST + lane], first), second)
        at_least = state[_AT_LEAST + lane] if least == state[_LEAST + lane] else zero
        at_most = state[_AT_MOST + lane] if most == state[_MOST + lane] else zero
        valid = state[_VALID + lane]
        for value in (first, second):
            at_least += one if value == least else zero
            at_most += one if value == most else zero
            valid += one if value == value else zero
        state[_LEAST + lane], state[_MOST + lane], state[_VALID + lane] = least, most, valid
        state[_AT_LEAST + lane], state[_AT_MOST + lane] = at_least, at_most


@inlined
def _absorb_ring(values: Array, width: int, at: int, lanes: int, radius: int, state: Array) -> None:
    for step in range(-radius, radius):
        for offset in (radius * width + step, radius + (step + 1) * width):
            _absorb(values[at - offset :][:lanes], values[at + offset :], state)


@kernel
def _grow(
    values: Array, reach: int, state: Array, pending: Array, radii: Array, out: Plane
) -> None:
    width = out.shape[1] + 2 * reach
    for y in range(out.shape[0]):
        for start in range(0, out.shape[1], _LANES):
            own, found = out[y, start : start + _LANES], radii[y, start : start + _LANES]
            for lane in range(own.size):
                state[_LEAST + lane] = state[_MOST + lane] = own[lane]
                state[_AT_LEAST + lane] = state[_AT_MOST + lane] = state[_VALID + lane] = 1
                pending[lane] = own[lane] == own[lane]
            at = (y + reach) * width + start + reach
            for radius in range(1, reach + 1):
                _absorb_ring(values, width, at, own.size, radius, state)
                left = 0
                for lane in range(own.size):
                    commoner = larger(state[_AT_LEAST + lane], state[_AT_MOST + lane])
                    settled = pending[lane] & (commoner + commoner < state[_VALID + lane])
                    is_least = own[lane] == state[_LEAST + lane]
                    is_most = own[lane] == state[_MOST + lane]
                    found[lane] += radius * (settled & (is_least | is_most))
                    pending[lane] &= ~settled
                    left += pending[lane]
                if not left:
                    break
            for lane in range(own.size):
                if pending[lane] and 2 * state[_AT_LEAST + lane] > state[_VALID + lane]:
                    own[lane] = state[_LEAST + lane]
                elif pending[lane] and 2 * state[_AT_MOST + lane] > state[_VALID + lane]:
                    own[lane] = state[_MOST + lane]


def grow_windows(padded: Plane, reach: int) -> tuple[Array, Plane]:
    """Return the radius of the median that each pixel needs, or 0; and the values at those 0s.

    `reach` is the padding. Where even that window is mostly one extreme, the value is the extreme.
    """
    out = padded[reach:-reach, reach:-reach].copy()
    radii = np.zeros(out.shape, np.uint8)
    state, pending = np.empty(5 * _LANES, padded.dtype), np.empty(_LANES, bool)
    _grow(padded.ravel(), reach, state, pending, radii, out)
    return radii, out
