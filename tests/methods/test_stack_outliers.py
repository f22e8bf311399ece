"""stack_outliers removes what one frame shows, or what every frame shows."""

import dask.array as da
import numpy as np
import pytest
from images import scene
from scipy import ndimage

import napari_impulse as impulse


def clean(stack, **params):
    return impulse.denoise(stack, "stack_outliers", **params)


def flagged(stack, **params):
    return np.argwhere(clean(stack, **params).noise_map).tolist()


def series(gains=(1,) * 6):
    light = 10.0 * scene((48, 48))
    return np.random.default_rng(0).poisson([gain * light for gain in gains]).astype(np.uint16)


@pytest.mark.parametrize("frame", range(5))
def test_a_zinger_that_spills_goes_and_a_spot_stays(frame):
    squares = ((np.indices((24, 24)) - 7) ** 2).sum(axis=0)
    still = np.stack([100 + 2000 * np.exp(-squares / 4)] * 5).astype(np.uint16)
    stack = still.copy()
    stack[frame, 15:18, 15:18] += 300
    stack[frame, 16, 16] += 3000
    np.testing.assert_array_equal(clean(stack).image, still)


@pytest.mark.parametrize("gains", [(1, 0.7, 1.3, 0.9, 1.1), (1, 0.8, 0.6, 0.5), (1, 1.5, 1)])
def test_drift_in_brightness_is_allowed_for(gains):
    stack = series(gains)
    true = int(stack[1, 20, 20])
    stack[1, 20, 20] += 900
    assert flagged(stack) == [[1, 20, 20]]
    assert int(clean(stack).image[1, 20, 20]) == pytest.approx(true, rel=0.1)


def test_an_object_that_has_moved_is_no_zinger():
    stack = np.full((4, 120, 120), 1000.0)
    stack[:, 20:100, 30:90] = 9000
    stack[0] = np.roll(stack[0], 6, axis=1)
    stack = np.random.default_rng(0).poisson(ndimage.gaussian_filter(stack, (0, 1.5, 1.5)))
    assert flagged(stack) == []


def test_a_zinger_on_the_only_bright_spot_is_not_taken_for_a_change_of_gain():
    squares = ((np.indices((16, 16)) - 8.5) ** 2).sum(axis=0)
    still = np.stack([100 + 200 * np.exp(-squares / 2)] * 5).astype(np.uint16)
    stack = still.copy()
    stack[0, 8:11, 8:11] += 2000
    np.testing.assert_array_equal(clean(stack).image, still)


@pytest.mark.parametrize("frames", [3, 4, 8])
def test_the_many_outliers_of_other_frames_are_not_taken_for_motion(frames):
    stack = np.random.default_rng(0).integers(90, 111, (frames, 48, 48), np.uint8)
    noisy, truth = impulse.add_noise(stack, 0.05, rng=1)
    found = clean(noisy).noise_map != 0
    assert found[truth != 0].mean() > 0.85
    assert found[truth == 0].mean() < 0.001
    lazy = clean(da.from_array(noisy, (1, 20, 20)))
    np.testing.assert_array_equal(lazy.noise_map != 0, found)


def test_what_lasts_two_frames_stays():
    stack = series()
    stack[2:4, 10, 10] += 3000
    assert flagged(stack) == []


def test_polarity_and_sigmas():
    stack = series()
    stack[1, 5, 5], stack[3, 9, 30] = 60000, 0
    assert flagged(stack, polarity="bright") == flagged(stack, sigmas=200) == [[1, 5, 5]]
    assert flagged(stack, polarity="dark") == [[3, 9, 30]]
    counts = [len(flagged(stack, sigmas=each)) for each in (1, 2, 3, 4, 8, 200)]
    assert counts == sorted(counts, reverse=True)


@pytest.mark.parametrize("gain", [1e-200, 1e200])
def test_extreme_magnitudes(gain):
    stack = series()
    stack[1, 5, 5] = 60000
    assert flagged(stack * gain) == [[1, 5, 5]]


def test_the_axis_can_be_chosen():
    stack = np.stack([series(), series((2,) * 6)])
    stack[1, 4, 7, 7] = 60000
    assert flagged(stack, axis=1) == flagged(stack, axis=-3) == [[1, 4, 7, 7]]
    assert flagged(np.moveaxis(stack, 0, -1), channel_axis=-1, alpha=False) == [[4, 7, 7, 1]]


def test_transient_and_fixed_outliers_are_told_apart():
    stack = series()
    stack[:, 30, 30] += 20000
    stack[2, 8, 40] += 20000
    assert flagged(stack) == [[2, 8, 40]]
    assert flagged(stack, remove="fixed") == [[frame, 30, 30] for frame in range(6)]


def test_known_defects_are_repaired_exactly(tmp_path):
    mask = np.zeros((48, 48), bool)
    mask[[0, 20, 21], [47, 20, 20]] = True
    stack = series()
    stack[:, mask] = stack[3, 40, 40] = 60000
    impulse.DefectMap(mask).save(path := tmp_path / "camera.npz")
    for given in (mask, impulse.DefectMap(mask), path, str(path)):
        result = clean(stack, defect_map=given)
        np.testing.assert_array_equal(result.noise_map != 0, np.broadcast_to(mask, stack.shape))
        assert result.image[:, mask].max() < 3000
    np.testing.assert_array_equal(clean(stack[0], defect_map=path).image, result.image[0])
    np.testing.assert_array_equal(impulse.restore(stack, impulse.DefectMap(mask)), result.image)


def test_a_lazy_frame_reads_only_its_neighbours():
    stack, read = series((1,) * 12), set()

    def note(block, block_id):
        read.add(block_id[0])
        return block

    lazy = da.from_array(stack, (1, 48, 48)).map_blocks(note, meta=stack[:0])
    clean(lazy).image[6].compute()
    assert read == {4, 5, 6, 7, 8}


@pytest.mark.parametrize(
    ("shape", "params", "message"),
    [
        ((9, 9), {}, "not a stack"),
        ((9, 9, 3), {"channel_axis": -1}, "not a stack"),
        ((2, 9, 9), {}, "stack needs at least 3 frames"),
        ((2, 9, 9), {"remove": "fixed"}, "stack needs at least 3 frames"),
        ((5, 9, 9), {"axis": 1}, "axis must be 0"),
        ((5, 9, 9), {"axis": -4}, "axis must be 0"),
        ((5, 9, 9), {"defect_map": np.ones((4, 4))}, r"frames of shape \(4, 4\)"),
        ((5, 9, 9), {"defect_map": "absent.npz"}, "cannot be read"),
        ((5, 9, 9), {"defect_map": {}}, "defect map must be an array"),
    ],
)
def test_bad_input(shape, params, message):
    with pytest.raises(impulse.ImpulseError, match=message):
        clean(np.zeros(shape), **params)
