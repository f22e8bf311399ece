import numpy as np
import pytest

from napari_impulse._kernels.boxes import box_medians, box_sums
from napari_impulse._kernels.patterns import block_codes, block_sums


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (1, 1), (2, 9), (9, 2), (5, 5), (11, 70)])
def test_sums_and_codes_of_blocks(shape, size):
    ink = (np.random.default_rng(0).random(shape[::-1]) < 0.5).T
    corners = [max(side - size + 1, 0) for side in shape]
    blocks = [ink[y : y + size, x : x + size].ravel() for y, x in np.ndindex(*corners)]
    blocks = np.reshape(blocks, (*corners, size * size))
    np.testing.assert_array_equal(block_sums(ink, size), blocks.sum(axis=-1))
    np.testing.assert_array_equal(box_sums(ink * 0.5, size), blocks.sum(axis=-1) / 2)
    np.testing.assert_array_equal(block_codes(ink, size), blocks @ 2 ** np.arange(size * size))


@pytest.mark.parametrize("shape", [(3, 3), (14, 19)])
def test_box_medians(shape):
    values = np.random.default_rng(0).integers(0, 9, shape)
    squares = np.lib.stride_tricks.sliding_window_view(values, (3, 3))
    np.testing.assert_array_equal(box_medians(values), np.median(squares, (2, 3)))
