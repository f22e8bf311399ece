"""The cheap test, which leaves the learned one a few pixels in a thousand to look at."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array
from ..._kernels.boxes import box_sums
from .relief import BLOCK, FAR_ROOT, NEAR_ROOT, PRESENT, Relief

_SIGMA_PER_ROOT = 1.8
"""Normal noise has this many times the squared mean root of its residuals as its sigma."""


def local_noise(relief: Relief) -> Array:
    """For each block, the sigma of the near and of the far residuals in and around it."""
    blocks = np.moveaxis(relief.blocks, -1, 0)
    sums = np.zeros((3, blocks.shape[1] + 2, blocks.shape[2] + 2))
    for plane, values in zip(sums, (blocks[NEAR_ROOT], blocks[FAR_ROOT], 1), strict=True):
        plane[1:-1, 1:-1] = values * blocks[PRESENT]
    *roots, count = (box_sums(plane, 3) for plane in sums)
    noise: Array = _SIGMA_PER_ROOT * (roots / np.maximum(count, 1)) ** 2
    return noise.astype(np.float32)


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
