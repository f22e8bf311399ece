import numpy as np
import pytest
from images import photo, salted
from skimage import data

import napari_impulse as impulse
from napari_impulse._engine.survey import survey_plane
from napari_impulse._methods.random_valued.density import estimate_random_density, outlier_share

CLEAN = ["camera", "coins", "moon", "grass", "gravel", "brick", "text", "page", "cell"]


def estimate(image):
    return estimate_random_density(survey_plane(image))


def scrambled(image, density, **levels):
    return impulse.add_noise(image, density, "random_valued", rng=0, **levels)[0]


@pytest.mark.parametrize("name", ["camera", "gravel", "moon"])
@pytest.mark.parametrize("density", [0.001, 0.01, 0.1, 0.25, 0.5, 0.8, 0.95, 1])
def test_density_is_found(name, density):
    error = abs(estimate(scrambled(getattr(data, name)(), density)) - density)
    assert error <= min(0.25 * density, 0.05)


@pytest.mark.parametrize("name", CLEAN)
def test_content_and_other_noise_give_zero(name):
    clean, rng = getattr(data, name)(), np.random.default_rng(0)
    images = {
        "clean": clean,
        "gaussian": clean + rng.normal(0, 20, clean.shape),
        "clipped gaussian": (clean + rng.normal(0, 25, clean.shape)).clip(0, 255),
        "poisson": rng.poisson(clean / 5),
        "sparse counts": rng.poisson(clean / 250),
        "salt and pepper": salted(clean, 0.05),
        "spikes": impulse.add_noise(clean.astype("f4"), 0.003, "hot_pixels", rng=0)[0],
    }
    assert [kind for kind, image in images.items() if estimate(image)] == []


@pytest.mark.parametrize("density", [0.05, 0.6])
def test_scale_and_offset_do_not_matter(density):
    noisy = scrambled(photo(), density)
    assert estimate(noisy) == estimate(noisy * 1e-6 + 3) == estimate(noisy / np.float32(255)) > 0


@pytest.mark.parametrize("density", [0.1, 0.6])
def test_missing_values_are_not_counted(density):
    noisy = scrambled(data.camera(), density).astype("f4")
    noisy[:200] = noisy[::7, ::5] = np.nan
    assert estimate(noisy) == pytest.approx(density, rel=0.1)


@pytest.mark.parametrize("density", [0.1, 0.6])
@pytest.mark.parametrize("high", [63, 100, 4095])
def test_six_bits_or_more_will_do(high, density):
    clean = np.rint(data.camera() / 255 * high).astype("u2")
    assert estimate(scrambled(clean, density, high=high)) == pytest.approx(density, rel=0.1)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (3, 3)])
def test_tiny_planes_give_zero(shape):
    assert estimate(np.random.default_rng(0).random(shape)) == 0


def test_outliers_count_however_their_values_are_spread():
    assert outlier_share(survey_plane(salted(data.camera(), 0.1))) == pytest.approx(0.1, rel=0.6)
    assert outlier_share(survey_plane(data.brick())) == 0
