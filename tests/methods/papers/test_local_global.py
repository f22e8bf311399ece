"""local_global spares what is truly black or white."""

import numpy as np
import pytest
from images import psnr, salted, scene

import napari_impulse as impulse


@pytest.mark.parametrize("density", [0.02, 0.5, 0.8])
@pytest.mark.parametrize("levels", [(0, 255), (0, 0), (255, 255)])
def test_local_global_keeps_true_black_and_white(density, levels):
    image = scene((120, 160))
    image[:60, :70], image[50:110, 90:150] = 0, 255
    result = impulse.denoise(salted(image, density, 0, *levels), "local_global").image
    for inside in (np.s_[:50, :60], np.s_[60:100, 100:140]):
        np.testing.assert_array_equal(result[inside], image[inside])
    assert psnr(image[70:, :80], result[70:, :80]) > 25
