"""The 3x3 switching filters in every order, against their definitions."""

import numpy as np
import pytest
from images import photo, psnr, salted
from literal import assert_gives, nearest_median, noisy_plane, window
from literal_orders import (
    DIAGONALS,
    clean,
    every_case,
    is_extreme,
    partial_mean,
    recursive_orders,
    scan,
    winsorized,
)

import napari_impulse as impulse

EDGES = [(0, -1), (-1, 0), (0, 1), (1, 0)]
TRIMMED = ["dbutmf", "mdbutmf", "mdbutmf_gm", "emdbutmf", "dbptgmf", "dbutwmf", "dbanmf"]
every_order = pytest.mark.parametrize("order", ["parallel", "raster", "priority"])


def trimmed(name, image):
    clean_mean = image[(image > 0) & (image < 255)].mean()

    def estimate(plane, at):
        values, uniform = clean(plane, at), len(set(window(plane, at))) == 1
        if values and name == "dbutwmf":
            return winsorized(values)
        if values:
            return np.median((name == "dbanmf" and clean(plane, at, EDGES)) or values)
        window_mean = np.mean(window(plane, at))
        return {
            "dbutmf": plane[at],
            "mdbutmf_gm": clean_mean,
            "emdbutmf": np.nanmean(image) if uniform else window_mean,
            "dbptgmf": partial_mean(image, plane[at]) if uniform else clean_mean,
        }.get(name, window_mean)

    return estimate


@every_order
@pytest.mark.parametrize("name", TRIMMED)
@pytest.mark.parametrize(("density", "with_nan"), [(0.5, True), (0.93, False)])
def test_trimmed_family(name, order, density, with_nan):
    plane = noisy_plane(density, with_nan, (13, 15))
    assert_gives(scan(plane, order, is_extreme, trimmed(name, plane)), plane, name, order=order)


@every_case
@recursive_orders
def test_dba(order, density, with_nan):
    def estimate(plane, at):
        median = nearest_median(window(plane, at), plane[at])
        return median if 0 < median < 255 else [*clean(plane, at, EDGES + DIAGONALS), plane[at]][0]

    plane = noisy_plane(density, with_nan)
    assert_gives(scan(plane, order, is_extreme, estimate), plane, "dba", order=order)


@every_case
@recursive_orders
def test_recursive_switching_median(order, density, with_nan):
    def median(plane, at):
        return nearest_median(window(plane, at), plane[at])

    plane = noisy_plane(density, with_nan)
    expected = scan(plane, order, lambda p, at: abs(p[at] - median(p, at)) > 20, median)
    assert_gives(expected, plane, "switching_median", order=order, threshold=20)


@pytest.mark.parametrize(
    ("method", "rows", "centre"),
    [
        ("fusion", [[79, 91, 255], [121, 255, 0], [98, 0, 74]], 94),
        ("fusion", [[44, 68, 71], [56, 45, 90], [87, 82, 67]], 45),
        ("mdbutmf", [[78, 90, 0], [120, 0, 255], [97, 255, 73]], 90),
    ],
)
def test_worked_examples(method, rows, centre):
    assert impulse.denoise(np.array(rows, np.uint8), method).image[1, 1] == centre


def test_priority_keeps_more_detail_than_raster():
    image = photo()
    noisy = salted(image, 0.5)
    new, old = (
        impulse.denoise(noisy, "peak_valley", order=o).image for o in ("priority", "raster")
    )
    assert psnr(image, new) > psnr(image, old)
    assert np.sum(new[noisy == image] != image[noisy == image]) < 0.7 * np.sum(
        old[noisy == image] != image[noisy == image]
    )


def test_priority_spreads_one_clean_pixel_over_a_large_plane():
    noisy = salted(np.zeros((600, 600), np.uint8), 1)
    noisy[400, 300] = 77
    assert np.all(impulse.denoise(noisy, "dbutmf", order="priority").image == 77)


def test_recursive_orders_refuse_a_wider_window():
    with pytest.raises(impulse.ImpulseError, match="size of 3"):
        impulse.denoise(photo(), "switching_median", size=5, order="raster")


def test_a_bilevel_image_is_referred_to_despeckle():
    with pytest.raises(impulse.ImpulseError, match="despeckle"):
        impulse.denoise(photo() > 100, "fusion")
