"""How long the first result takes, before and after its kernels are compiled."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from napari_impulse._samples import SAMPLES

REPEATS = 2

FIRST_CALL = """
import sys, time
start = time.perf_counter()
import napari_impulse as impulse
imported = time.perf_counter()
from napari_impulse._samples import SAMPLES
sample = SAMPLES[sys.argv[1]]
noisy = sample.load()[1]
loaded = time.perf_counter()
impulse.denoise(noisy, channel_axis=sample.channel_axis)
print(imported - start, time.perf_counter() - loaded)
"""


def twice(sample: str) -> list[float]:
    """The import after a restart, then the first call before and after that restart."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", FIRST_CALL, sample]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        first, later = (subprocess.check_output(command, env=environment).split() for _ in range(2))
    return [float(figure) for figure in (later[0], first[1], later[1])]


def start_up_row(sample: str) -> tuple[str, ...]:
    figures = np.median([twice(sample) for _ in range(REPEATS)], axis=0)
    return SAMPLES[sample].title, *(f"{figure:.2f}" for figure in figures)
