"""The 3x3 switching filters in every order, against their definitions."""

from itertools import count

import numpy as np
import pytest
from images import photo, psnr, salted
from literal import assert_gives, cases, nearest_median, noisy_plane, pixels, present, value, window

import napari_impulse as impulse
from napari_impulse._filters.orders import repair_in_place
from napari_impulse._filters.rules import DIAGONAL_WINSORIZED_MEAN, Rule

AROUND = [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]
EDGES = [(0, -1), (-1, 0), (0, 1), (1, 0)]
DIAGONALS = [(-1, -1), (-1, 1), (1, -1), (1, 1)]
TRIMMED = ["dbutmf", "mdbutmf", "mdbutmf_gm", "emdbutmf", "dbptgmf", "dbutwmf", "dbanmf"]
TIE = 255e-5

every_case = pytest.mark.parametrize(("density", "with_nan"), cases)
every_order = pytest.mark.parametrize("order", ["parallel", "raster", "priority"])
recursive_orders = pytest.mark.parametrize("order", ["raster", "priority"])


def around(plane, at, steps=AROUND):
    return [value(plane, at[0] + y, at[1] + x) for y, x in steps]


def clean(plane, at, steps=AROUND):
    return [v for v in around(plane, at, steps) if 0 < v < 255]


def is_extreme(plane, at):
    return plane[at] in (0, 255)


def winsorized(values):
    return np.mean([min(values), *values, max(values)])


def by_priority(plane, is_noisy, estimate):
    """Alajlan's algorithm. Among equals, the pixel last updated goes first."""
    out, clock = plane.copy(), count()
    noisy = {at: next(clock) for at in reversed(pixels(plane)) if is_noisy(plane, at)}
    valid, cleared = set(pixels(plane)), set()

    def neighbours(at):
        return [(at[0] + y, at[1] + x) for y, x in AROUND]

    def rank(at):
        reliable = sum(other in valid and other not in noisy for other in neighbours(at))
        return 9 if at in cleared else reliable, noisy[at]

    while noisy:
        at = max(noisy, key=rank)
        del noisy[at]
        if at not in cleared:
            out[at] = estimate(out, at)
        for other in neighbours(at):
            if other in noisy and other not in cleared:
                noisy[other] = next(clock)
                if not is_noisy(out, other):
                    cleared.add(other)
    return out


def scan(plane, order, is_noisy, estimate):
    if order == "priority":
        return by_priority(plane, is_noisy, estimate)
    out = plane.copy()
    source = out if order == "raster" else plane
    for at in pixels(plane):
        if is_noisy(source, at):
            out[at] = estimate(source, at)
    return out


def partial_mean(image, extreme):
    return np.nanmean(image[image != extreme])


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
def test_fusion(order, density, with_nan):
    def first(plane, at):
        if values := clean(plane, at):
            return winsorized(values)
        return partial_mean(plane, plane[at]) if len(set(window(plane, at))) == 1 else plane[at]

    def second(plane, at):
        return winsorized(clean(plane, at, DIAGONALS) or [plane[at]])

    plane = noisy_plane(density, with_nan)
    expected = scan(scan(plane, "parallel", is_extreme, first), order, is_extreme, second)
    assert_gives(expected, plane, "fusion", order=order)


@every_case
@recursive_orders
def test_peak_valley(order, density, with_nan):
    def is_noisy(plane, at):
        others = present(around(plane, at))
        return plane[at] >= max(others) - TIE or plane[at] <= min(others) + TIE

    def estimate(plane, at):
        d = np.nan_to_num(around(plane, at), nan=np.median(present(around(plane, at))))
        pairs = [(d[i], d[7 - i]) for i in range(4)]
        return (min(map(max, pairs)) + max(map(min, pairs))) / 2

    plane = noisy_plane(density, with_nan)
    assert_gives(scan(plane, order, is_noisy, estimate), plane, "peak_valley", order=order)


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


def test_worked_example_of_fusions_second_phase():
    plane = np.array([[115, 255, 0], [60, 0, 255], [67, 255, 255]], float)
    centre = np.pad([[True]], 1)
    rule = Rule(DIAGONAL_WINSORIZED_MEAN, 0.0, 255.0)
    assert repair_in_place(plane, centre, rule, "raster")[1, 1] == 91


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
