"""Work arrays that start on a cache line.

NumPy aligns to only 16 bytes. Vectors then straddle cache lines or not as the heap happens to lie,
so that one kernel runs at different speeds on different threads.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from .._core.types import Array

_CACHE_LINE = 64  # Bytes.


def aligned_zeros(*shape: int, dtype: DTypeLike = np.float32) -> Array:
    return _aligned(np.zeros, shape, dtype)


def aligned_empty(*shape: int) -> Array:
    return _aligned(np.empty, shape, np.float32)


def _aligned(allocate: Callable[..., Array], shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spare = allocate(size + _CACHE_LINE, np.uint8)
    start = -spare.ctypes.data % _CACHE_LINE
    return spare[start : start + size].view(dtype).reshape(shape)


def aligned_copy(values: Array) -> Array:
    """Return a copy in float32."""
    copy = aligned_zeros(*values.shape)
    copy[...] = values
    return copy
