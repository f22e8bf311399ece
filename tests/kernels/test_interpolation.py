"""The interpolation kernels, against plain transcriptions of what they compute."""

import numpy as np
import pytest
from images import photo, psnr
from scipy import ndimage

from napari_impulse._kernels.blur import blur
from napari_impulse._kernels.interpolation import kriging, kriging_systems, patches, spline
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


def test_kriging_solves_each_pixels_system(monkeypatch):
    monkeypatch.setattr(kriging, "_PASSES", 1)
    image, mask = photo(24).astype(np.float32), holes((24, 24), 0.4)
    samples = spline.blanked(image, mask)
    first = spline.spline_fill(samples)
    yy, xy, xx = kriging.structure_tensor(first, 1 / 255, kriging._TENSOR_SIGMA)
    known, expected = np.argwhere(~mask), first.copy()
    for y, x in np.argwhere(mask):
        offsets = known - (y, x)
        nearest = np.argsort((offsets**2).sum(axis=1), kind="stable")[:12]
        if np.hypot(*offsets[nearest[-1]]) > kriging._REACH:
            continue
        tensor = np.array([[yy[y, x], xy[y, x]], [xy[y, x], xx[y, x]]], float)
        tensor += np.eye(2) * (
            kriging_systems._LEAST_ISOTROPY * tensor.trace() + kriging_systems._FLAT_GRADIENT
        )
        metric = tensor / np.sqrt(np.linalg.det(tensor)) / kriging._RANGE**2
        points = np.vstack([offsets[nearest], [0, 0]])
        lags = points[:, None] - points
        r = np.sqrt(np.einsum("ijk,kl,ijl->ij", lags, metric, lags))
        covariance = np.clip(1 - r, 0, None) ** 4 * (4 * r + 1)
        system = np.ones((13, 13))
        system[:12, :12], system[12, 12] = covariance[:12, :12] + kriging._NUGGET * np.eye(12), 0
        weights = np.linalg.solve(system, [*covariance[12, :12], 1])[:12]
        expected[y, x] = weights @ image[tuple(known[nearest].T)]
    np.testing.assert_allclose(kriging.krige(samples, mask, first, 255, 1), expected, atol=0.05)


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
