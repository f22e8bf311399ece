"""Convolutions of 3 x 3 and 1 x 1, on float32 arrays of rows, columns and channels.

Those of 3 x 3 are Winograd's (Lavin and Gray 2016): a square of 4 x 4 outputs takes 36 products for
each pair of channels in place of 144. Every square is summed in one order, wherever it lies.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import smaller
from ..._core.types import Array
from ..aligned import aligned_copy, aligned_zeros
from ..vectors import LANES, Memory, Value, sums, vector_code

SQUARE = 4  # The sides of a plane are multiples of this,
CHANNEL_STEP = 32  # and its channels of this.

SET, ADD, MULTIPLY, GATE = range(4)
"""How the output meets the target. GATE sets it to one half times the other, clipped."""

_ROWS = 6  # Multiplied at once.
_SQUARES = 2 * _ROWS  # Transformed at once: what they need stays in the cache.
_KERNEL_TRANSFORM = (
    np.array([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]]) / 24
)


def _input_transform(line: Sequence[Value]) -> list[Value]:
    d0, d1, d2, d3, d4, d5 = line
    even, odd, outer, inner = d4 - 4 * d2, d3 - 4 * d1, d4 - d2, d3 - d1
    first, last = 4 * (d0 - d2) + outer, d5 - d3 - 4 * inner
    return [first, even + odd, even - odd, outer + 2 * inner, outer - 2 * inner, last]


def _output_transform(line: Sequence[Value]) -> list[Value]:
    m0, m1, m2, m3, m4, m5 = line
    near, near_gap, far, far_gap = m1 + m2, m1 - m2, m3 + m4, m3 - m4
    return [m0 + near + far, near_gap + 2 * far_gap, near + 4 * far, near_gap + 8 * far_gap + m5]


def _transform(
    step: Callable[[Sequence[Value]], list[Value]],
    source: Memory,
    at: Value,
    down: Value,
    across: Value,
    out: Memory,
    to: Value,
    stride: Value,
) -> None:
    """Take 6 x 6 vectors through a step along both axes, and store them row after row."""
    columns = [step([source[at + y * down + x * across] for y in range(6)]) for x in range(6)]
    for y, row in enumerate(zip(*columns, strict=True)):
        for x, value in enumerate(step(row)):
            out[to + (y * len(columns[0]) + x) * stride] = value


@vector_code
def _transform_inputs(
    source: Memory, at: Value, down: Value, across: Value, out: Memory, to: Value, stride: Value
) -> None:
    _transform(_input_transform, source, at, down, across, out, to, stride)


@vector_code
def _transform_outputs(
    source: Memory, at: Value, across: Value, out: Memory, to: Value, stride: Value
) -> None:
    _transform(_output_transform, source, at, 6 * across, across, out, to, stride)


@vector_code
def _multiply_rows(
    rows: Memory,
    at: Value,
    stride: Value,
    matrix: Memory,
    start: Value,
    depth: Value,
    width: Value,
    out: Memory,
    to: Value,
) -> None:
    """Write the product of a few rows with one vector's worth of a matrix's columns."""

    def terms(k: Value) -> list[Value]:
        weights = matrix[start + k * width]
        return [rows.repeated(at + row * stride + k) * weights for row in range(_ROWS)]

    for row, total in enumerate(sums(depth, _ROWS, terms)):
        out[to + row * width] = total


def _merging(merge: Callable[[Value, Value], Value]) -> Callable[..., None]:
    def code(values: Memory, at: Value, bias: Memory, which: Value, out: Memory, to: Value) -> None:
        out[to] = merge(values[at] + bias[which], out[to])

    return vector_code(code)


_set = _merging(lambda new, old: new)
_add = _merging(lambda new, old: old + new)
_scale = _merging(lambda new, old: old * new)
_gate = _merging(lambda new, old: old * new.clipped())


@kernel
def _convolve(
    source: Array,
    matrices: Array,
    bias: Array,
    mode: int,
    transformed: Array,
    products: Array,
    square: Array,
    out: Array,
) -> None:
    """Merge the convolution of `source` into `out`. Both have a frame of one pixel, of 0."""
    height, width, held = source.shape
    _, depth, outputs = matrices.shape
    kept, across = out.shape[2], width // SQUARE
    count = height // SQUARE * across
    input_step, product_step = transformed.shape[1], products.shape[1]
    for first in range(0, count, _SQUARES):
        taken = smaller(_SQUARES, count - first)
        for k in range(taken):
            corner = SQUARE * ((first + k) // across * width + (first + k) % across)
            for channel in range(0, depth, LANES):
                at, to = corner * held + channel, k * held + channel
                _transform_inputs(source, at, width * held, held, transformed, to, input_step)
        for cell in range(36):
            for channel in range(0, outputs, LANES):
                start = cell * depth * outputs + channel
                for k in range(0, taken, _ROWS):
                    at = cell * input_step + k * held
                    to = cell * product_step + k * outputs + channel
                    _multiply_rows(
                        transformed, at, held, matrices, start, depth, outputs, products, to
                    )
        for k in range(taken):
            corner = SQUARE * ((first + k) // across * width + (first + k) % across) + width + 1
            for channel in range(0, outputs, LANES):
                _transform_outputs(products, k * outputs + channel, product_step, square, 0, LANES)
                target = corner * kept + (channel if channel < kept else channel - kept)
                for cell in range(SQUARE * SQUARE):
                    at, to = cell * LANES, target + ((cell >> 2) * width + (cell & 3)) * kept
                    if mode == ADD:
                        _add(square, at, bias, channel, out, to)
                    elif mode == MULTIPLY:
                        _scale(square, at, bias, channel, out, to)
                    elif channel < kept:
                        _set(square, at, bias, channel, out, to)
                    else:
                        _gate(square, at, bias, channel, out, to)


@kernel
def _add_products(
    source: Array,
    reads: Array,
    matrix: Array,
    bias: Array,
    scratch: Array,
    out: Array,
    writes: Array,
) -> None:
    """Add the product of some pixels of `source` with a matrix to some pixels of `out`.

    `reads` and `writes` come from `_walk`. The last group of a row reads on into the plane's frame,
    and those products are dropped.
    """
    depth, outputs = matrix.shape
    for y in range(reads[3]):
        for first in range(0, reads[4], _ROWS):
            at = reads[0] + y * reads[1] + first * reads[2]
            for channel in range(0, outputs, LANES):
                _multiply_rows(source, at, reads[2], matrix, channel, depth, outputs, scratch, 0)
                for k in range(smaller(_ROWS, reads[4] - first)):
                    to = writes[0] + y * writes[1] + (first + k) * writes[2] + channel
                    _add(scratch, k * outputs, bias, channel, out, to)


def blank(height: int, width: int, channels: int) -> Array:
    """Return a plane of zeros, inside a frame of one pixel."""
    return aligned_zeros(height + 2, width + 2, channels)


def _walk(plane: Array, step: int, row: int = 0) -> Array:
    """Return every `step`th pixel from a row on: a start, two strides, rows and columns."""
    height, width, channels = plane.shape
    start, down = ((row + 1) * width + 1) * channels, step * width * channels
    return np.array([start, down, step * channels, (height - 2) // step, (width - 2) // step])


@dataclass(frozen=True)
class Convolution:
    """Of 3 x 3, with zeros beyond the border."""

    matrices: Array
    bias: Array

    @classmethod
    def of(cls, layer: Array) -> "Convolution":
        """Return the convolution whose `layer` has a row per pixel and channel, then the bias."""
        window = layer[:-1].reshape(3, 3, -1, layer.shape[1])
        transformed = np.einsum("ay,bx,yxio->abio", _KERNEL_TRANSFORM, _KERNEL_TRANSFORM, window)
        return cls(
            aligned_copy(transformed.reshape(36, -1, layer.shape[1])), aligned_copy(layer[-1])
        )

    def __call__(self, source: Array, out: Array, mode: int = SET) -> Array:
        # An odd length in cache lines keeps the 36 cells from evicting each other.
        transformed, products = (
            aligned_zeros(36, _SQUARES * channels + 16)
            for channels in (source.shape[2], len(self.bias))
        )
        square = aligned_zeros(SQUARE * SQUARE * LANES)
        _convolve(source, self.matrices, self.bias, mode, transformed, products, square, out)
        return out


@dataclass(frozen=True)
class Resampling:
    """Between the 2 x 2 pixels of a fine plane and one of a coarse plane, adding to the target."""

    halves: tuple[tuple[Array, Array], ...]
    """The matrix and bias for the upper two fine pixels, and for the lower two."""

    @classmethod
    def down(cls, layer: Array) -> "Resampling":
        bias = aligned_copy(layer[-1] / 2)
        return cls(tuple((aligned_copy(half), bias) for half in np.split(layer[:-1], 2)))

    @classmethod
    def up(cls, layer: Array) -> "Resampling":
        return cls(
            tuple((aligned_copy(h[:-1]), aligned_copy(h[-1])) for h in np.split(layer, 2, 1))
        )

    def __call__(self, source: Array, out: Array) -> Array:
        for row, (matrix, bias) in enumerate(self.halves):
            reads, writes = (
                _walk(plane, 2, row) if len(plane) > len(other) else _walk(plane, 1)
                for plane, other in ((source, out), (out, source))
            )
            _add_products(source, reads, matrix, bias, aligned_zeros(_ROWS, len(bias)), out, writes)
        return out
