"""hot_pixels repairs defects and spares content."""

import numpy as np
import pytest
from detector_frames import spot
from images import photo, salted, scene
from scipy import ndimage
from skimage import data

import napari_impulse as impulse


def clean(image, **params):
    return impulse.denoise(image, "hot_pixels", **params)


def flagged(image, **params):
    return np.argwhere(clean(image, **params).noise_map).tolist()


def flat(value, size=16, dtype=np.uint16):
    return np.full((size, size), value, dtype)


def grain(size=64, level=1000, sigma=10):
    return np.random.default_rng(0).normal(level, sigma, (size, size))


def puncta(seed=0, size=160):
    rng = np.random.default_rng(seed)
    spots = (spot((size, size), *rng.uniform(0, size, 2), 1) for _ in range(60))
    return rng.poisson(30 + sum(rng.uniform(100, 900) * each for each in spots)).astype(np.uint16)


def radiation(image, rate=0.02):
    """Mostly weak hits, and the heights that were added."""
    rng = np.random.default_rng(1)
    heights = (rng.random(image.shape) < rate) * 40 * (1 + rng.pareto(1.1, image.shape))
    return image + heights, heights


@pytest.mark.parametrize("sigma", [0, 1])
def test_touching_hot_pixels(sigma):
    background = np.rint(grain(16, 10, sigma)).astype(np.uint16)
    image = background.copy()
    image[3, 3:5] = image[9:11, 9:11] = 5000
    result = clean(image)
    np.testing.assert_array_equal(result.noise_map, image == 5000)
    assert np.abs(result.image.astype(int) - background).max() <= 4 * sigma


def test_a_weak_spike_beside_a_strong_one():
    image = grain()
    image[20, 20:22] += 40000, 600
    assert flagged(image) == [[20, 20], [20, 21]]


def test_an_absolute_threshold_is_in_the_units_of_the_image():
    image = flat(10)
    image[3, 3], image[8, 12], image[12, 5] = 40, 70, 510
    counts = [len(flagged(image, threshold=each)) for each in (None, 0, 20, 50, 100, 600, 1e300)]
    assert counts == [3, 3, 3, 2, 1, 0, 0]
    assert "0 pixels" in clean(image, threshold=600).summary


def test_sigmas_are_those_of_the_noise():
    image = grain()
    image[10, 10], image[30, 30], image[50, 50] = 1100, 1300, 2000
    assert [len(flagged(image, sigmas=each)) for each in (6, 20, 60, 200)] == [3, 2, 1, 0]
    assert len(flagged(image, sigmas=6, threshold=500)) == 1
    assert len(flagged(image, sigmas=20, threshold=50)) == 2


@pytest.mark.parametrize("name", ["sigmas", "threshold"])
def test_a_higher_threshold_never_flags_more(name):
    image = radiation(puncta())[0]
    counts = [len(flagged(image, **{name: each})) for each in np.geomspace(1, 1000, 25)]
    assert counts == sorted(counts, reverse=True)
    assert counts[0] > 10 * counts[-1]


def test_a_threshold_is_a_plain_limit_on_the_change():
    image = radiation(grain(128))[0]
    result = clean(image, threshold=100)
    assert np.abs(result.image - image)[result.noise_map != 0].min() > 100
    ring = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
    lone = (image > 1130) & (ndimage.maximum_filter(image, footprint=ring, mode="mirror") < 1025)
    assert result.noise_map[lone].all()


def test_polarity():
    image = np.random.default_rng(0).integers(990, 1011, (32, 32)).astype(np.uint16)
    image[5, 5], image[20, 20] = 0, 5000
    assert flagged(image, polarity="dark") == [[5, 5]]
    assert flagged(image, polarity="bright") == [[20, 20]]
    assert clean(image).noise_map[[5, 20], [5, 20]].tolist() == [2, 1]


def test_small_values():
    image = flat(0.5, dtype=np.float32)
    image[7, 7] = 0.9
    assert flagged(image, threshold=0.1) == flagged(image) == flagged(image * 1e-4) == [[7, 7]]


@pytest.mark.parametrize(("dtype", "gain"), [("f4", 1e-14), ("f8", 1e-200), ("f8", 1e200)])
def test_extreme_magnitudes(dtype, gain):
    image = grain()
    image[9, 9] = 2000
    result = clean((image * gain).astype(dtype))
    assert np.argwhere(result.noise_map).tolist() == [[9, 9]]
    assert result.image[9, 9] / gain == pytest.approx(1000, abs=20)


def test_one_huge_value_hides_no_other_spike():
    image = grain().astype(np.uint32)
    image[9, 9], image[40, 40] = 2**32 - 1, 1300
    assert flagged(image) == [[9, 9], [40, 40]]


def test_nan_beside_a_spike():
    image = flat(1, dtype=np.float32)
    image[4:6, 4:6] = np.nan
    expected = image.copy()
    image[6, 5] = 90
    np.testing.assert_array_equal(clean(image).image, expected)
    np.testing.assert_array_equal(clean(image, repair_nan=True).image, 1)


