from itertools import product

import numpy as np
import pytest
from images import drawing, flipped, photo, salted, scene
from PIL import Image
from scipy import ndimage
from skimage import data

import napari_impulse as impulse
from napari_impulse._core.wording import percent
from napari_impulse._methods.hot_pixels.detector import Detector
from napari_impulse._samples import SAMPLES


@pytest.mark.parametrize(
    ("density", "salt_share"),
    [*product([0.002, 0.01, 0.3], [0, 0.5, 1]), (0.9, 0.5), (0.99, 0.5)],
)
def test_salt_and_pepper_at_any_density(density, salt_share):
    noisy, truth = impulse.add_noise(data.camera(), density, salt_share=salt_share, rng=1)
    found = impulse.estimate_noise(noisy)
    assert found.kind == "salt_pepper"
    assert found.density == pytest.approx(np.mean(truth != 0), rel=0.05, abs=5e-5)


@pytest.mark.parametrize("salt_share", [0, 0.5, 1])
def test_a_few_stuck_pixels_go_whatever_they_are_called(salt_share):
    noisy = impulse.add_noise(data.camera(), 0.0001, salt_share=salt_share, rng=1)[0]
    clean = data.camera().astype(float)
    variance = ndimage.uniform_filter((clean - ndimage.median_filter(clean, 5)) ** 2, 9)
    # In the grass, a change of 60 is only a few sigmas.
    evident = np.abs(noisy - clean) > np.sqrt(np.maximum(60**2, 7**2 * variance))
    assert evident.sum() >= 10
    assert np.mean(impulse.detect(noisy)[evident] != 0) > 0.85


@pytest.mark.parametrize(("density", "salt_share"), [*product([0.7, 0.9, 0.99], [0, 1])])
def test_noise_so_dense_and_one_sided_that_it_may_be_counts_is_repaired_or_named(
    density, salt_share
):
    noisy = impulse.add_noise(data.camera(), density, salt_share=salt_share, rng=1)[0]
    result = impulse.denoise(noisy)
    assert result.method == "salt_pepper" or any("salt_pepper" in hint for hint in result.hints)


def test_levels_of_twelve_bits_in_sixteen():
    found = impulse.estimate_noise(impulse.add_noise(photo().astype("u2") * 16, 0.2, rng=0)[0])
    assert (found.low, found.high) == (0, 4095)
    assert "0 and 4095" in found.reason


@pytest.mark.parametrize("density", [0.02, 0.3, 0.7])
def test_random_values(density):
    noisy, _ = impulse.add_noise(data.camera()[:256, :256], density, "random_valued", rng=0)
    found = impulse.estimate_noise(noisy)
    assert found.kind == "random_valued"
    assert found.density == pytest.approx(density, rel=0.2)


def test_hot_pixels_even_when_many_are_clipped():
    noisy = SAMPLES["fluorescence"].load()[1]
    assert impulse.estimate_noise(noisy).kind == "hot_pixels"
    assert impulse.estimate_noise(noisy.clip(max=2500)).kind == "hot_pixels"


def test_flips():
    result = impulse.denoise(flipped(drawing((200, 200)), 0.05))
    assert (result.noise.kind, result.method) == ("flip", "despeckle")
    assert result.noise.density == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize(
    "image",
    [
        scene((128, 128)),
        drawing((128, 128)),
        np.full((9, 9), 3.0),
        SAMPLES["fluorescence"].load()[0],
    ],
    ids=["scene", "drawing", "flat", "cells"],
)
def test_a_clean_image_is_left_alone(image):
    result = impulse.denoise(image)
    assert result.summary == "No impulse noise: 0 pixels repaired"


@pytest.mark.parametrize("mean", [0.05, 0.1, 0.5, 1, 3, 6])
@pytest.mark.parametrize("gain", [1, 2.5])
def test_true_zeros_are_not_pepper(mean, gain):
    counts = np.random.default_rng(0).poisson(mean, (128, 128)) * gain
    result = impulse.denoise(counts)
    assert result.method == "hot_pixels"
    assert (result.image <= counts).all()


def test_counts_with_many_more_zeros_than_chance_are_not_pepper():
    rng = np.random.default_rng(0)
    counts = rng.poisson(5, (128, 128)) * (rng.random((128, 128)) > 0.6)
    assert (impulse.denoise(counts).image <= counts).all()


@pytest.mark.parametrize("side", [16, 32, 128])
@pytest.mark.parametrize("largest", [3, 9, 19, 255])
def test_evenly_spread_counts_among_zeros_are_not_salt_and_pepper(side, largest):
    rng = np.random.default_rng(0)
    counts = rng.integers(1, largest + 1, (side, side)) * (rng.random((side, side)) > 0.6)
    assert (impulse.denoise(counts).image <= counts).all()


def test_pepper_on_a_flat_grainy_background_is_pepper():
    rng = np.random.default_rng(0)
    image = rng.integers(90, 111, (64, 64)) * (rng.random((64, 64)) > 0.6)
    assert impulse.denoise(image).image.min() > 50


def test_a_background_clipped_at_zero_is_not_pepper():
    image = np.random.default_rng(0).normal(-1, 2, (128, 128)).clip(0)
    assert (impulse.denoise(image).image <= image).all()


def test_defects_outside_the_sampled_planes_are_repaired_and_named():
    stack = np.tile(scene((32, 32)).astype(np.uint16), (40, 1, 1))
    stack[1, 9, 9] = 5000
    assert (
        impulse.denoise(stack).summary
        == f"Hot or dead pixels, {percent(1 / stack.size)}: 1 pixel repaired"
    )


def events_on_black(count, side=256):
    rng, image = np.random.default_rng(0), np.zeros((side, side), np.uint16)
    image.flat[rng.choice(image.size, count, replace=False)] = rng.integers(50, 900, count)
    return image


