"""The data contract, for every registered method."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from images import drawing, flipped, salted, scene

import napari_impulse as impulse
from napari_impulse._methods.table import METHODS

PLANAR = [name for name, method in METHODS.items() if method.images != "stack"]
TWO_VALUED = [
    name for name, method in METHODS.items() if method.images in ("bilevel", "scan", "any")
]
DTYPES = ["u1", "i1", "u2", "i2", ">u2", "u4", "i4", ">i4", "i8", "f2", "f4", ">f4", "f8"]
FRAMES = 5

every_method = pytest.mark.parametrize("name", METHODS)
seeds = st.integers(0, 1000)
shapes = st.tuples(st.integers(12, 40), st.integers(12, 40))


def noisy_input(name, shape, seed=0):
    """An 8-bit image of the kind that the method is for."""
    if METHODS[name].images in ("bilevel", "scan"):
        return flipped(drawing(shape, seed), 0.05, seed).astype(np.uint8) * 255
    if METHODS[name].images == "stack":
        return salted(scene((FRAMES, *shape), seed), 0.02, seed)
    return salted(scene(shape, seed), 0.02 if name == "hot_pixels" else 0.2, seed)


def as_dtype(image, dtype):
    signed = np.dtype(dtype).kind == "i"
    return (image.astype(int) - 128 * signed).astype(dtype)


def assert_contract(image, result):
    assert result.image.shape == result.noise_map.shape == image.shape
    assert result.image.dtype == image.dtype
    assert result.noise_map.dtype == np.uint8
    kept = result.noise_map == 0
    assert result.image[kept].tobytes() == image[kept].tobytes()
    assert np.all(result.image[result.noise_map == 1] <= image[result.noise_map == 1])
    assert np.all(result.image[result.noise_map == 2] >= image[result.noise_map == 2])


def assert_same(first, second):
    np.testing.assert_array_equal(np.asarray(first.image), np.asarray(second.image))
    np.testing.assert_array_equal(np.asarray(first.noise_map), np.asarray(second.noise_map))


@every_method
@given(shape=shapes, seed=seeds, dtype=st.sampled_from(DTYPES), strided=st.booleans())
def test_only_flagged_pixels_change(name, shape, seed, dtype, strided):
    image = as_dtype(noisy_input(name, shape, seed), dtype)
    image = np.repeat(image, 2, axis=-1)[..., ::-2] if strided else image
    image.flags.writeable = False
    result = impulse.denoise(image, name)
    assert_contract(image, result)
    assert not np.shares_memory(result.image, image)
    assert_same(result, impulse.denoise(image.copy(), result.method, **result.params))


@every_method
@given(
    seed=seeds,
    form=st.sampled_from(
        [("u2", 16, 0), ("u2", 257, 0), ("i2", 100, -9000), ("f4", 1 / 255, 0), ("f8", 1e-6, 3)]
    ),
)
def test_scale_and_offset_do_not_change_what_is_flagged(name, seed, form):
    dtype, gain, offset = form
    image = noisy_input(name, (40, 40), seed)
    expected = impulse.denoise(image, name)
    result = impulse.denoise((image * float(gain) + offset).astype(dtype), name)
    np.testing.assert_array_equal(result.noise_map != 0, expected.noise_map != 0)
    assert np.abs((result.image.astype(float) - offset) / gain - expected.image).mean() < 0.3


@every_method
def test_large_values_keep_their_precision(name):
    image = noisy_input(name, (32, 32))
    expected = impulse.denoise(image, name).image
    result = impulse.denoise(image.astype(np.uint32) + 4_000_000_000, name).image
    assert np.abs(result.astype(float) - 4_000_000_000 - expected).max() <= 1


@every_method
@given(seed=seeds, value=st.sampled_from([np.nan, np.inf, -np.inf]))
def test_missing_values_are_kept_or_repaired(name, seed, value):
    image = noisy_input(name, (24, 24), seed).astype(np.float32)
    missing = np.random.default_rng(seed + 1).random(image.shape) < 0.03
    missing[..., 5:7, 5:7] = True
    image[missing] = value
    kept = impulse.denoise(image, name)
    assert_contract(image, kept)
    np.testing.assert_array_equal(~np.isfinite(kept.image), missing)
    repaired = impulse.denoise(image, name, repair_nan=True)
    assert np.isfinite(repaired.image).all()
    assert np.all(repaired.noise_map[missing] == 3)


def with_gaps(name, dtype, value, shape=(24, 24)):
    """An image whose gaps hold a value, the gaps, and the same image with NaN in them."""
    image = noisy_input(name, shape).astype(dtype)
    gaps = np.random.default_rng(1).random(image.shape) < 0.03
    gaps[..., 5:7, :] = True
    blanked = np.where(gaps, np.nan, image).astype(np.result_type(dtype, "f4"))
    image[gaps] = value
    return image, gaps, blanked


@every_method
@pytest.mark.parametrize(
    ("dtype", "value"), [("u4", 2**32 - 1), (">i2", -1), ("f4", float(np.finfo("f4").min))]
)
def test_nodata_is_treated_as_nan_is(name, dtype, value):
    image, gaps, blanked = with_gaps(name, dtype, value)
    for fill in (False, True):
        result = impulse.denoise(image, name, nodata=value, repair_nan=fill)
        expected = impulse.denoise(blanked, name, repair_nan=fill)
        assert_contract(image, result)
        np.testing.assert_array_equal(result.noise_map, expected.noise_map)
        np.testing.assert_array_equal(result.image == value, gaps & (not fill))
        assert np.nanmax(np.abs(result.image - expected.image)) <= 0.5
    assert_same(result, impulse.denoise(image, result.method, **result.params))


@every_method
def test_a_masked_array_keeps_its_mask_and_what_lies_under_it(name):
    image, gaps, _ = with_gaps(name, "i2", -9999, (280, 24))
    masked = np.ma.array(image, mask=gaps, fill_value=-7)
    expected, result = impulse.denoise(image, name, nodata=-9999), impulse.denoise(masked, name)
    assert_same(result, expected)
    np.testing.assert_array_equal(result.image.mask, gaps)
    assert result.image.fill_value == -7
    assert not np.shares_memory(result.image.mask, masked.mask)
    assert not impulse.denoise(masked, name, repair_nan=True).image.mask.any()

    assert_same(impulse.denoise(da.from_array(image, chunks=100), name, nodata=-9999), expected)
    computed = impulse.denoise(da.from_array(masked, chunks=100), name).image.compute()
    np.testing.assert_array_equal(computed.data, expected.image)
    np.testing.assert_array_equal(computed.mask, gaps)


@pytest.mark.parametrize("name", [name for name in PLANAR if name != "auto"])
@pytest.mark.parametrize("channel_axis", [None, 0, 1, -1])
def test_planes_and_channels_are_filtered_alone(name, channel_axis):
    planes = [noisy_input(name, (20, 24), seed) for seed in range(5)]
    axis = channel_axis or 0
    result = impulse.denoise(np.stack(planes, axis), name, channel_axis=channel_axis)
    expected = [impulse.denoise(plane, name).image for plane in planes]
    np.testing.assert_array_equal(result.image, np.stack(expected, axis))


@every_method
def test_alpha_is_left_alone(name):
    image = np.stack([noisy_input(name, (20, 24), seed) for seed in range(4)], -1)
    result = impulse.denoise(image, name, channel_axis=-1)
    assert_contract(image, result)
    assert result.noise_map[..., :3].any()
    assert not result.noise_map[..., 3].any()


@every_method
def test_protected_pixels_do_not_change(name):
    image = noisy_input(name, (32, 32))
    protect = np.indices((32, 32))[1] < 16
    free, result = impulse.denoise(image, name), impulse.denoise(image, name, protect=protect)
    np.testing.assert_array_equal(result.image, np.where(protect, image, free.image))
    np.testing.assert_array_equal(result.noise_map, np.where(protect, 0, free.noise_map))


@pytest.mark.parametrize("name", TWO_VALUED)
@given(shape=shapes, seed=seeds)
def test_any_two_values_are_bilevel_and_inversion_commutes(name, shape, seed):
    page = flipped(drawing(shape, seed), 0.05, seed)
    expected = impulse.denoise(page, name).image
    np.testing.assert_array_equal(impulse.denoise(~page, name).image, ~expected)
    for dark, bright in ((np.uint8(0), np.uint8(1)), (np.uint8(0), np.uint8(255)), (-0.3, 0.7)):
        result = impulse.denoise(np.where(page, bright, dark), name)
        np.testing.assert_array_equal(result.image, np.where(expected, bright, dark))


@every_method
@given(
    shape=st.sampled_from([(1, 1), (1, 9), (9, 1), (2, 2), (3, 3), (0, 9), (1, 9, 9), (5, 2, 30)]),
    values=st.sampled_from([[7], [0, 255], [0, 90, 255], [np.nan], [np.nan, 1, 2, 9]]),
    seed=seeds,
)
def test_degenerate_images_give_a_result_or_a_message(name, shape, values, seed):
    image = np.random.default_rng(seed).choice(np.array(values, np.float32), shape)
    try:
        result = impulse.denoise(image, name)
    except impulse.ImpulseError as error:
        message = str(error)
    else:
        assert_contract(image, result)
        return
    assert "two values" in message or "stack" in message


@every_method
def test_threads_and_chunks_do_not_change_the_result(name, threads):
    image = noisy_input(name, (280, 48))
    threads(1)
    expected = impulse.denoise(image, name)
    threads(3)
    assert_same(impulse.denoise(image, name), expected)
    lazy = impulse.denoise(da.from_array(image, chunks=(*[2] * (image.ndim - 2), 100, 20)), name)
    assert isinstance(lazy.image, da.Array)
    assert isinstance(lazy.noise_map, da.Array)
    assert_same(lazy, expected)


@pytest.mark.parametrize("name", [name for name in PLANAR if name != "auto"])
def test_tiles_leave_no_seam(name, monkeypatch):
    image = noisy_input(name, (300, 48))
    tiled = impulse.denoise(image, name)
    monkeypatch.setattr(
        "napari_impulse._engine.job.tiles", lambda *_: [(slice(0, 300), slice(0, 48))]
    )
    whole = impulse.denoise(image, name)
    np.testing.assert_array_equal(tiled.noise_map != 0, whole.noise_map != 0)
    assert np.abs(tiled.image.astype(int) - whole.image).mean() < 0.01
