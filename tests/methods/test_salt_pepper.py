import numpy as np
import pytest
from images import photo, psnr, salted, scene
from skimage import data

import napari_impulse as impulse


def clean(noisy, **params):
    return impulse.denoise(noisy, "salt_pepper", **params)


@pytest.mark.parametrize("quality", ["fast", "balanced", "best"])
@pytest.mark.parametrize("density", [0.01, 0.5, 0.8, 0.9])
def test_flags_exactly_the_impulses(density, quality):
    image = scene((128, 128))
    noisy = salted(image, density)
    result = clean(noisy, quality=quality)
    np.testing.assert_array_equal(result.noise_map, (noisy == 255) + 2 * (noisy == 0))
    assert psnr(image, result.image) > psnr(image, impulse.denoise(noisy, "fusion").image)


@pytest.mark.parametrize("density", [0, 0.1, 0.5])
def test_black_and_white_areas_are_spared(density):
    image = scene((160, 160))
    image[10:70, 10:70], image[90:150, 80:150] = 0, 255
    noisy = salted(image, density)
    result = clean(noisy)
    for inside in (np.s_[18:62, 18:62], np.s_[98:142, 88:142]):
        np.testing.assert_array_equal(result.image[inside], image[inside])
        np.testing.assert_array_equal(result.noise_map[inside] != 0, (noisy != image)[inside])


def test_thin_black_and_white_lines_are_spared():
    image = scene((96, 96))
    image[0], image[10:, 50] = 0, 255
    noisy = salted(image, 0.2)
    flagged = clean(noisy).noise_map != 0
    assert np.count_nonzero(flagged & (noisy == image)) <= 4


def test_pepper_on_a_dark_sixteen_bit_background():
    image = np.random.default_rng(0).poisson(100, (64, 64)).astype(np.uint16)
    result = clean(salted(image, 0.2, high=65535))
    assert 60 < result.image.min() < result.image.max() < 150


def test_salt_on_counts_leaves_true_zeros():
    counts = np.random.default_rng(0).poisson(0.5, (64, 64)).astype(np.uint8)
    noisy, truth = impulse.add_noise(counts, 0.02, salt_share=1, rng=1)
    np.testing.assert_array_equal(clean(noisy).noise_map != 0, truth != 0)


@pytest.mark.parametrize("seed", range(5))
def test_the_darkest_grain_is_not_pepper_where_there_is_only_salt(seed):
    frame = np.random.default_rng(seed).normal(1000, 10, (32, 32)).astype(np.uint16)
    frame[::15, ::15] = 5000
    np.testing.assert_array_equal(clean(frame).noise_map, frame == 5000)


def test_given_levels_take_in_values_beyond_them():
    noisy = np.full((9, 9), 100, np.uint8)
    noisy[1, 1], noisy[4, 4], noisy[7, 2] = 250, 255, 3
    assert (clean(noisy, low=5, high=250).image == 100).all()


@pytest.mark.parametrize("density", [0.1, 0.5])
def test_intact_channels_improve_colour(density):
    image = data.chelsea()[80:176, 130:226]
    noisy = salted(image, density)
    alone, joint = (clean(noisy, channel_axis=-1, use_colour=use) for use in (False, True))
    assert psnr(image, joint.image) > psnr(image, alone.image) + 3
    assert not joint.noise_map[(noisy > 0) & (noisy < 255)].any()


def test_unrelated_channels_are_not_harmed():
    image = np.stack([photo(), photo().T[::-1], scene((96, 96))])
    noisy = salted(image, 0.3)
    alone, joint = (clean(noisy, channel_axis=0, use_colour=use).image for use in (False, True))
    assert psnr(image, joint) > psnr(image, alone) - 0.1


def test_light_noise_is_repaired_gap_by_gap(monkeypatch):
    monkeypatch.delattr("napari_impulse._kernels.interpolation.learned.load_unet")
    clean = photo(256)
    noisy = salted(clean, 0.1)
    fast = impulse.denoise(noisy, "salt_pepper", quality="fast").image
    assert psnr(clean, impulse.denoise(noisy, "salt_pepper").image) > psnr(clean, fast) + 0.7
