"""The interpolation kernels, against plain transcriptions of what they compute."""

import numpy as np
import pytest
from images import photo, psnr
from scipy import ndimage
from skimage import data

from napari_impulse._kernels.blur import blur
from napari_impulse._kernels.interpolation import learned, patches, plateaus, sparse, spline
from napari_impulse._kernels.interpolation.interpolate import interpolate


def holes(shape, density):
    return np.random.default_rng(0).random(shape) < density


@pytest.mark.parametrize("shape", [(20, 33), (1, 9), (3, 2)])
def test_blur_is_scipys(shape):
    plane = np.random.default_rng(0).random(shape, np.float32)
    np.testing.assert_allclose(
        blur(plane, 1.8), ndimage.gaussian_filter(plane, 1.8, radius=5), atol=1e-6
    )


@pytest.mark.parametrize("shape", [(13, 17), (1, 9), (9, 1), (2, 2)])
def test_relaxation_descends_the_bending_energy(shape):
    start = np.random.default_rng(1).random(shape)
    mask = holes(shape, 0.6)
    now = before = start
    for _ in range(spline.STEPS):
        curvature = ndimage.laplace(now, mode="nearest")
        slope = spline._TENSION * curvature - ndimage.laplace(curvature, mode="nearest")
        step = spline._RATE * slope + spline._MOMENTUM * (now - before)
        now, before = now + mask * step, now
    relaxed = spline.relax(spline.blanked(start, mask), start.copy())
    np.testing.assert_allclose(relaxed, now, atol=1e-6)


def test_conditioning_gives_the_gaussians_conditional_mean():
    rng = np.random.default_rng(0)
    group = (rng.normal(size=(64, 6)) @ rng.normal(size=(6, 64)) / 8).astype(np.float32)
    known, work = rng.random(64) < 0.5, np.zeros((6, 64), np.float32)
    work[1] = residual = known * rng.normal(size=64)
    patches._condition(group, 60, known.astype(np.float32), np.float32(0.5), work)
    covariance = group[:60].T.astype(float) @ group[:60]
    system = covariance[np.ix_(known, known)] + 0.5 * np.eye(known.sum())
    expected = covariance[:, known] @ np.linalg.solve(system, residual[known])
    np.testing.assert_allclose(work[0], expected, atol=0.01)


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
def test_each_quality_beats_the_one_before(density):
    image, mask = photo(128).astype(np.float32), holes((128, 128), density)
    scores = [psnr(image, interpolate(image, mask, q)) for q in ("fast", "balanced", "best")]
    assert scores == sorted(scores)


@pytest.mark.parametrize("quality", ["fast", "balanced", "best"])
def test_flat_areas_are_filled_exactly(quality):
    plane = np.full((31, 90), 0.1, np.float32)
    plane[:, 88] = 7
    mask = holes(plane.shape, 0.3)
    mask[:, 40:] = False
    np.testing.assert_array_equal(interpolate(np.where(mask, 9, plane), mask, quality), plane)


def gain_over_the_spline(image, mask, quality="balanced"):
    """In dB."""
    image = image.astype(np.float32)
    before, after = (np.mean((interpolate(image, mask, q) - image) ** 2) for q in ("fast", quality))
    return 10 * np.log10(before / after)


@pytest.mark.parametrize("density", [0.002, 0.03])
def test_a_few_gaps_gain_too_without_running_on_the_whole_plane(density, monkeypatch):
    monkeypatch.delattr(learned, "load_unet")
    assert gain_over_the_spline(data.camera(), holes((512, 512), density)) > 0.7


def test_clumps_go_to_the_network_that_sees_the_whole_plane(monkeypatch):
    monkeypatch.delattr(sparse, "load_network")
    clumps = ndimage.binary_dilation(holes((256, 256), 0.01), np.ones((3, 3)))
    assert gain_over_the_spline(photo(256), clumps) > 0


def test_plateaus_are_the_same_in_a_plane_and_in_windows():
    labels = np.kron(np.random.default_rng(0).integers(4, size=(5, 6)), np.ones((7, 8), "f4"))
    samples = spline.blanked(labels.astype("f4"), holes(labels.shape, 0.6))
    estimates = np.full(labels.shape, -1, "f4")
    whole = plateaus.flatten_plateaus(estimates, samples)
    windows = sparse.windows_of(samples, estimates)[0].reshape(-1, 9, 9)
    np.testing.assert_array_equal(
        plateaus.flatten_plateaus_in_windows(estimates.ravel(), windows), whole.ravel()
    )
    assert 0.1 < np.mean(whole == labels) < 0.9


@pytest.mark.parametrize("quality", ["balanced", "best"])
@pytest.mark.parametrize("density", [0.03, 0.1, 0.5, 0.9])
def test_no_detail_is_invented_in_pure_grain(density, quality):
    grain = np.random.default_rng(1).poisson(900, (96, 96)).astype(np.float32)
    mask = holes(grain.shape, density)
    assert interpolate(grain, mask, quality)[mask].std() < 0.45 * grain.std()


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("name", ["page", "cell", "clipped"])
def test_print_microscopy_and_clipped_areas_gain_too(name, density):
    image = photo(192).clip(60, 180) if name == "clipped" else getattr(data, name)()[-192:, :192]
    assert gain_over_the_spline(image, holes(image.shape, density)) > 0


def test_a_large_hole_is_filled_as_smoothly_as_by_the_spline():
    ramp = np.add.outer(np.arange(160.0), np.arange(160.0))
    mask = np.pad(np.ones((100, 100), bool), 30)
    errors = [np.abs(interpolate(ramp, mask, q) - ramp).max() for q in ("fast", "balanced")]
    assert errors[1] < errors[0] + 2


@pytest.mark.parametrize("quality", ["balanced", "best"])
@pytest.mark.parametrize("density", [0.02, 0.3])
def test_plateaus_stay_flat_up_to_two_pixels_from_a_step(quality, density):
    plane = np.where(np.arange(60) < 30, np.float32(100), np.float32(4000)) * np.ones((40, 1), "f4")
    filled = interpolate(plane, holes(plane.shape, density), quality)
    away = np.s_[2:-2, np.r_[:28, 32:60]]
    np.testing.assert_array_equal(filled[away], plane[away])
