import numpy as np
import pytest
from images import photo, psnr, salted, scene

import napari_impulse as impulse


@pytest.mark.parametrize(
    ("image", "arguments", "message"),
    [
        (np.zeros(9), {}, "at least two axes"),
        (np.zeros((3, 3), complex), {}, "not of complex128"),
        ("cells.tif", {}, "must be an array"),
        ([[1, 2], [3]], {}, "not a rectangular array"),
        (np.zeros((3, 3)), {"channel_axis": 0}, "no axis to spare"),
        (np.zeros((3, 3, 3)), {"channel_axis": 3}, "from -3 to 2"),
        (np.zeros((3, 3)), {"method": "fusoin"}, "did you mean 'fusion'"),
        (np.zeros((3, 3)), {"method": "median", "sise": 3}, "did you mean 'size'"),
        (np.zeros((3, 3)), {"method": "median", "size": 4}, "size must be an odd number"),
        (np.zeros((3, 3)), {"method": "salt_pepper", "quality": "top"}, "one of fast"),
        (np.zeros((3, 3)), {"low": np.nan}, "low must be a number"),
        (np.eye(3).cumsum(0).cumsum(1), {"low": 9, "high": 2}, "less than high"),
        (np.zeros((3, 3)), {"protect": np.zeros((2, 2))}, "protect mask has shape"),
    ],
)
def test_bad_input_is_named(image, arguments, message):
    with pytest.raises(impulse.ImpulseError, match=message):
        impulse.denoise(image, **arguments)


def test_colour_without_a_channel_axis_warns():
    with pytest.warns(UserWarning, match="channel_axis=-1"):
        impulse.denoise(np.zeros((20, 20, 3)), "median")


def test_summary_and_detect_agree_with_the_result():
    noisy = salted(photo(), 0.3)
    result = impulse.denoise(noisy)
    assert (
        result.summary
        == f"Salt and pepper, 30 %: {np.sum(result.image != noisy):,} pixels repaired"
    )
    np.testing.assert_array_equal(impulse.detect(noisy), result.noise_map)


def test_params_repeat_a_colour_result():
    noisy = salted(np.moveaxis(scene((3, 30, 30)), 0, -1), 0.2)
    result = impulse.denoise(noisy, channel_axis=-1)
    again = impulse.denoise(noisy, result.method, **result.params)
    np.testing.assert_array_equal(again.image, result.image)


@pytest.mark.parametrize("shape", [(6, 20, 20), (600, 20), (11, 300, 20)])
@pytest.mark.parametrize("count", [1, 2])
def test_progress_counts_up_and_can_cancel(shape, count, threads):
    threads(count)
    image, steps = scene(shape), []
    impulse.denoise(image, "median", progress=lambda *step: steps.append(step))
    total = steps[0][1]
    assert total > 1
    assert steps == [(done, total) for done in range(total + 1)]

    def cancel(done, total):
        if done:
            raise impulse.Cancelled

    with pytest.raises(impulse.Cancelled):
        impulse.denoise(image, "median", progress=cancel)


@pytest.mark.parametrize("method", ["hot_pixels", "median"])
def test_a_long_stack_equals_its_planes_cleaned_alone(method, threads):
    threads(2)
    stack = salted(scene((11, 300, 20)), 0.004)
    stack[4] = 7  # A constant plane gets no filter, unlike its neighbours.
    result, alone = impulse.denoise(stack, method), [impulse.denoise(p, method) for p in stack]
    assert result.noise_map.any()
    np.testing.assert_array_equal(result.image, [plane.image for plane in alone])
    np.testing.assert_array_equal(result.noise_map, [plane.noise_map for plane in alone])


def test_restore_repairs_known_defects_in_every_frame():
    clean = np.stack([np.full((12, 12), level, np.int16) for level in (-5, 300, 7)])
    mask = np.zeros((12, 12), bool)
    mask[[0, 5, 5], [0, 6, 7]] = True
    stack = np.where(mask, np.int16(9000), clean)
    stack[:, 10, 2] = clean[:, 10, 2] = 77
    np.testing.assert_array_equal(impulse.restore(stack, mask), clean)


def test_restore_fills_masked_nan_and_keeps_the_rest():
    image = np.ones((9, 9))
    image[2, 2] = image[2, 3] = np.nan
    mask = np.zeros((9, 9), np.uint8)
    mask[2, 2] = 3
    restored = impulse.restore(image, mask)
    assert restored[2, 2] == 1
    assert np.argwhere(np.isnan(restored)).tolist() == [[2, 3]]


def test_restore_fills_a_hole_wider_than_a_tiles_halo():
    clean = np.tile(np.linspace(50, 150, 700)[:, None], (1, 60)).astype(np.uint8)
    mask = np.zeros(clean.shape, bool)
    mask[200:560] = True
    assert psnr(clean, impulse.restore(np.where(mask, np.uint8(255), clean), mask)) > 25


def test_restore_needs_a_pixel_to_repair_from():
    with pytest.raises(impulse.ImpulseError, match="covers a whole plane"):
        impulse.restore(scene((8, 8)), np.ones((8, 8), bool))


def test_every_method_is_described():
    for name, info in impulse.methods().items():
        assert info.description.endswith("."), name
        assert all(p.help and p.check(p.default) == p.default for p in info.parameters), name
