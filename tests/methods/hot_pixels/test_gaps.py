"""Evident gaps stay, enter no repair, and hide no defect."""

import numpy as np
import pytest
from detector_frames import cells, exposed, lattice
from images import photo, salted

import napari_impulse as impulse


@pytest.mark.parametrize("method", ["auto", "hot_pixels"])
@pytest.mark.parametrize(
    ("dtype", "value"), [("u2", 0), ("u2", 65535), ("u4", 2**32 - 1), ("i4", -1), ("f4", -9999)]
)
def test_a_gap(method, dtype, value):
    clean = exposed(200 + 300 * cells()).astype(dtype)
    gap, hot = np.zeros(clean.shape, bool), lattice(clean.shape)
    gap[54:70] = gap[:, 100:110] = True
    hot &= ~gap
    assert hot[53].any()
    result = impulse.denoise(np.where(gap, value, clean + 2000 * hot).astype(dtype), method)
    np.testing.assert_array_equal(result.noise_map != 0, hot)
    assert np.abs(result.image - 1.0 * clean)[hot].max() < 110


def test_flags_among_few_counts_stay_also_when_alone():
    image = np.random.default_rng(0).poisson(0.7, (128, 128)).astype(np.int32)
    image[40:50] = image[90, 90] = -1
    image[39, 20] = 500
    result = impulse.denoise(image)
    assert np.argwhere(result.noise_map).tolist() == [[39, 20]]
    assert result.params["nodata"] == -1


def test_a_dead_pixel_goes_although_the_padding_has_its_value():
    image = exposed(200 + 300 * cells())
    image[:40] = image[100, 100] = 0
    assert np.argwhere(impulse.detect(image)).tolist() == [[100, 100]]


def test_a_flag_is_not_taken_for_salt():
    image = salted(photo(), 0.2).astype(np.uint16)
    image[30:50] = 65535
    result = impulse.denoise(image)
    assert (result.method, result.noise.high) == ("salt_pepper", 255)
    np.testing.assert_array_equal(result.image > 255, image == 65535)


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
def test_dense_salt_is_no_gap(density):
    hit = np.random.default_rng(0).random(photo().shape) < density
    assert "nodata" not in impulse.denoise(np.where(hit, 65535, photo().astype("u2"))).params


def test_wide_padding_does_not_make_defects_seem_to_follow_the_scene():
    hot = lattice((400, 300), 17)
    image = exposed(50 + 300 * cells(hot.shape)) + 1500 * hot
    image[:280] = hot[:280] = 0
    np.testing.assert_array_equal(impulse.detect(image) != 0, hot)
