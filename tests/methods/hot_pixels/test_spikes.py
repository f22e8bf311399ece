"""The kernels and statistics behind hot_pixels, against plain references."""

import numpy as np
import pytest
from scipy import ndimage

from napari_impulse._kernels.noise_model import NoiseModel, fit_noise
from napari_impulse._kernels.tails import LOWEST, read_tail, valley
from napari_impulse._methods.hot_pixels.pairs import pair_means
from napari_impulse._methods.hot_pixels.spike_clusters import are_compact
from napari_impulse._methods.hot_pixels.spike_rings import measure_clusters, surroundings
from napari_impulse._methods.hot_pixels.spike_rules import SpikeRules
from napari_impulse._methods.hot_pixels.spike_scores import measure
from napari_impulse._methods.hot_pixels.spike_screen import screen
from napari_impulse._methods.hot_pixels.spike_tile import OUTSIDE, mirror_margin

NOISELESS = NoiseModel(0, 0, 0, 1e-12)
STEPS_AWAY = np.abs(np.indices((5, 5)) - 2).max(axis=0)


def marks_for(plane):
    return np.pad(np.zeros(np.subtract(plane.shape, 4), np.uint8), 2, constant_values=OUTSIDE)


@pytest.fixture(params=[np.float32, np.float64])
def plane(request):
    rng = np.random.default_rng(0)
    return (100 + 5 * rng.standard_t(2, (23, 29))).astype(request.param)


def windows(plane, places):
    for row, column in zip(*np.divmod(places, plane.shape[1]), strict=True):
        yield plane[row - 2 : row + 3, column - 2 : column + 3]


def pairs(window, steps):
    ring = window[steps == STEPS_AWAY]
    return np.array([ring, ring[::-1]])[:, : ring.size // 2]


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (2, 2), (3, 2), (6, 7)])
def test_mirror_margin(shape):
    tile = np.random.default_rng(0).random(shape)
    padded = np.pad(tile, 2)
    mirror_margin(padded, marks := np.zeros(padded.shape, np.uint8))
    np.testing.assert_array_equal(padded, np.pad(tile, 2, "reflect"))
    np.testing.assert_array_equal(marks, marks_for(padded))


@pytest.mark.parametrize(("bright", "dark"), [(True, True), (True, False), (False, True)])
def test_screen(plane, bright, dark):
    limit, marks = NoiseModel(90, 40, 2, 50), marks_for(plane)
    places, expected = np.flatnonzero(marks == 0), []
    for place, window in zip(places, windows(plane, places), strict=True):
        base, roof = pairs(window, 1).max(axis=0).min(), pairs(window, 1).min(axis=0).max()
        if max(bright * (window[2, 2] - base), dark * (roof - window[2, 2])) > limit.sigma(base):
            expected.append(place)
    assert expected
    assert screen(plane, marks, limit, bright, dark).tolist() == expected


def test_measure(plane):
    places, expected = np.flatnonzero(marks_for(plane) == 0), []
    for window in windows(plane, places):
        inner, outer = pairs(window, 1).mean(axis=0), pairs(window, 2).mean(axis=0)
        level = np.median(inner)
        excess, bends = window[2, 2] - level, window[2, 2] - inner
        roughness = np.minimum(np.abs(np.r_[inner, outer] - level), abs(excess) / 2).mean()
        rise = (np.sign(excess) * (window[2, 2] - pairs(window, 1))).min(axis=0).max()
        weakest = max(bends.min(), -bends.max()) * (rise > 0.6013 * abs(excess))
        expected.append([level, excess, weakest / (1.1013 * roughness), weakest, max(abs(bends))])
    np.testing.assert_allclose(np.transpose(measure(plane, places, 0)), expected, 0.01, 1e-3)


def test_surroundings(plane):
    places = np.flatnonzero(marks_for(plane) == 0)
    rings = np.sort([window[STEPS_AWAY == 2] for window in windows(plane, places)])
    background, roughness = surroundings(plane, places)
    np.testing.assert_allclose(background, np.median(rings, axis=1), 1e-6)
    np.testing.assert_allclose(1.413 * roughness, (rings[:, 9:] - rings[:, :7]).min(axis=1), 1e-5)


