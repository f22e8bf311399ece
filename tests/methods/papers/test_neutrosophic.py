"""The neutrosophic sets, and the two filters that use them."""

import dask.array as da
import numpy as np
import pytest
from images import salted, scene
from literal import (
    assert_gives,
    cases,
    each_pixel,
    mirrored_window,
    nearest_median,
    noisy_plane,
    value,
    window,
)

from napari_impulse._api.neutrosophic import neutrosophic_sets
from napari_impulse._kernels.adaptive import UNTIL_THREE, adaptive_mean

every_case = pytest.mark.parametrize(("density", "with_nan"), cases)


def medians(plane):
    return each_pixel(plane, lambda at: nearest_median(mirrored_window(plane, at), plane[at]))


def on_scale_of(values, reference):
    return (values - np.nanmin(reference)) / (np.nanmax(reference) - np.nanmin(reference))


def indeterminacy(plane, noisy):
    return on_scale_of(abs(plane - medians(plane)), abs(noisy - medians(noisy)))


@every_case
def test_sets_follow_their_equations(density, with_nan):
    plane = noisy_plane(density, with_nan)
    largest = each_pixel(plane, lambda at: max(abs(v - plane[at]) for v in window(plane, at)))
    sets = neutrosophic_sets(plane)
    np.testing.assert_allclose(sets["I"], indeterminacy(plane, plane), atol=1e-6)
    np.testing.assert_allclose(sets["F"], on_scale_of(largest, largest), atol=1e-6)
    np.testing.assert_allclose(sets["T"], 1 - sets["F"], atol=1e-6)


def test_sets_of_a_lazy_colour_image_are_those_of_its_channels():
    channels = [salted(scene((20, 24), seed), 0.1, seed) for seed in range(4)]
    steps = []
    sets = neutrosophic_sets(
        da.from_array(np.stack(channels, -1)), channel_axis=-1, progress=lambda *s: steps.append(s)
    )
    assert list(sets) == ["T", "I", "F"]
    assert steps[-1] == (3, 3)
    for name, values in sets.items():
        assert values.dtype == np.float32
        np.testing.assert_array_equal(values[..., 1], neutrosophic_sets(channels[1])[name])
        assert np.all(values[..., 3] == 1)


@pytest.mark.parametrize(("level", "truth"), [(7.0, 1), (np.nan, np.nan)])
def test_sets_of_a_flat_image(level, truth):
    np.testing.assert_array_equal(neutrosophic_sets(np.full((1, 5), level))["T"], truth)


@every_case
def test_neutrosophic(density, with_nan):
    def smooth(at):
        if not noisy[at]:
            return fill[at]
        values, weights, h = [], [], 0.12 + doubt[at]
        for y, x in np.ndindex(3, 3):
            other = at[0] + y - 1, at[1] + x - 1
            if other != at and not np.isnan(value(fill, *other)):
                dv, di = (fill[other] - fill[at]) / 255, doubt[other] - doubt[at]
                values.append(fill[other])
                weights.append(h**2 / (h**2 + dv**2 + di**2 / 4) * (1 if 1 in (y, x) else 0.1))
        return np.average(values, weights=weights)

    plane = noisy_plane(density, with_nan)
    noisy = (plane == 0) | (plane == 255)
    fill = adaptive_mean(plane, noisy, UNTIL_THREE)
    doubt = indeterminacy(fill, plane)
    assert_gives(each_pixel(fill, smooth), plane, "neutrosophic", passes=1)


@pytest.mark.parametrize("with_nan", [False, True])
def test_nef(with_nan):
    plane = noisy_plane(0.4, with_nan)
    expected, entropies = plane, [np.inf]
    while True:
        doubt = indeterminacy(expected, plane)
        _, counts = np.unique(np.floor(doubt[doubt >= 0] * 255 + 1e-6), return_counts=True)
        entropies.append(-sum(counts / counts.sum() * np.log(counts / counts.sum())))
        if abs(entropies[-1] - entropies[-2]) <= 1e-3 * entropies[-1]:
            break
        expected = np.where(doubt > 0.15, medians(expected), expected)
    assert len(entropies) > 3
    assert_gives(expected, plane, "nef")
