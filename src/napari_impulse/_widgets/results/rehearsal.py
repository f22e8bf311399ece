"""Clean a small image of each usual kind, so that numba has its kernels on disk.

Run as a module, with the dtypes to begin with as arguments, or else with AHEAD.
"""

import os
import sys
from collections.abc import Iterator, Sequence

import numpy as np

from ..._api.denoising import denoise
from ..._core.types import Array
from ..._noise import add_noise

AHEAD = "--slowest-kernel"
_DTYPES = ("uint16", "uint8", "float32")
_SHAPE = (5, 96, 96)


def usual_images(first: Sequence[str] = ()) -> Iterator[Array]:
    """Those of a microscope come before photographs and scans."""
    frames = np.random.default_rng(0).poisson(40, _SHAPE)
    frames[:, 20, 30] = frames[2, 60:62, 50] = 250
    for dtype in sorted(_DTYPES, key=lambda name: name not in first):
        yield frames.astype(dtype)
    ramp = np.add.outer(*[np.arange(_SHAPE[-1], dtype=np.uint8)] * 2) + 30
    yield add_noise(ramp, 0.3, rng=0)[0]
    page = add_noise(ramp % 32 > 8, 0.03, "flip", rng=0)[0]
    yield from (page, page * np.uint8(255))


def compile_slowest_kernel() -> None:
    """It is a third of the wait for hot pixels, and a second process can have it ready in time."""
    from ..._methods.hot_pixels.census import Census
    from ..._methods.hot_pixels.features import Describer
    from ..._methods.hot_pixels.relief import Relief

    line, plane, block = (np.zeros((1,) * axes, np.float32) for axes in (1, 2, 3))
    census = Census(0.0, 0.0, 0.0, 0.0, line, line, line, block)
    Describer(Relief(plane, plane, plane, block), block, census)(np.empty(0, np.intp))


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # The viewer comes first.
    if AHEAD in sys.argv:
        compile_slowest_kernel()
    else:
        for image in usual_images(sys.argv[1:]):
            denoise(image)
