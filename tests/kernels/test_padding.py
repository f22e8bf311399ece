from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from napari_impulse._kernels.padding import framed, mirrored


@pytest.mark.parametrize("dtype", [bool, np.uint16, np.float32])
def test_margins_are_those_of_numpy(dtype):
    rng = np.random.default_rng(0)
    fill = np.nan if dtype is np.float32 else 0
    for height, width, radius in product((1, 2, 3, 8), (1, 3, 4, 9), range(6)):
        plane = rng.integers(0, 2 if dtype is bool else 999, (width, height)).astype(dtype).T
        for padded, expected in (
            (framed(plane, radius, fill), np.pad(plane, radius, constant_values=fill)),
            (mirrored(plane, radius), np.pad(plane, radius, "reflect")),
            (mirrored(plane, radius, repeat_border=True), np.pad(plane, radius, "symmetric")),
        ):
            assert_array_equal(padded, expected, strict=True)
