import numpy as np
import pytest
from images import drawing, flipped, photo
from PIL import Image
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._kernels.flip_rate import FlipRates
from napari_impulse._methods.despeckle import flips
from napari_impulse._methods.despeckle.components import find_components
from napari_impulse._methods.despeckle.ink_map import InkMap
from napari_impulse._methods.despeckle.marks import Marks


def despeckle(ink, **params):
    return impulse.denoise(ink, "despeckle", **params).image


def with_specks(page, *places, side=1):
    noisy = page.copy()
    for y, x in places:
        noisy[y : y + side, x : x + side] ^= True
    return noisy


def contents_page(dot, step):
    """Three lines, each a word of two-pixel strokes and then a dot leader."""
    page = np.zeros((70, 160), bool)
    for y in (14, 34, 54):
        page[y - 8 : y + dot, 4:24] = np.arange(20) % 5 < 2
        page[y : y + dot, 28:150] = np.arange(122) % step < dot
    return page


def test_touching_spikes_go():
    image = np.full((16, 16), 10, np.uint16)
    image[3, 3:5] = image[9:11, 9:11] = 5000
    assert np.all(despeckle(image) == 10)


def test_spikes_in_corners_and_on_sides_go():
    image = np.zeros((16, 16), bool)
    image[np.ix_([0, 8, 15], [0, 8, 15])] = True
    image[8, 8] = False
    assert not despeckle(image).any()


@pytest.mark.parametrize("side", [16, 32, 128])
@pytest.mark.parametrize("inset", [0, 1, 2])
def test_thin_lines_stay_and_lone_specks_go(side, inset):
    page = np.zeros((side, side), bool)
    page[2, inset : side - inset] = True
    page[range(5, side - inset), range(5, side - inset)] = True
    noisy = with_specks(page, (side - 2, 2), (7, side - 2), (side - 6, 1))
    np.testing.assert_array_equal(despeckle(noisy), page)


@pytest.mark.parametrize(("dot", "step"), [(1, 3), (1, 12), (2, 5), (2, 20), (3, 8)])
@pytest.mark.parametrize("speck", [1, 2])
@pytest.mark.parametrize("upright", [True, False])
def test_dot_leaders_stay_and_specks_go(dot, step, speck, upright):
    page = np.insert(contents_page(dot, step), [24] * 20 + [44] * 20, False, axis=0)
    noisy = with_specks(page, (34, 70), (74, 101), (76, 52), side=speck)
    result = despeckle(noisy) if upright else despeckle(noisy.T).T
    assert result[page].all()
    if (dot, speck) != (3, 2):  # Among dots so large and close, these pass for a halftone's fringe.
        np.testing.assert_array_equal(result, page)


def test_three_specks_on_a_page_are_all_that_is_marked():
    page = np.tile(contents_page(2, 8), (5, 4))
    noisy = with_specks(page, (4, 70), (164, 260), (325, 600))
    np.testing.assert_array_equal(impulse.detect(noisy, "despeckle") != 0, noisy != page)


def test_a_dot_beside_a_stroke_stays_unless_nothing_is_spared():
    page = np.zeros((60, 120), bool)
    page[10:40, 10:12] = page[38:40, 14:16] = page[10:40, 60:68] = True
    noisy = with_specks(page, (20, 100), side=2)
    np.testing.assert_array_equal(despeckle(noisy), page)
    assert not despeckle(noisy, spare_marks=False)[38:40, 14:16].any()


def test_a_tiny_letter_a_space_away_from_hairlines_stays():
    page = np.ones((60, 60), bool)
    page[20:30, 20] = page[20:30, 24] = False
    letter = ~np.array([[1, 0, 1], [0, 1, 0], [1, 0, 1]], bool)
    page[24:27, 30:33] = letter
    specked = page.copy()
    specked[50:53, 50:53] = letter
    np.testing.assert_array_equal(impulse.denoise(specked, "despeckle").image, page)


def test_speck_size_is_the_largest_area_removed():
    page = with_specks(np.zeros((40, 40), bool), (10, 10), side=5)
    assert despeckle(page, speck_size=24).sum() == 25
    assert not despeckle(page, speck_size=25).any()
    noisy = with_specks(page, (30, 30))
    np.testing.assert_array_equal(despeckle(noisy, speck_size=0, flip_rate=0), noisy)


