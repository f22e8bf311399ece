"""Defects as worn sensors and long exposures show them go, and signal that is as sharp stays."""

import numpy as np
import pytest
from detector_frames import cells, exposed, lattice
from scipy import ndimage
from simulator.detectors import through_jpeg
from skimage import data

import napari_impulse as impulse
from napari_impulse._samples import SAMPLES

SHAPE = (256, 256)


def clean(image, **params):
    return impulse.denoise(image, "hot_pixels", **params)


def scattered(share, seed=0):
    return np.random.default_rng(seed).random(SHAPE) < share


def binned(fine, sigma):
    """Blur a scene that was drawn at four times the resolution, and collect it in pixels."""
    blurred = ndimage.gaussian_filter(fine, 4 * sigma)
    return blurred.reshape(SHAPE[0], 4, SHAPE[1], 4).sum((1, 3))


def stars(sigma, count=600):
    rng, fine = np.random.default_rng(0), np.zeros((1024, 1024))
    fine[tuple(rng.integers(0, 1024, (2, count)))] = 200 * (1 + rng.pareto(1.2, count)).clip(0, 200)
    return binned(fine, sigma) + 0.15 * binned(fine, 1.2)


def rays(count=300):
    rng, fine = np.random.default_rng(1), np.zeros((1024, 1024))
    for start in rng.uniform(0, 1024, (count, 2)):
        path = start + np.linspace(0, 1, 30)[:, None] * rng.normal(0, 6, 2)
        np.add.at(fine, tuple(path.astype(int).T % 1024), rng.lognormal(4.5, 0.6))
    return binned(fine, 0.2)


@pytest.mark.parametrize("sigma", [0.3, 0.45, 0.6])
def test_undersampled_stars_stay(sigma):
    image = exposed(50 + stars(sigma))
    assert np.sum(image - 1.0 * clean(image).image) < 0.01 * stars(sigma).sum()


def test_dense_rays_go_with_their_halos():
    sky = exposed(50 + stars(1.3, 60))
    left = clean(sky + rays()).image - sky
    assert np.abs(left).sum() < 0.12 * rays().sum()


def test_the_hottest_pixels_of_a_warm_dark_frame_go():
    rng = np.random.default_rng(1)
    excess = scattered(0.15) * rng.lognormal(4.5, 1.6, SHAPE)
    assert np.mean(clean(rng.normal(100, 5, SHAPE) + excess).noise_map[excess > 2000] == 1) > 0.95


def test_pixels_stuck_near_full_scale_go_where_the_scene_is_bright_too():
    rng, stuck = np.random.default_rng(1), scattered(0.003)
    scene = exposed(4.0 * data.camera()[::2, ::2])
    result = clean(np.where(stuck, rng.normal(4000, 30, SHAPE), scene))
    assert np.mean(result.noise_map[stuck] == 1) > 0.97


def test_a_hot_pixel_on_a_spot_goes_and_the_spot_stays():
    centres = lattice(SHAPE, 30)
    spots = ndimage.gaussian_filter(6000.0 * centres, 1.4)
    hot = np.roll(centres, 1, 0) & scattered(0.3)
    found = clean(exposed(30 + spots) + 4000 * hot).noise_map != 0
    assert found[hot].mean() > 0.9
    assert not found[~hot].any()


@pytest.mark.parametrize("sign", [1, -1])
def test_thorough_cleaning_takes_a_faint_population(sign):
    noise, faint = np.random.default_rng(1).normal(0, 10, SHAPE), scattered(0.008)
    image = 1000 + 100 * cells(SHAPE) + noise + sign * 58 * faint
    found = clean(image, cleaning="thorough").noise_map != 0
    assert found[faint].mean() > 0.6
    assert np.count_nonzero(found & ~faint) < 0.05 * faint.sum()
    assert not clean(1000 + noise, cleaning="thorough").noise_map.any()


def test_hot_pixels_that_registration_has_smeared_go():
    rng, hot = np.random.default_rng(1), lattice(SHAPE, 23)
    frame = exposed(20 + 400 * cells(SHAPE)) + hot * rng.uniform(1500, 6000, SHAPE)
    assert (
        clean(ndimage.shift(frame, (0.35, -0.4), order=1, mode="nearest")).noise_map[hot].mean()
        > 0.9
    )


def test_crystals_on_a_powder_ring_stay_among_zingers():
    rng, radius = np.random.default_rng(1), np.hypot(*(np.indices(SHAPE) - 120.3))
    ring = np.exp(-((radius - 90) ** 2) / (2 * 0.7**2))
    crystals = ndimage.gaussian_filter(2e5 * (ring > 0.9) * scattered(0.03), 0.4)
    zingers = scattered(0.001, 2) & (np.abs(radius - 90) > 6)
    light = 40 + 1500 * ring + crystals + 0.02 * ndimage.gaussian_filter(crystals, 2)
    image = rng.poisson(light) + 5000 * zingers
    result = clean(image)
    assert result.noise_map[zingers].mean() > 0.95
    assert np.sum((image - result.image)[~zingers]) < 0.02 * crystals.sum()


def test_the_pulses_of_a_small_dark_frame_that_is_clipped_at_zero_stay():
    rng, shape = np.random.default_rng(1), (30, 36, 38)
    pulses = rng.gamma(3 * rng.poisson(0.012, shape), 100) + rng.normal(-1.5, 1, shape)
    frames = np.rint(pulses).clip(0).astype(np.uint16)
    assert impulse.denoise(frames).image.sum() > 0.9 * frames.sum()


def test_a_lone_spike_among_the_ions_of_a_tissue_goes():
    rng = np.random.default_rng(1)
    ions = rng.poisson(5 * cells(SHAPE) * rng.gamma(3, 1 / 3, SHAPE)).astype(np.float32)
    place = np.unravel_index(cells(SHAPE).argmax(), SHAPE)
    ions[place] = 994
    assert np.argwhere(impulse.detect(ions)).tolist() == [list(place)]


def test_particles_that_jpeg_has_ringed_stay():
    grey = exposed(8 + stars(0.4, 500) / 4).clip(0, 255).astype(np.uint8)
    image = through_jpeg(grey, 75)
    assert impulse.denoise(image).signal_removed < 0.01


@pytest.mark.parametrize("seed", [None, 0])
def test_the_sample_is_cleaned_better_than_by_a_fixed_threshold(seed):
    # One hot pixel that is left on a spot is enough to lose.
    clean, noisy = SAMPLES["fluorescence"].load()
    if seed is not None:
        noisy = impulse.add_noise(clean, 0.002, "hot_pixels", rng=seed)[0]
    median = ndimage.median_filter(noisy, (1, 3, 3))
    theirs = impulse.evaluate(clean, np.where(noisy > median + 500, median, noisy))
    assert impulse.evaluate(clean, impulse.denoise(noisy).image)["psnr"] > theirs["psnr"]
