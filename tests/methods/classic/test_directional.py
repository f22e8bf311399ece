"""The line detectors, the growing weighted mean, and the filters made of them."""

import numpy as np
import pytest
from images import photo, psnr, salted
from literal import (
    assert_gives,
    cases,
    each_pixel,
    mirrored_window,
    noisy_plane,
    pixels,
    value,
    window,
)

import napari_impulse as impulse
from napari_impulse._kernels.adaptive import adaptive_mean
from napari_impulse._kernels.levels import Levels
from napari_impulse._methods.classic.directional.lines import mdwf_noise, sawm_noise

LINES = [(0, 1), (1, 1), (1, 0), (1, -1)]
LEVELS = Levels(0.0, 255.0)
every_case = pytest.mark.parametrize(("density", "with_nan"), cases)


def line(plane, at, direction, radius):
    """The values on a line, by their distance in steps."""
    steps = [step for step in range(-radius, radius + 1) if step]
    found = [(s, value(plane, at[0] + s * direction[0], at[1] + s * direction[1])) for s in steps]
    return {step: v for step, v in found if not np.isnan(v)}


def smallest_line_sum(plane, at, radius):
    sums = [np.inf]
    for direction in LINES:
        others = line(plane, at, direction, radius)
        differences = [abs(other - plane[at]) for other in others.values()]
        weights = [2 if abs(step) == 1 else 1 for step in others]
        if sum(weights) > radius:
            sums.append(np.average(differences, weights=weights) * (2 * radius + 2))
    return round(min(sums), 6)


@every_case
def test_mdwf_detector(density, with_nan):
    plane = noisy_plane(density, with_nan)
    expected = each_pixel(
        plane, lambda at: plane[at] in (0, 255) and smallest_line_sum(plane, at, 4) > 600
    )
    np.testing.assert_array_equal(mdwf_noise(plane, 600, LEVELS), expected == 1)


@every_case
def test_sawm_detector(density, with_nan):
    def is_noisy(at):
        least, most = min(window(plane, at, 4)), max(window(plane, at, 4))
        means = []
        for direction in LINES:
            others = line(plane, at, direction, 4).values()
            d = np.array([other - plane[at] for other in others if least < other < most])
            means.append(abs(np.average(d, weights=1 / (1 + d**2))) if len(d) else most - least)
        return plane[at] in (least, most) and min(means) > 100.5

    plane = noisy_plane(density, with_nan)
    np.testing.assert_array_equal(
        sawm_noise(plane, 100.5, LEVELS), each_pixel(plane, is_noisy) == 1
    )


@every_case
def test_adaptive_mean(density, with_nan):
    def mean(at):
        for radius, needed in enumerate((3, 3, 1), 1):
            near = [p for p in clean if max(abs(p[0] - at[0]), abs(p[1] - at[1])) <= radius]
            if len(near) >= needed:
                weights = [np.hypot(p[0] - at[0], p[1] - at[1]) ** -4 for p in near]
                return np.average([plane[p] for p in near], weights=weights)
        return np.nan

    plane = noisy_plane(density, with_nan)
    noisy = LEVELS.extremes(plane)
    clean = [at for at in pixels(plane) if not noisy[at]]
    expected = each_pixel(plane, lambda at: mean(at) if noisy[at] else plane[at])
    np.testing.assert_allclose(adaptive_mean(plane, noisy, (3, 3, 1)), expected)


def dwm_pass(plane, threshold):
    def repair(at):
        if smallest_line_sum(plane, at, 2) <= threshold:
            return plane[at]
        lines = [line(padded, (at[0] + 2, at[1] + 2), direction, 2) for direction in LINES]
        steadiest = min(lines, key=lambda values: round(np.std(list(values.values())), 6))
        return np.median([*mirrored_window(plane, at), steadiest[-1], steadiest[1]])

    padded = np.pad(plane, 2, "reflect")
    return each_pixel(plane, repair)


@pytest.mark.parametrize("density", [0.1, 0.5])
def test_dwm(density):
    plane = noisy_plane(density)
    assert_gives(dwm_pass(dwm_pass(plane, 510), 408), plane, "dwm", passes=2)


@pytest.mark.parametrize("method", ["sawm", "mdwf", "local_global", "neutrosophic"])
def test_dense_noise_is_repaired_better_than_by_trimmed_medians(method):
    image = photo()
    noisy = salted(image, 0.9)
    result = impulse.denoise(noisy, method).image
    assert LEVELS.extremes(result).mean() < 0.002
    assert psnr(image, result) > psnr(image, impulse.denoise(noisy, "mdbutmf").image) + 4
