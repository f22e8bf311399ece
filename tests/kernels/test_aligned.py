import numpy as np
import pytest
from numpy.testing import assert_array_equal

from napari_impulse._kernels.aligned import aligned_zeros


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.float64])
def test_work_arrays_start_on_a_cache_line(dtype):
    held = [aligned_zeros(3, width, dtype=dtype) for width in range(1, 40)]
    for width, array in enumerate(held, 1):
        assert array.ctypes.data % 64 == 0
        assert_array_equal(array, np.zeros((3, width), dtype), strict=True)
