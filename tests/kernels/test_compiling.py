import itertools
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from napari_impulse._core.scalars import larger, smaller

REFINE = """
import numpy as np
from napari_impulse._kernels.interpolation.patches import refine
plane = np.random.default_rng(0).random((24, 24), np.float32)
print(refine(plane, plane > 0.5, 1.0).tobytes().hex())
"""


@numba.njit
def both(first, second):
    return smaller(first, second), larger(first, second)


@pytest.mark.parametrize(
    "values", [(-3, 0, 2**60 + 1), (-np.inf, np.nan, 0.5, 2), tuple(np.uint8([1, 200]))]
)
def test_smaller_and_larger_are_min_and_max(values):
    for pair in itertools.product(values, repeat=2):
        np.testing.assert_equal(both(*pair), (min(pair), max(pair)))


def test_the_run_that_compiles_rounds_as_later_ones_do(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, later = (
        subprocess.check_output([sys.executable, "-c", REFINE], env=environment) for _ in range(2)
    )
    assert first == later
