"""Plain helpers for the slow, literal transcriptions of the grey filters."""

import numpy as np
from images import salted, scene

import napari_impulse as impulse

cases = [(0.1, False), (0.5, False), (0.5, True), (0.93, False)]
"""Densities, and whether some pixels are NaN."""


def noisy_plane(density, with_nan=False, shape=(15, 18)):
    """Salt and pepper in float64, with a black and a white block."""
    plane = salted(scene(shape, seed=3), density, seed=4).astype(float)
    plane[1:5, 2:6], plane[9:13, 11:15] = 0, 255
    if with_nan:
        plane[np.random.default_rng(5).random(shape) < 0.06] = np.nan
    return plane


def pixels(plane):
    return [at for at in np.ndindex(plane.shape) if not np.isnan(plane[at])]


def value(plane, row, column):
    inside = 0 <= row < plane.shape[0] and 0 <= column < plane.shape[1]
    return plane[row, column] if inside else np.nan


def present(values):
    return [v for v in values if not np.isnan(v)]


def window(plane, at, radius=1):
    """Cut off at the border."""
    rows, columns = (slice(max(middle - radius, 0), middle + radius + 1) for middle in at)
    return present(plane[rows, columns].ravel())


def mirrored_window(plane, at, radius=1):
    return window(np.pad(plane, radius, "reflect"), (at[0] + radius, at[1] + radius), radius)


def nearest_median(values, own):
    """With an even number of values, the pixel's own is counted once more."""
    return np.median(values if len(values) % 2 else [*values, own])


def each_pixel(plane, function):
    out = plane.copy()
    for at in pixels(plane):
        out[at] = function(at)
    return out


def assert_gives(expected, plane, method, **params):
    np.testing.assert_allclose(impulse.denoise(plane, method, **params).image, expected, atol=3e-3)
