import math

import dask.array as da
import numpy as np
import pytest
from images import salted, scene
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import napari_impulse as impulse


def test_every_metric_on_a_worked_example():
    clean = np.array([[10, 10, 10, 10, 10, 10, 10, 10]], np.uint8)
    noisy = np.array([[255, 255, 0, 0, 10, 10, 10, 10]], np.uint8)
    fixed = np.array([[10, 12, 7, 0, 14, 10, 10, 10]], np.uint8)
    scores = impulse.evaluate(
        clean, fixed, noisy=noisy, true_map=noisy != clean, noise_map=fixed != noisy
    )
    assert scores == pytest.approx(
        {
            "mse": 129 / 8,
            "psnr": 10 * math.log10(255**2 * 8 / 129),
            "ssim": math.nan,
            "ief": (2 * 245**2 + 200) / 129,
            "noisy_restored": 25,
            "noisy_attenuated": 75,
            "clean_modified": 25,
            "missed": 1,
            "false_alarms": 1,
            "precision": 0.75,
            "recall": 0.75,
        },
        nan_ok=True,
    )


@pytest.mark.parametrize(("gain", "dtype", "peak"), [(1, "u1", 255), (16, "u2", 4095)])
def test_psnr_and_ssim_are_scikit_images(gain, dtype, peak):
    clean = np.moveaxis(scene((3, 40, 50)), 0, -1).astype(dtype) * gain
    other = salted(clean, 0.1)
    scores = impulse.evaluate(da.from_array(clean), other, channel_axis=-1)
    assert scores["psnr"] == pytest.approx(peak_signal_noise_ratio(clean, other, data_range=peak))
    assert scores["ssim"] == pytest.approx(
        structural_similarity(clean, other, data_range=peak, channel_axis=-1)
    )


def test_missing_pixels_are_left_out():
    clean = scene((20, 20)).astype(float)
    other = clean.copy()
    other[3, 3], other[9, 9] = np.nan, np.inf
    assert impulse.evaluate(clean, other) == {"mse": 0, "psnr": math.inf, "ssim": 1}


def test_bool_images_have_a_range_of_one():
    page = np.eye(10, dtype=bool)
    assert impulse.evaluate(page, np.zeros_like(page))["psnr"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"image": np.zeros((8, 9))}, r"shape \(8, 9\)"),
        ({"image": np.full((8, 8), np.nan)}, "no finite pixel"),
        ({"true_map": np.zeros((8, 8))}, "both true_map and noise_map"),
        ({"data_range": 0}, "data_range"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(impulse.ImpulseError, match=message):
        impulse.evaluate(np.zeros((8, 8)), **{"image": np.zeros((8, 8))} | arguments)