def test_borders_and_corners():
    image = flat(10)
    image[np.ix_([0, 8, 15], [0, 8, 15])] = 900
    image[8, 8] = 10
    np.testing.assert_array_equal(clean(image).image, 10)


@pytest.mark.parametrize("sigma", [0, 5])
@pytest.mark.parametrize("offset", [0, 0.3, 0.5])
def test_a_star_stays_and_a_spike_as_high_goes(sigma, offset):
    image = grain(32, 100, sigma) + 3000 * spot((32, 32), 10 + offset, 10 + offset, 1)
    image[22, 22] += 3000
    assert flagged(image) == flagged(image.astype(np.uint16)) == [[22, 22]]


@pytest.mark.parametrize(
    ("method", "mean"),
    [("auto", None), ("hot_pixels", None), ("hot_pixels", 5), ("hot_pixels", 60)],
)
def test_true_zeros_are_not_raised(method, mean):
    rng = np.random.default_rng(0)
    counts = rng.poisson(mean or 0.51, (128, 128)).astype(np.uint16)
    if mean:
        counts[rng.random(counts.shape) < 0.6] = 0
    assert np.all(impulse.denoise(counts, method).image <= counts)


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_sparse_counts_stay_but_a_spike_among_them_goes(dtype):
    counts = np.random.default_rng(0).poisson(0.04, (96, 96)).astype(dtype)
    counts[5, 5] += 0.3
    counts[40, 40] = 80
    assert flagged(counts) == [[40, 40]]


@pytest.mark.parametrize("seed", range(3))
def test_amplified_photons_of_a_faint_scene_stay(seed):
    rng = np.random.default_rng(seed)
    light = np.broadcast_to(np.linspace(0.05, 0.5, 128), (128, 128))
    frame = rng.gamma(rng.poisson(light), 1200) + rng.normal(700, 100, light.shape)
    assert np.mean(impulse.detect(frame, "hot_pixels") != 0) < 0.005


def test_grain_that_follows_the_scene_stays():
    rng = np.random.default_rng(0)
    cells = np.exp(12 * ndimage.gaussian_filter(rng.normal(size=(200, 200)), 3))
    image = 500 + rng.gamma(rng.poisson(0.15 * cells) + 1e-9, 900) + rng.normal(0, 40, cells.shape)
    assert len(flagged(image)) < 0.004 * image.size


@pytest.mark.parametrize("side", [2, 3, 4, 7, 10])
@pytest.mark.parametrize("sigma", [0, 5])
def test_max_cluster_decides_how_large_a_defect_may_be(side, sigma):
    image = grain(40, sigma=sigma).astype(np.uint16)
    image[12 : 12 + side, 12 : 12 + side] = 0
    result = clean(image, max_cluster=side**2)
    np.testing.assert_array_equal(result.noise_map != 0, image == 0)
    assert np.abs(result.image - 1000.0).max() <= 5 * sigma
    assert flagged(image, max_cluster=side**2 - 1) == []


def test_a_pair_is_no_single_pixel():
    image = grain()
    image[20, 20:22] = image[40, 40] = 5000
    assert flagged(image, max_cluster=1) == [[40, 40]]


@pytest.mark.parametrize(("angle", "width"), [(0, 0.3), (0.4, 0.45), (np.pi / 4, 0.45)])
def test_tracks(angle, width):
    sky = grain(96, 100, 5)
    rows, columns = np.indices(sky.shape) - 47.7
    along = columns * np.cos(angle) + rows * np.sin(angle)
    across = rows * np.cos(angle) - columns * np.sin(angle)
    # An even streak that is more blurred than this may be a star or particle that trailed.
    image = sky + 3000 * np.exp(-((across / width) ** 2)) * (np.abs(along) < 15)
    assert np.abs(clean(image).image - sky).max() < 300
    assert clean(image, tracks=False).image.max() > 0.9 * image.max()


def test_thin_lines_that_the_optics_have_blurred_stay():
    lines = np.zeros((64, 64))
    lines[10, 5:28] = lines[np.arange(30, 50), np.arange(5, 25)] = 300
    assert flagged(grain(64, 100, 2) + ndimage.gaussian_filter(lines, 0.8)) == []


@pytest.mark.parametrize("slope", [0.3, 0.4, 0.5, 1, 2.5])
def test_sharp_steps_stay_also_at_the_border(slope):
    rows, columns = np.indices((64, 64))
    image = grain(64, 100, 2) + 80 * (np.abs(rows - 32 + slope * (columns - 32)) < 14)
    assert flagged(image) == []


def test_saturation_stays():
    bright = 4095 * (30 * spot((64, 64), 20, 20, 5) + 8 * spot((64, 64), 50.4, 45, 1.1))
    assert flagged((grain() + bright).clip(0, 4095).astype(np.uint16)) == []


