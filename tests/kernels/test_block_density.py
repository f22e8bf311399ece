import numpy as np
import pytest
from images import drawing, scene
from scipy import ndimage

from napari_impulse._kernels.block_density import estimate_density
from napari_impulse._kernels.levels import Levels

LEVELS = Levels(0, 255)
SHAPE = (400, 400)


def with_noise(image, pepper, salt):
    draw = np.random.default_rng(1).random(image.shape)
    return np.where(draw < pepper, 0, np.where(draw < pepper + salt, 255, image)).astype("f4")


@pytest.mark.parametrize("density", [0, 0.0001, 0.01, 0.3, 0.7, 0.99])
@pytest.mark.parametrize("salt_share", [0, 0.5, 1])
@pytest.mark.parametrize("grey_side", [400, 160])
def test_true_black_and_white_are_not_counted(density, salt_share, grey_side):
    image = scene(SHAPE)
    image[grey_side:], image[:, grey_side:] = 0, 255
    shares = density * (1 - salt_share), density * salt_share
    found = estimate_density(with_noise(image, *shares), LEVELS)
    for estimate, share in zip(found, shares, strict=True):
        chance = 4 * np.sqrt(share / (grey_side**2 / 5))
        assert estimate == pytest.approx(share, abs=chance + 0.005 * density)


@pytest.mark.parametrize(("pepper", "salt"), [(0.02, 0.02), (0.4, 0)])
def test_a_page_with_grey_only_at_its_edges(pepper, salt):
    page = np.rint(ndimage.gaussian_filter(drawing(SHAPE) * 255.0, 0.5))
    found = estimate_density(with_noise(page, pepper, salt), LEVELS)
    assert found == pytest.approx((pepper, salt), rel=0.25, abs=0.005)


def test_missing_pixels_are_not_counted():
    noisy = with_noise(scene(SHAPE), 0.1, 0.2)
    noisy[np.random.default_rng(2).random(SHAPE) < 0.4] = np.nan
    assert estimate_density(noisy, LEVELS) == pytest.approx((0.1, 0.2), abs=0.01)


def test_planes_without_grey():
    assert estimate_density(np.full((3, 3), np.nan), LEVELS) == (0, 0)
    assert sum(estimate_density(with_noise(scene(SHAPE), 0.5, 0.5), LEVELS)) == pytest.approx(1)
