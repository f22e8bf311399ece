"""The medians of any window size, against SciPy and their definitions."""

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
    window,
)
from scipy import ndimage

import napari_impulse as impulse

every_case = pytest.mark.parametrize(("density", "with_nan"), cases)


@pytest.mark.parametrize("size", [3, 5, 9])
@pytest.mark.parametrize("shape", [(1, 12), (6, 5), (270, 31)])
def test_median_equals_scipy(size, shape):
    image = salted(scene(shape), 0.3)
    for form in (image, image > 110):
        result = impulse.denoise(form, "median", size=size).image
        np.testing.assert_array_equal(result, ndimage.median_filter(form, size))


@every_case
@pytest.mark.parametrize(("size", "weight"), [(3, 1), (3, 3), (5, 7), (3, 21)])
def test_center_weighted_median(size, weight, density, with_nan):
    def median(at):
        values = mirrored_window(plane, at, size // 2) + [plane[at]] * (weight - 1)
        return nearest_median(values, plane[at])

    plane = noisy_plane(density, with_nan)
    assert_gives(
        each_pixel(plane, median), plane, "center_weighted_median", size=size, weight=weight
    )


@every_case
def test_switching_median(density, with_nan):
    def switch(at):
        median = nearest_median(mirrored_window(plane, at, 2), plane[at])
        return median if abs(median - plane[at]) > 10 else plane[at]

    plane = noisy_plane(density, with_nan)
    assert_gives(each_pixel(plane, switch), plane, "switching_median", size=5, threshold=10)


@pytest.mark.parametrize("max_size", [3, 7, 39])
@pytest.mark.parametrize("density", [0.1, 0.5, 0.93])
def test_amf(density, max_size):
    def adaptive(at):
        for radius in range(1, max_size // 2 + 1):
            values = mirrored_window(plane, at, radius)
            if min(values) < np.median(values) < max(values):
                return plane[at] if min(values) < plane[at] < max(values) else np.median(values)
        return np.median(values)

    plane = noisy_plane(density)
    assert_gives(each_pixel(plane, adaptive), plane, "amf", max_size=max_size)


def outside_middle_class(values, own):
    values = np.sort(values)
    lower, upper = values[: (len(values) + 1) // 2], values[len(values) // 2 :][::-1]
    for half, sign in ((lower, 1), (upper, -1)):
        gaps = np.abs(np.diff(half))
        if gaps.any() and sign * own <= sign * half[np.argmax(gaps)]:
            return True
    return False


@pytest.mark.parametrize("with_nan", [False, True])
@pytest.mark.parametrize(("density", "largest"), [(0.05, 1), (0.6, 3)])
def test_bdnd(density, largest, with_nan):
    def is_noisy(at):
        windows = (mirrored_window(plane, at, radius) for radius in (1, 10))
        return plane[at] in (0, 255) or all(outside_middle_class(w, plane[at]) for w in windows)

    def repair(at):
        for radius in range(1, 20):
            values = window(samples, at, radius)
            if len(values) > ((2 * radius + 1) ** 2 / 2 if radius < largest else 0):
                return np.median(values)
        return plane[at]

    plane = noisy_plane(density, with_nan, (24, 26))
    plane[15:22:3, 2:9:3] = [[3, 250, 6], [252, 9, 247], [2, 244, 5]]
    noisy = each_pixel(plane, is_noisy) == 1
    samples = np.where(noisy, np.nan, plane)
    assert_gives(
        each_pixel(plane, lambda at: repair(at) if noisy[at] else plane[at]), plane, "bdnd"
    )


@pytest.mark.parametrize("method", ["amf", "bdnd", "center_weighted_median", "switching_median"])
def test_corners_and_borders_are_repaired(method):
    image = np.full((16, 16), 100, np.uint8)
    image[[0, 0, 0, 8], [0, 8, 15, 0]], image[[8, 15, 15, 15], [15, 0, 8, 15]] = 0, 255
    assert np.all(impulse.denoise(image, method).image == 100)


def test_amf_is_the_same_wherever_a_pixel_lies_in_its_row():
    plane = np.tile(noisy_plane(0.7), (1, 20))
    cleaned = impulse.denoise(plane, "amf", max_size=9).image
    period = plane.shape[1] // 20
    np.testing.assert_array_equal(cleaned[:, 4 : -4 - period], cleaned[:, 4 + period : -4])
