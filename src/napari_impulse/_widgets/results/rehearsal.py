"""Clean a small image of each usual kind, so that numba has its kernels on disk.

The work is cut into acts that share few kernels, so that several processes can take them in any
order. Run as a module, it performs the act named on each line of its input, and answers each.
"""

import gc
import os
import sys
from collections.abc import Callable

import numpy as np

from ..._api.denoising import denoise
from ..._core.types import Array
from ..._noise import add_noise

_SIDE = 96
_GLANCE_SIDE = 256
_STUCK_SHARE = 0.005


def _frames(count: int) -> Array:
    frames = np.random.default_rng(0).poisson(40, (count, _SIDE, _SIDE))
    frames[:, 20, 30], frames[0, 60:62, 50] = 250, (210, 230)
    return frames.astype(np.uint8)


def _ramp() -> Array:
    ramp: Array = np.add.outer(*[np.arange(_SIDE, dtype=np.uint8)] * 2) + 30
    return ramp


def _fill_impulses(image: Array) -> None:
    denoise(add_noise(image, 0.3, rng=0)[0], "salt_pepper", quality="fast")


def _page() -> Array:
    """Rows of hollow letters, with a speck."""
    letter = np.pad(np.ones((5, 3), bool), 2)
    page = np.tile(np.pad(letter, ((6, 9), (2, 3)), constant_values=True), (4, 8))
    page[1:3, 40:42] = False
    return page


def _correct_fill() -> None:
    from ..._kernels.convolution.unet import load_unet
    from ..._kernels.interpolation.learned import WEIGHTS_PATH

    load_unet(WEIGHTS_PATH)(list(np.zeros((4, 1, 1), np.float32)))


def _find_rulings() -> None:
    from ..._methods.salt_pepper.rulings import find_rulings

    find_rulings(np.ones((_SIDE, _SIDE), np.int8), 0.1, 0.1)


ACTS: dict[str, Callable[[], object]] = {
    "spikes": lambda: denoise(_frames(1)),
    "spline": lambda: _fill_impulses(_ramp()),
    "marks": lambda: denoise(_page() * np.uint8(200) + _frames(1)[0] // 8, "despeckle"),
    "flips": lambda: denoise(add_noise(_page(), 0.03, "flip", rng=0)[0]),
    "network": _correct_fill,
    "stacks": lambda: denoise(_frames(5)),
    "rulings": _find_rulings,
    "wide spline": lambda: _fill_impulses(_ramp() / 255),
    "random values": lambda: denoise(add_noise(_ramp(), 0.3, "random_valued", rng=0)[0]),
}
"""In the order in which they are taken while no image says otherwise."""


def acts_for(image: object, colour: bool = False) -> tuple[str, ...]:
    """Those that `auto` will probably need, from a glance at an image that is in memory."""
    if not isinstance(image, np.ndarray) or image.ndim < 2 + colour or not image.size:
        return ("spikes",)
    plane = image[(0,) * (image.ndim - 2 - colour)]
    glance = plane[tuple(slice(None, None, -(-side // _GLANCE_SIDE)) for side in plane.shape[:2])]
    glance = glance[..., :3] if colour else glance
    darkest, brightest = (np.mean(glance == end) for end in (glance.min(), glance.max()))
    if darkest + brightest == 1:
        return "flips", "marks"
    if min(darkest, brightest) > _STUCK_SHARE:
        narrow = np.can_cast(image.dtype, np.float32)
        return "spline" if narrow else "wide spline", "network", "rulings"
    with np.errstate(all="ignore"):
        may_be_paper = np.median(glance) > glance.min() / 2 + glance.max() / 2
    return ("marks", "spikes") if may_be_paper else ("spikes",)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # The viewer comes first.
    gc.disable()  # The compiler keeps most of what it makes, and this process is short-lived.
    for name in sys.stdin:
        ACTS[name.strip()]()
        print(flush=True)
