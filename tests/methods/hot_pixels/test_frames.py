"""In a stack, auto finds what no single frame shows, and leaves real objects."""

import dask.array as da
import numpy as np
from detector_frames import cells, exposed, lattice, spot

import napari_impulse as impulse

SHAPE = (96, 96)


def stack(frames=20, light=0):
    return exposed(np.broadcast_to(100 + 20 * cells(SHAPE) + light, (frames, *SHAPE)))


def test_faint_fixed_pixels_go_only_with_the_other_frames():
    fixed = lattice((20, *SHAPE))
    image = stack() + 45 * fixed
    result = impulse.denoise(image)
    assert result.params["use_frames"]
    assert np.mean(result.noise_map[fixed] != 0) > 0.9
    assert not result.noise_map[~fixed].any()
    assert np.mean(impulse.detect(image, "hot_pixels")[fixed] != 0) < 0.5


def test_a_blinking_pixel_is_repaired_while_it_is_lit():
    lit = lattice((20, *SHAPE)) & (np.random.default_rng(1).random((20, *SHAPE)) < 0.4)
    found = impulse.detect(stack() + 70 * lit) != 0
    assert found[lit].mean() > 0.9
    assert np.count_nonzero(found & ~lit) < 0.02 * lit.sum()


def test_still_moving_and_blinking_spots_stay():
    light = [
        900 * (spot(SHAPE, 20, 20, 0.8) + spot(SHAPE, 50, 9 + 3.3 * t, 0.8))
        + 900 * spot(SHAPE, 80, 70, 0.8) * (t % 3 == 0)
        for t in range(20)
    ]
    assert not impulse.detect(stack(light=np.array(light))).any()


def test_it_stays_lazy_and_its_parameters_repeat_it():
    image = stack(40) + 45 * lattice(SHAPE)
    result, lazy = impulse.denoise(image), impulse.denoise(da.from_array(image, (3, 50, 50)))
    assert isinstance(lazy.image, da.Array)
    np.testing.assert_array_equal(lazy.image, result.image)
    again = impulse.denoise(image, result.method, **result.params)
    np.testing.assert_array_equal(again.image, result.image)


def test_channels_are_not_frames():
    assert not impulse.denoise(stack(), channel_axis=0).params["use_frames"]
    image = np.stack([stack() + 45 * lattice(SHAPE), stack()], 1)
    found = impulse.detect(image, channel_axis=1)
    assert found[:, 0].any()
    assert not found[:, 1].any()


def test_a_defect_map_holds_only_what_is_bad_in_every_frame():
    image = stack(12, 4000 * spot(SHAPE, 60, 60, 0.8))
    image[:, 10, 10] += 300
    image[1:, 30, 30] += 300
    assert np.argwhere(impulse.find_defects(image).mask).tolist() == [[10, 10]]
