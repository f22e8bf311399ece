import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_array_equal

from napari_impulse._kernels.ranks import sorted_windows


@pytest.mark.parametrize("missing", [0, 0.3, 0.97, 1])
@pytest.mark.parametrize("radius", [1, 4])
def test_windows_hold_all_their_values_in_order_before_any_nan(radius, missing):
    rng, reach, side, size = np.random.default_rng(0), 4, 50, 2 * radius + 1
    padded = rng.random((side + 2 * reach,) * 2, np.float32)
    padded[rng.random(padded.shape) < missing] = np.nan
    rows, columns = np.indices((side, side)).reshape(2, -1)
    views = sliding_window_view(padded, (size, size))[reach - radius :, reach - radius :]
    found = np.full((side * side, size * size), np.nan, np.float32)
    for batch, windows in sorted_windows(padded, reach, radius, rows, columns):
        found[batch, : windows.shape[1]] = windows
    assert_array_equal(found, np.sort(views[rows, columns].reshape(found.shape)))