def test_halftones_stay():
    tone = photo(256)
    rows, columns = np.indices(tone.shape) * 0.9
    screen = tone / 255 > 0.5 + (np.cos(rows + columns) + np.cos(rows - columns)) / 4
    for halftone in (screen, np.array(Image.fromarray(tone).convert("1")) != 0):
        assert np.mean(despeckle(halftone) != halftone) < 5e-4


@pytest.mark.parametrize("rate", [0.01, 0.05, 0.15, 0.3])
def test_fewer_pixels_stay_wrong_than_after_a_median_or_an_area_filter(rate):
    page = drawing((300, 300))
    noisy = flipped(page, rate, seed=1)
    rivals = [ndimage.median_filter(noisy, size) for size in (3, 5)]
    rivals += [impulse.denoise(noisy, "components", speck_size=size).image for size in (2, 6, 20)]
    assert np.sum(despeckle(noisy) != page) < 0.8 * min(np.sum(out != page) for out in rivals)


@pytest.mark.parametrize("colour", [True, False])
def test_noise_of_one_colour_goes(colour):
    page = drawing((400, 400))
    noisy = np.where(np.random.default_rng(1).random(page.shape) < 0.05, colour, page)
    assert np.sum(despeckle(noisy) != page) < 0.25 * np.sum(noisy != page)


def test_learning_from_the_page_helps_with_shapes_never_seen(monkeypatch):
    page = np.tile(np.random.default_rng(1).random((5, 7)) < 0.4, (60, 40))
    noisy = flipped(page, 0.03)
    assert np.sum(despeckle(noisy) != page) < 0.2 * np.sum(noisy != page)
    monkeypatch.setattr(flips, "_MOST_STEPS", 0)
    assert np.sum(despeckle(noisy) != page) > 0.5 * np.sum(noisy != page)


def test_the_tables_give_the_decisions_of_the_stored_network():
    ink, rate = flipped(~drawing((40, 50)), 0.02), 0.01
    level = flips._nearest_level(rate)
    hidden, output = (flips._weights()[name][level].astype(float) for name in ("hidden", "output"))
    padded, expected = np.pad(ink, 4), np.zeros_like(ink)
    for y, x in np.ndindex(ink.shape):
        window = padded[y : y + 9, x : x + 9]
        inputs = window - 0.5
        inputs[4, 4] = 1
        log_odds = np.maximum(inputs.ravel() @ hidden, 0) @ output[:-1] + output[-1]
        against = -log_odds if ink[y, x] else log_odds
        dissent = np.sum(window[3:6, 3:6] != ink[y, x])
        expected[y, x] = dissent > 1 and against > np.log((1 - rate) / rate)
    model = flips.FlipModel(*flips._pretrained(level), FlipRates(rate, rate))
    assert expected.any()
    np.testing.assert_array_equal(model.flips(ink), expected)


@pytest.mark.parametrize("share", [0.1, 0.3, 0.8])
def test_dots_are_the_small_components_of_both_colours(share):
    ink = np.random.default_rng(0).random((40, 50)) < share
    expected, count = np.zeros_like(ink), 0
    for colour in (True, False):
        labels = ndimage.label(ink == colour, np.ones((3, 3)))[0]
        for label, box in enumerate(ndimage.find_objects(labels), 1):
            if np.sum(labels == label) <= 7 and max(labels[box].shape) <= 4:
                expected |= labels == label
                count += 1
    dots = find_components(ink, 7, 4)
    assert len(dots.table) == count + 1
    np.testing.assert_array_equal(dots.mask(np.arange(1, count + 1)), expected)


def test_the_shape_of_a_mark_at_the_border():
    ink = np.zeros((30, 30), np.uint8)
    ink[:2, :4] = [90, 70, 50, 20], [30, 40, 20, 0]
    shapes = Marks.of(InkMap(ink, ink > 0), 9).shapes
    # Its peak, core, side, plateau, mass and steepest drop.
    assert shapes[1:].tolist() == [[90, 3, 3, 2, 320, 60]]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_two_float_values_are_kept_exactly(dtype):
    page = np.full((64, 64), 0.9, dtype)
    page[20:40, 10:50] = 0.1
    assert impulse.estimate_noise(page).kind == "none"
    grey = np.linspace(0, 1, page.size, dtype=dtype).reshape(page.shape)
    result = impulse.denoise(np.dstack([page, grey, grey.T]), "salt_pepper", channel_axis=-1)
    assert not result.noise_map[..., 0].any()
