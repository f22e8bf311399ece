"""Clean a small image of each usual kind, so that numba has its kernels on disk.

The work is cut into tasks that share few kernels, so that several processes can take them in any
order. Run as a module, it does the task named on each line of its input, and answers each.
"""

import gc
import math
import os
import sys
from collections.abc import Callable

import numpy as np

from ..._api.denoising import denoise
from ..._core.types import Array
from ..._noise import add_noise

_SIDE = 96
"""Pixels: enough for each method to reach its kernels."""
_THUMBNAIL_SIDE = 256
"""Pixels: few enough to look at on the GUI thread."""
_IMPULSE_SHARE = 0.005
"""With more of its pixels at both ends of its range, an image probably has salt and pepper."""


def _frames(count: int) -> Array:
    frames = np.random.default_rng(0).poisson(40, (count, _SIDE, _SIDE))
    frames[:, 20, 30] = 250  # A hot pixel.
    frames[0, 60:62, 50] = 210, 230  # A cosmic ray.
    return frames.astype(np.uint8)


def _ramp() -> Array:
    steps = np.arange(_SIDE, dtype=np.uint8)
    ramp: Array = steps[:, None] + steps + 30
    return ramp


def _fill_impulses(image: Array) -> None:
    denoise(add_noise(image, 0.3, rng=0)[0], "salt_pepper", quality="fast")


def _page() -> Array:
    """Return rows of hollow letters, with a speck."""
    letter = np.pad(np.ones((5, 3), bool), 2)
    page = np.tile(np.pad(letter, ((6, 9), (2, 3)), constant_values=True), (4, 8))
    page[1:3, 40:42] = False
    return page


def _correct_fill() -> None:
    from ..._kernels.convolution.unet import load_unet
    from ..._kernels.interpolation.learned import WEIGHTS_PATH

    load_unet(WEIGHTS_PATH)(list(np.zeros((4, 1, 1), np.float32)))


WARM_UP_TASKS: dict[str, Callable[[], object]] = {
    "hot pixels": lambda: denoise(_frames(1)),
    "spline": lambda: _fill_impulses(_ramp()),
    "dust": lambda: denoise(_page() * np.uint8(200) + _frames(1)[0] // 8, "despeckle"),
    "flips": lambda: denoise(add_noise(_page(), 0.03, "flip", rng=0)[0]),
    "fill network": _correct_fill,
    "stacks": lambda: denoise(_frames(5)),
    "float64 spline": lambda: _fill_impulses(_ramp() / 255),
    "random values": lambda: denoise(add_noise(_ramp(), 0.3, "random_valued", rng=0)[0]),
}
"""In the order in which they are taken while no image says otherwise."""


def likely_tasks(image: object, colour: bool = False) -> tuple[str, ...]:
    """Return the tasks whose kernels `auto` will probably need. A lazy image is not read."""
    plane_axes = 3 if colour else 2
    if not isinstance(image, np.ndarray) or image.ndim < plane_axes or not image.size:
        return ("hot pixels",)
    plane = image[(0,) * (image.ndim - plane_axes)]
    row_step, column_step = (math.ceil(side / _THUMBNAIL_SIDE) for side in plane.shape[:2])
    thumbnail = plane[::row_step, ::column_step]
    if colour:
        thumbnail = thumbnail[..., :3]
    low, high = thumbnail.min(), thumbnail.max()
    low_share, high_share = np.mean(thumbnail == low), np.mean(thumbnail == high)
    if low_share + high_share == 1:
        return "flips", "dust"
    if min(low_share, high_share) > _IMPULSE_SHARE:
        spline = "spline" if np.can_cast(image.dtype, np.float32) else "float64 spline"
        return spline, "fill network"
    with np.errstate(all="ignore"):
        may_be_paper = np.median(thumbnail) > low / 2 + high / 2
    return ("dust", "hot pixels") if may_be_paper else ("hot pixels",)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # The viewer comes first.
    gc.disable()  # The compiler keeps most of what it makes, and this process is short-lived.
    for name in sys.stdin:
        WARM_UP_TASKS[name.strip()]()
        print(flush=True)
