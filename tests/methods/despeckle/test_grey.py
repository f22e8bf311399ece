import dask.array as da
import numpy as np
import pytest
from images import photo
from pages import motes, scanned, share_gone, typeset
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._methods.despeckle.ink_map import _running

INK = typeset(28, 1)
DUST = motes(INK)
NEAR_DUST = ndimage.maximum_filter(DUST > 0, 9)


def despeckle(image, **params):
    return impulse.denoise(
        image, "despeckle", channel_axis=-1 if image.ndim == 3 else None, **params
    )


@pytest.mark.parametrize("colour", [False, True])
def test_dust_and_its_blur_give_way_to_the_tone_and_grain_of_the_paper(colour):
    clean, dusty = scanned(INK, colour=colour), scanned(INK, DUST, colour)
    result = despeckle(dusty)
    changed = (result.noise_map != 0).reshape(*INK.shape, -1).any(2)
    assert share_gone(DUST, changed) >= 0.9
    np.testing.assert_array_equal(result.image[~NEAR_DUST], dusty[~NEAR_DUST])
    filled = ndimage.maximum_filter(changed & (DUST > 0), 5)
    assert np.abs((result.image[filled] - clean[filled].astype(float)).mean(0)).max() < 1
    inside = changed & (DUST > 0)
    steps = [np.diff(image.astype(float), axis=1)[inside[:, 1:]] for image in (result.image, clean)]
    assert steps[0].std() == pytest.approx(steps[1].std(), rel=0.25)
    assert not despeckle(clean).noise_map.any()


@pytest.mark.parametrize(
    ("dtype", "gain", "offset"),
    [(">u2", 257, 0), ("i2", 100, -9000), ("f4", 1 / 255, 0), ("u4", 1, 4e9), ("u1", -1, 255)],
)
def test_scale_offset_and_a_negative_change_nothing(dtype, gain, offset):
    dusty = scanned(INK, DUST)
    expected, result = despeckle(dusty), despeckle((dusty * float(gain) + offset).astype(dtype))
    assert result.image.dtype == dtype
    np.testing.assert_array_equal(result.noise_map != 0, expected.noise_map != 0)
    assert np.abs((result.image.astype(float) - offset) / gain - expected.image).max() <= 1


def test_missing_pixels_neither_spread_nor_pass_for_dust():
    dusty = scanned(INK, DUST).astype("f4")
    missing = np.random.default_rng(0).random(dusty.shape) < 0.002
    missing[:40, :200] = True
    dusty[missing] = np.nan
    result = despeckle(dusty)
    np.testing.assert_array_equal(np.isnan(result.image), missing)
    assert not result.noise_map[~NEAR_DUST].any()
    assert share_gone(DUST, result.noise_map != 0) > 0.7


def test_chunks_and_tiles_do_not_change_a_colour_result(monkeypatch):
    dusty = scanned(INK, DUST, colour=True)
    expected = despeckle(dusty).image
    np.testing.assert_array_equal(despeckle(da.from_array(dusty, chunks=200)).image, expected)
    whole = tuple(slice(0, side) for side in INK.shape)
    monkeypatch.setattr("napari_impulse._engine.job.tiles", lambda *_: [whole])
    np.testing.assert_array_equal(despeckle(dusty).image, expected)


def test_a_picture_on_a_page_stays():
    dusty, picture = scanned(INK, DUST), np.s_[200:392, 420:612]
    dusty[picture] = photo(192)
    result = despeckle(dusty)
    assert result.noise_map.any()
    assert not result.noise_map[picture][3:-3, 3:-3].any()


def test_with_a_size_film_loses_light_and_dark_dust_and_keeps_its_highlights():
    rng, dust = np.random.default_rng(0), motes(np.zeros((320, 320)), (9, 20, 36), 36)
    lamps = np.zeros(dust.shape)
    for number in range(25, 37):
        lamps[tuple(np.argwhere(dust == number)[0])] = 1400
    dust[dust > 24] = 0
    film = 125 + 25 * np.sin(np.arange(320) / 30) + rng.normal(0, 4, dust.shape)
    film += ndimage.gaussian_filter(lamps, 1.6)
    for shade, level in enumerate((10, 250)):
        film += (level - film) * ndimage.gaussian_filter(
            1.0 * (dust > 0) * (dust % 2 == shade), 0.6
        )
    found = despeckle(film.astype(np.uint8), speck_size=50).noise_map != 0
    assert share_gone(dust, found) >= 0.9
    assert not found[lamps > 0].any()
    assert any("set the speck size" in hint for hint in despeckle(film).hints)


def test_the_released_parameters_mean_the_same_on_a_grey_scan():
    dusty, areas = scanned(INK, DUST), np.bincount(DUST.ravel())[DUST]
    assert not despeckle(dusty, speck_size=0).noise_map.any()
    small = despeckle(dusty, speck_size=12).noise_map != 0
    assert small[areas == 8].mean() > 0.8
    assert not small[areas == 30].any()
    assert not small[INK > 0.5].any()
    assert despeckle(dusty, speck_size=12, spare_marks=False).noise_map[INK > 0.5].any()


@pytest.mark.parametrize("window", [3, 21, 29])
def test_the_running_maximum_is_scipys(window):
    levels = photo(40)
    expected = ndimage.maximum_filter(levels, window, mode="nearest")
    np.testing.assert_array_equal(_running(np.maximum, levels, window), expected)
