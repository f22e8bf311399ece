"""The cheap test, which leaves the learned one a few pixels in a thousand to look at."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array
from .relief import BLOCK, FAR_ROOT, NEAR_ROOT, PRESENT, Relief

_SIGMA_PER_ROOT = 1.8
"""Normal noise has this many times the squared mean root of its residuals as its sigma."""


@kernel
def _local_noise(blocks: Array, kind: int, noise: Array) -> None:
    rows, columns = noise.shape
    for down in range(rows):
        for across in range(columns):
            total = count = 0.0
            for y in range(max(down - 1, 0), min(down + 2, rows)):
                for x in range(max(across - 1, 0), min(across + 2, columns)):
                    total += blocks[y, x, kind] * blocks[y, x, PRESENT]
                    count += blocks[y, x, PRESENT]
            noise[down, across] = _SIGMA_PER_ROOT * (total / max(count, 1.0)) ** 2


def local_noise(relief: Relief) -> Array:
    """For each block, the sigma of the near and of the far residuals in and around it."""
    noise = np.empty((2, *relief.blocks.shape[:2]), np.float32)
    _local_noise(relief.blocks, NEAR_ROOT, noise[0])
    _local_noise(relief.blocks, FAR_ROOT, noise[1])
    return noise


@kernel
def _beyond(near: Array, far: Array, near_limits: Array, far_limits: Array, out: Array) -> None:
    for y in range(out.shape[0]):
        a, b, row = near[y], far[y], out[y]
        a_limit, b_limit = near_limits[y // BLOCK], far_limits[y // BLOCK]
        for x in range(row.size):
            row[x] = (abs(a[x]) > a_limit[x]) | (abs(b[x]) > b_limit[x])


def screen(relief: Relief, limits: Array) -> Array:
    """The flat places of the pixels whose near or far residual exceeds its block's limit."""
    beyond = np.empty(relief.near.shape, bool)
    near_limits, far_limits = limits.repeat(BLOCK, 2)
    _beyond(relief.near, relief.far, near_limits, far_limits, beyond)
    return np.flatnonzero(beyond)