@pytest.mark.parametrize("count", [2, 5, 30, 300, 3000])
def test_a_nearly_empty_frame_is_not_filled(count):
    image = events_on_black(count)
    assert (impulse.denoise(image).image <= image).all()


def test_salt_pepper_fills_it_if_named_and_says_what_it_did():
    result = impulse.denoise(events_on_black(300), "salt_pepper")
    assert np.median(result.image) > 0
    assert any("invented" in caution for caution in result.cautions)


def test_a_few_saturated_pixels_do_not_turn_real_zeros_into_pepper():
    rng = np.random.default_rng(0)
    dim = rng.normal(3 + np.maximum(scene((256, 256)) - 130.0, 0), 8).clip(0).astype(np.uint16)
    stuck = rng.random(dim.shape) < 0.0005
    result = impulse.denoise(np.where(stuck, 60000, dim).astype(np.uint16))
    np.testing.assert_array_equal(result.noise_map != 0, stuck)


@pytest.mark.parametrize("rate", [0.0005, 0.02, 0.3])
@pytest.mark.parametrize("inverted", [False, True])
def test_counts_of_zero_and_one_stay_and_a_hint_names_despeckle(rate, inverted):
    counts = (np.random.default_rng(0).random((128, 128)) < rate) ^ inverted
    result = impulse.denoise(counts.astype(np.uint8))
    assert not result.noise_map.any()
    assert "despeckle" in result.hints[0]


def test_a_dithered_picture_and_a_mask_stay():
    dithered = np.asarray(Image.fromarray(data.camera()).convert("1"))
    mask = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(256, 256)), 2) > 0.25
    assert not impulse.detect(dithered).any()
    assert not impulse.detect(mask).any()


def test_evenly_spread_values_without_a_scene_stay():
    noise = np.random.default_rng(0).integers(90, 110, (256, 256))
    assert np.mean(impulse.detect(noise) != 0) < 0.001


def test_dense_salt_on_a_dim_image_leaves_its_real_zeros():
    rng = np.random.default_rng(0)
    dim = rng.normal(np.maximum(scene((256, 256)) - 130.0, 0), 6).clip(0).astype(np.uint8)
    salt = rng.random(dim.shape) < 0.1
    result = impulse.denoise(np.where(salt, 255, dim).astype(np.uint8))
    np.testing.assert_array_equal(result.noise_map != 0, salt)


@pytest.mark.parametrize("dead_share", [0.0005, 0.005, 0.05])
@pytest.mark.parametrize("light", [30, 3000])
def test_dead_pixels_at_one_level_and_hot_ones_of_any_height_go_in_one_call(dead_share, light):
    rng = np.random.default_rng(0)
    frame = rng.poisson(light * (1 + scene((256, 256)) / 200)) + 100
    dead, hot = rng.random(frame.shape) < dead_share, rng.random(frame.shape) < 0.001
    frame = np.where(dead, 0, frame + hot * rng.integers(1200, 9000, frame.shape))
    result = impulse.denoise(frame)
    assert result.noise_map[dead].all()
    assert np.mean(result.noise_map[hot] != 0) > 0.95
    assert np.count_nonzero(result.noise_map[~dead & ~hot]) <= 5
    again = impulse.denoise(frame, result.method, **result.params)
    np.testing.assert_array_equal(again.image, result.image)


def test_one_empty_plane_among_noisy_ones_is_not_filled():
    noisy = impulse.add_noise(data.camera()[:256, :256].astype(np.uint16), 0.3, rng=0)[0]
    result = impulse.denoise(np.stack([noisy, events_on_black(300), noisy]))
    assert np.count_nonzero(result.image[1]) <= 300


@pytest.mark.parametrize(
    ("place", "title"),
    [
        (np.s_[40], "Bad rows,"),
        (np.s_[:, 40], "Bad columns,"),
        ((np.arange(20, 40), np.arange(50, 70)), "Tracks,"),
        (np.s_[40, 40], "Hot or dead pixels,"),
    ],
)
def test_the_summary_names_the_shape_of_the_defects(place, title):
    frame = np.random.default_rng(0).poisson(100, (128, 128))
    frame[place] += 900
    assert impulse.denoise(frame).summary.startswith(title)


@pytest.mark.parametrize("image", [SAMPLES["fluorescence"].load()[1], salted(photo(), 0.3)])
def test_cleaning_is_passed_to_the_methods_that_have_it(image):
    result = impulse.denoise(image, cleaning="thorough")
    assert result.params.get("cleaning") == {"hot_pixels": "thorough"}.get(result.method)


@pytest.mark.parametrize("shape", [(200, 200), (700, 1300), (6, 96, 96)])
@pytest.mark.parametrize("cleaning", ["balanced", "thorough"])
def test_each_plane_is_fitted_once_and_as_the_method_alone_would(shape, cleaning, monkeypatch):
    rng, fitted, fit = np.random.default_rng(0), [], Detector.__init__

    def counted(self, survey, *given, **named):
        fitted.append(survey.dtype)
        fit(self, survey, *given, **named)

    image = (
        rng.poisson(50, shape) + (rng.random(shape) < 0.002) * rng.gamma(1, 200, shape)
    ).astype("u2")
    monkeypatch.setattr(Detector, "__init__", counted)
    result = impulse.denoise(image, cleaning=cleaning)
    probes = 2 if image.ndim == 3 else 0  # Whether a stack has hits is tried on two frames.
    assert fitted.count(image.dtype) <= image[..., 0, 0].size + probes
    assert result.noise_map.any()
    np.testing.assert_array_equal(
        impulse.denoise(image, result.method, **result.params).image, result.image
    )
