"""The kernels against SciPy, and the simulator and weights against the features."""

import numpy as np
import pytest
from scipy import ndimage
from simulator.hot_pixel_frames import hot_pixel_frames
from simulator.plain_frames import plain_frames
from simulator.spot_frames import spot_frames

from napari_impulse._kernels.network import load_network
from napari_impulse._methods.hot_pixels import classifier, features, residuals
from napari_impulse._methods.hot_pixels.events import Events, union
from napari_impulse._methods.hot_pixels.group_network import GroupNetwork
from napari_impulse._methods.hot_pixels.repair import nearest_medians, pair_means
from napari_impulse._methods.hot_pixels.screen import beyond
from napari_impulse._methods.hot_pixels.statistics import measure_statistics
from napari_impulse._methods.hot_pixels.tile import Scale, ScaledTile


@pytest.mark.parametrize("shape", [(1, 30), (21, 19)])
def test_residuals_and_blocks(shape):
    plane = np.random.default_rng(0).normal(size=shape).astype("f4")
    found = residuals.measure_residuals(np.pad(plane, 4, "reflect"), np.ones(shape, bool))
    apart = np.zeros((5, 5), bool)
    apart[::2, ::2] = True
    for residual, footprint in ((found.near, np.ones((3, 3))), (found.far, apart)):
        median = ndimage.median_filter(plane, footprint=footprint, mode="mirror")
        np.testing.assert_array_equal(residual, plane - median)
    last = np.s_[:8, shape[1] // 8 * 8 :]
    assert found.blocks[0, -1, residuals.ROUGHNESS] == pytest.approx(abs(found.near[last]).mean())
    assert found.blocks[0, -1, residuals.LOWEST] == max(-found.far[last].min(), 0)


def scaled(plane):
    return ScaledTile(plane, Scale.of(plane, plane.min(), plane.max()))


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (2, 3), (5, 4), (21, 19)])
def test_the_margin_mirrors_the_tile_however_small(shape):
    tile = scaled(np.random.default_rng(0).normal(size=shape))
    np.testing.assert_array_equal(tile.residuals.padded, np.pad(tile.plane, 4, "reflect"))


def test_the_noise_is_a_sigma_that_dense_hits_hardly_raise():
    rng = np.random.default_rng(0)
    plane = rng.normal(0, 5, (96, 96))
    quiet, hit = scaled(plane), scaled(plane + 500 * (rng.random(plane.shape) < 0.05))
    assert quiet.noise.clipped[1].mean() * quiet.scale.unit == pytest.approx(5, rel=0.15)
    assert hit.noise.clipped[1].mean() * hit.scale.unit == pytest.approx(5, rel=0.15)
    assert hit.noise.whole[1].mean() * hit.scale.unit > 8


def test_the_screen_skips_no_pixel_over_its_blocks_limit():
    rng = np.random.default_rng(0)
    found = scaled(rng.standard_t(3, (45, 70))).residuals
    limits = rng.uniform(0.3, 3, (2, *found.blocks.shape[:2])).astype("f4")
    near, far = limits.repeat(8, 1).repeat(8, 2)[:, :45, :70]
    expected = np.flatnonzero((abs(found.near) > near) | (abs(found.far) > far))
    assert 20 < expected.size < 500
    np.testing.assert_array_equal(beyond(found, *limits), expected)


def test_the_sorting_network_sorts():
    # One that sorts all rows of zeros and ones sorts everything.
    rows = np.unpackbits(np.arange(256, dtype="u1")[:, None], 1)
    for pair in map(list, features._SORTING_NETWORK):
        rows[:, pair] = np.sort(rows[:, pair])
    assert (np.diff(rows.astype(int)) >= 0).all()


def test_a_union_is_ordered_and_has_each_place_once():
    assert union(np.array([7, 2]), np.array([], int), np.array([2, 5])).tolist() == [2, 5, 7]


@pytest.mark.parametrize("width", [1, 2, 3, 40])
@pytest.mark.parametrize("density", [0.1, 0.4, 0.8])
def test_events_are_connected_components(width, density):
    marked = np.random.default_rng(0).random((50, width)) < density
    labels = ndimage.label(marked, np.ones((3, 3)))[0][marked]
    names = Events(np.flatnonzero(marked), width).labels
    np.testing.assert_array_equal(np.unique(names, return_inverse=True)[1] + 1, labels)


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("missing", [0.2, 0.97])
def test_the_nearest_median_is_that_of_the_first_window_with_five_values(step, missing):
    rng = np.random.default_rng(0)
    plane = np.where(rng.random((50, 47)) < missing, np.nan, rng.integers(0, 99, (50, 47)))
    padded, expected = np.pad(plane, 3 * step, constant_values=np.nan), []
    for y, x in np.argwhere(np.isnan(plane)) + 3 * step:
        for reach in range(step, 4 * step, step):
            window = padded[y - reach : y + reach + 1 : step, x - reach : x + reach + 1 : step]
            if (values := window[window == window]).size >= 5:
                break
        expected.append(np.median(values) if values.size else np.nan)
    found = nearest_medians(plane, np.flatnonzero(np.isnan(plane)), step, 3)
    np.testing.assert_array_equal(found, expected)


def test_a_repair_follows_an_edge():
    plane = np.where(np.arange(5) < 3, 10.0, 500.0) * np.ones((5, 1))
    plane[2, 2] = np.nan
    assert pair_means(plane, np.array([12]), 1, 5.0) == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize("path", [classifier.QUICK_PATH, classifier.CAREFUL_PATH])
def test_the_weights_fit_the_features(path):
    assert len(load_network(path).layers[0]) == features.FEATURES + 1
    assert path.stat().st_size < 500_000


def describer(plane):
    tile = scaled(plane)
    return features.Describer(tile, measure_statistics(tile))


def spiky(shape):
    rng = np.random.default_rng(0)
    return (rng.normal(size=shape) + rng.standard_cauchy(shape)).astype("f4")


@pytest.mark.parametrize("count", [1, 32, 75])
def test_groups_of_pixels_get_the_odds_of_their_rows(count):
    describe, network = describer(spiky((40, 50))), load_network(classifier.QUICK_PATH)
    places = np.flatnonzero(abs(spiky((40, 50))) > 8)[:count]
    odds = GroupNetwork(network, describe.table)(describe.groups(places))
    np.testing.assert_allclose(odds[:count], network(describe(places)), atol=1e-3)


def test_a_pixel_is_described_alike_in_any_company():
    describe, places = describer(spiky((40, 50))), np.flatnonzero(abs(spiky((40, 50))) > 8)
    np.testing.assert_array_equal(describe(places[5::7]), describe(places)[5::7])


def test_a_patch_is_given_as_shares_of_the_height_with_its_neighbours_sorted():
    plane = np.zeros((21, 21), "f4")
    plane[10, 10:12] = -100, -25
    (row,) = describer(plane)(np.array([10 * 21 + 10]))
    quarter = 0.25 / (0.251 + 0.251**0.5)
    assert row[0] == 1  # It is dark.
    np.testing.assert_allclose(row[1:81], quarter * (np.arange(80) == 4), atol=1e-6)
    np.testing.assert_allclose(row[81:89], [0] * 7 + [quarter], atol=1e-6)


@pytest.mark.parametrize("frames", [hot_pixel_frames, plain_frames, spot_frames])
def test_the_simulator_is_seeded(frames):
    for seed in range(8):
        for first, second in zip(frames(seed), frames(seed), strict=True):
            np.testing.assert_array_equal(first.image, second.image)
        assert not next(frames(seed)).defects.any()