def test_a_spike_on_a_steep_edge():
    edge = 1000 + 14000 * (1 + np.tanh((np.arange(64) - 31.6) / 2))
    image = radiation(grain(64, 0, 30) + edge)[0]
    image[20, 30] += 3000
    assert clean(image).image[20, 30] == pytest.approx(edge[30], abs=300)


@pytest.mark.parametrize("image", [data.camera(), data.coins(), data.text(), data.moon(), puncta()])
def test_clean_images_stay(image):
    assert len(flagged(image)) <= 1e-4 * image.size


@pytest.mark.parametrize("density", [0.0005, 0.002, 0.04])
@pytest.mark.parametrize("cluster_size", [1, 4])
def test_spikes_among_puncta(density, cluster_size):
    noisy, truth = impulse.add_noise(
        puncta(), density, "hot_pixels", rng=0, amplitude=600, cluster_size=cluster_size
    )
    found, hit = clean(noisy).noise_map != 0, truth != 0
    assert np.count_nonzero(found & ~hit) <= 0.02 * hit.sum()
    least = 0.95 if cluster_size == 1 else 0.85
    assert 2 * np.sum(found & hit) / (found.sum() + hit.sum()) > least


def test_weak_radiation_that_could_be_photons_stays_with_a_hint_until_a_limit_is_given():
    image, heights = radiation(grain(128))
    result = clean(image)
    assert np.mean(result.noise_map[heights > 250] == 1) > 0.9
    assert any("Thorough cleaning" in hint for hint in result.hints)
    thorough = clean(image, cleaning="thorough")
    assert np.count_nonzero(thorough.noise_map) > 1.2 * np.count_nonzero(result.noise_map)
    assert thorough.hints == ()
    assert np.mean(clean(image, sigmas=4).noise_map[heights > 80] == 1) > 0.85


def test_each_level_of_cleaning_repairs_all_that_the_last_does():
    image = radiation(puncta())[0]
    cautious, balanced, thorough = (
        clean(image, cleaning=level).noise_map != 0
        for level in ("cautious", "balanced", "thorough")
    )
    assert (cautious <= balanced).all()
    assert (balanced <= thorough).all()
    assert cautious.sum() < balanced.sum() < thorough.sum()


@pytest.mark.parametrize("shape", [(128, 128), (600, 1100)])
def test_dead_pixels_at_a_level_go_with_the_hot_ones_but_a_black_area_stays(shape):
    rng = np.random.default_rng(0)
    image = rng.poisson(20, shape) + 1
    dead, hot = rng.random(shape) < 0.05, rng.random(shape) < 0.001
    dead[:40, :40] = hot[:40, :40] = False
    image = np.where(dead, 0, image + hot * rng.integers(200, 3000, shape))
    image[:30, :30] = 0
    np.testing.assert_array_equal(clean(image, dead_level=0).noise_map != 0, dead | hot)


def test_spare_counts_keeps_a_nearly_empty_frame_but_not_what_towers_over_its_counts():
    image = flat(0, 128)
    image[20, 30], image[70, 90] = 3, 1
    spared = clean(image, spare_counts=True)
    assert not spared.noise_map.any()
    assert "real counts" in spared.hints[0]
    assert "real counts" in clean(image).cautions[0]
    image = np.random.default_rng(0).poisson(0.01, (128, 128))
    image[20, 30] = 500
    result = clean(image, spare_counts=True)
    assert (np.argwhere(result.noise_map).tolist(), result.cautions) == ([[20, 30]], ())


def test_sparse_salt_and_pepper_on_a_photograph():
    noisy = salted(photo(200), 0.005)
    before, after = (
        np.square(each - 1.0 * photo(200)).sum() for each in (noisy, clean(noisy).image)
    )
    assert after < before / 10


def test_writing_only_the_repairs_equals_comparing_every_pixel():
    noisy = salted(scene((300, 1100)), 0.01)
    sparse, dense = clean(noisy), clean(noisy, protect=np.zeros(noisy.shape, bool))
    assert sparse.noise_map.any()
    np.testing.assert_array_equal(sparse.image, dense.image)
    np.testing.assert_array_equal(sparse.noise_map, dense.noise_map)


@pytest.mark.parametrize("shape", [(1, 9, 9), (1, 9), (9, 1), (2, 2), (0, 9)])
def test_odd_shapes(shape):
    image = np.random.default_rng(0).integers(-50, 50, shape).astype(np.int16)
    result = clean(image).image
    assert (result.shape, result.dtype) == (shape, np.int16)


def test_a_spike_changes_no_other_channel():
    image = np.full((32, 32, 3), 100, np.uint8)
    image[9, 9, 1] = 255
    assert flagged(image, channel_axis=-1) == [[9, 9, 1]]
    assert flagged(np.moveaxis(image, -1, 0)) == [[1, 9, 9]]