@pytest.mark.parametrize("offset", [0, 0.2, 0.4])
def test_sharpness_tells_the_width_of_a_spot_wherever_it_lies(offset):
    plane = np.exp(-((np.indices((9, 9)) - 4 - offset) ** 2).sum(axis=0) / (2 * 0.55**2))
    peak, flank = measure_clusters(plane, marks_for(plane), np.array([40, 39]), NOISELESS).sharpness
    assert np.log(peak) ** -0.5 == pytest.approx(0.55, abs=0.005)
    assert flank == 0


def test_cluster_sizes():
    hot = np.pad(np.random.default_rng(0).random((40, 40)) < 0.2, 2)
    labels, _ = ndimage.label(hot, np.ones((3, 3)))
    plane, seeds = hot.astype(np.float32), np.flatnonzero(hot)
    rules = SpikeRules(noise=NOISELESS, tolerance=0, max_cluster=5)
    compact = are_compact(plane, marks_for(plane), seeds, np.zeros(seeds.size, np.float32), rules)
    np.testing.assert_array_equal(compact, np.bincount(labels.ravel())[labels.take(seeds)] <= 5)


def test_pair_means(plane):
    marks = np.pad(np.random.default_rng(1).random((19, 25)) < 0.3, 2).astype(np.uint8)
    places, expected = np.flatnonzero(marks), []
    for window, marked in zip(windows(plane, places), windows(marks, places), strict=True):
        first, second = pairs(window, 1)
        weights = [1, 2, 1, 2] / (1 + ((first - second) / 8) ** 2) * ~pairs(marked, 1).any(axis=0)
        if weights.any():
            expected.append(np.average((first + second) / 2, weights=weights))
        else:
            expected.append(np.median(window[marked == 0]))
    np.testing.assert_allclose(pair_means(plane, marks, places, 8, 2), expected, 1e-5)


def test_noise_is_fitted_in_spite_of_outliers():
    rng = np.random.default_rng(0)
    levels = rng.uniform(100, 5000, 20000)
    errors = rng.normal(0, np.sqrt(25 + 2 * levels)) + 1e4 * (rng.random(levels.size) < 0.03)
    probes = np.array([500, 4000])
    fitted = fit_noise(levels, errors, 0.1).sigma(probes)
    np.testing.assert_allclose(fitted, np.sqrt(25 + 2 * probes), 0.06)


def test_the_threshold_follows_the_tail():
    rng = np.random.default_rng(0)
    normal, heavy = np.abs(rng.normal(size=250_000)), rng.exponential(1.3, 250_000)
    spikes = rng.uniform(5, 40, 500)

    def tail(*parts):
        return read_tail(np.concatenate(parts), 250_000, may_slope=True)

    assert not tail(normal).outliers
    assert not tail(heavy).outliers
    assert LOWEST == tail(normal, spikes).threshold < tail(normal).threshold
    assert tail(normal).threshold < tail(heavy, spikes).threshold < tail(heavy).threshold
    assert tail(normal, spikes[:50]).threshold < 9
    assert tail(normal, 3 * (1 + rng.pareto(1.1, 5000))).sloping


@pytest.mark.parametrize("noise_peaks", [0, 300])
def test_the_valley_lies_under_the_outliers(noise_peaks):
    rng = np.random.default_rng(0)
    sizes = np.r_[rng.uniform(150, 250, noise_peaks), rng.uniform(400, 2000, 60)]
    assert 250 < valley(sizes, 1200) < 420


def test_counts_are_tested_as_their_floats_are():
    counts = (65535 * np.random.default_rng(0).beta(0.3, 0.3, (40, 50))).astype(np.uint16)
    floats, marks = counts.astype(np.float32), marks_for(counts)
    places = screen(counts, marks, NOISELESS, True, True)
    np.testing.assert_array_equal(places, screen(floats, marks, NOISELESS, True, True))
    np.testing.assert_array_equal(measure(counts, places, 0.1), measure(floats, places, 0.1))
    np.testing.assert_array_equal(surroundings(counts, places), surroundings(floats, places))
