import numpy as np
import pytest

from napari_impulse._kernels.histogram import histogram


@pytest.mark.parametrize("count", [0, 3, 1000])
def test_histogram(count):
    values = np.random.default_rng(0).integers(0, 300, count, np.uint16)
    np.testing.assert_array_equal(histogram(values, 512), np.bincount(values, minlength=512))
