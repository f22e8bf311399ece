import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from images import drawing, scene
from scipy import ndimage

import napari_impulse as impulse

KINDS = ["salt_pepper", "random_valued", "hot_pixels", "flip"]


def clean_for(kind, shape):
    return drawing(shape) if kind == "flip" else scene(shape)


@pytest.mark.parametrize("kind", KINDS)
@given(
    density=st.floats(0, 1),
    seed=st.integers(0, 99),
    dtype=st.sampled_from(["u1", ">u2", "i2", "i4", "u8", "f2", "f4", "f8"]),
)
def test_seeded_noise_hits_only_its_map(kind, density, seed, dtype):
    clean = clean_for(kind, (64, 64)).astype(dtype)
    clean.flags.writeable = False
    noisy, truth = impulse.add_noise(clean, density, kind, rng=seed)
    assert (noisy.dtype, truth.dtype) == (clean.dtype, np.uint8)
    assert abs(np.mean(truth != 0) - density) < 0.04
    np.testing.assert_array_equal(noisy > clean, truth == 1)
    np.testing.assert_array_equal(noisy < clean, truth == 2)
    np.testing.assert_array_equal(noisy, impulse.add_noise(clean, density, kind, rng=seed)[0])


@pytest.mark.parametrize("kind", KINDS)
def test_density_one_hits_every_pixel_of_one_row(kind):
    assert impulse.add_noise(clean_for(kind, (1, 24)), 1, kind, rng=0)[1].all()


@pytest.mark.parametrize(
    ("image", "levels"),
    [
        (scene((30, 30)), (0, 255)),
        (scene((30, 30)).astype("u2") * 16, (0, 4095)),
        (scene((30, 30)).astype("u2") * 257, (0, 65535)),
        (scene((30, 30)) / 255, (0, 1)),
        (drawing((30, 30)).astype("u1"), (0, 1)),
        (np.linspace(-40.0, 70.0, 900).reshape(30, 30), (-40, 70)),
    ],
)
def test_levels_follow_the_stored_range(image, levels):
    assert tuple(np.unique(impulse.add_noise(image, 1, rng=0)[0])) == levels


def test_salt_share_and_given_levels():
    noisy, _ = impulse.add_noise(scene((100, 100)), 1, salt_share=0.2, low=3, high=200, rng=0)
    assert set(np.unique(noisy)) == {3, 200}
    assert np.mean(noisy == 200) == pytest.approx(0.2, abs=0.02)


def test_fixed_clusters_repeat_in_every_frame():
    stack = np.full((3, 200, 200), 100, np.uint16)
    options = {"amplitude": 1000, "cluster_size": 4, "fixed": True}
    noisy, truth = impulse.add_noise(stack, 0.01, "hot_pixels", rng=0, **options)
    assert (noisy == noisy[0]).all()
    assert 600 <= noisy[truth != 0].min() < noisy.max() <= 1600
    assert np.mean(truth != 0) == pytest.approx(0.01, rel=0.25)
    assert np.count_nonzero(truth[0]) / ndimage.label(truth[0])[1] == pytest.approx(2.5, rel=0.2)


def test_alpha_and_nan_are_never_hit():
    image = np.full((8, 8, 4), 0.5)
    image[2, 2] = np.nan
    _, truth = impulse.add_noise(image, 1, rng=0, channel_axis=-1)
    np.testing.assert_array_equal(truth != 0, np.isfinite(image) & (np.arange(4) < 3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"density": 30}, "density must be a number from 0 to 1"),
        ({"kind": "gaussian"}, "kind must be one of"),
        ({"kind": "flip"}, "bilevel"),
        ({"high": 300}, "uint8 must hold both"),
        ({"amplitude": 3}, "no parameter 'amplitude'"),
        ({"rng": -1}, "rng must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(impulse.ImpulseError, match=message):
        impulse.add_noise(scene((8, 8)), **{"density": 0.1} | arguments)


def test_tracks_are_thin_straight_and_bright():
    clean = scene((20, 200, 200)).astype("u2")
    noisy, truth = impulse.add_noise(clean, 1e-6, "tracks", length=30, rng=0)
    np.testing.assert_array_equal(noisy > clean, truth)
    for plane in truth:
        at = np.argwhere(plane)
        assert ndimage.label(plane, np.ones((3, 3)))[1] == 1
        assert 5 <= len(at) == np.ptp(at, axis=0).max() + 1 <= 30
        across = np.linalg.svd(at - at.mean(axis=0))[1][1]
        assert across / np.sqrt(len(at)) < 0.5


@pytest.mark.parametrize("defect", ["hot", "dead", "partly_dead"])
@pytest.mark.parametrize("direction", ["rows", "columns"])
def test_bad_lines_are_one_pixel_wide_and_reach_an_edge(defect, direction):
    clean = scene((3, 60, 80)).astype("u2")
    params = {"defect": defect, "direction": direction, "fixed": True}
    noisy, truth = impulse.add_noise(clean, 0.2, "bad_lines", rng=0, **params)
    assert (truth == truth[0]).all()
    assert np.all(
        noisy[truth != 0] > clean[truth != 0] if defect == "hot" else noisy[truth != 0] == 0
    )
    lines = (truth[0] if direction == "rows" else truth[0].T) != 0
    bad = lines.any(axis=1)
    assert not np.any(bad[1:] & bad[:-1])
    assert np.all(lines[bad, 0] | lines[bad, -1])
    assert np.all(np.diff(lines[bad]).sum(axis=1) == (defect == "partly_dead"))


@pytest.mark.parametrize("kind", ["tracks", "bad_lines"])
def test_streaks_cover_about_the_density_in_any_layout(kind):
    clean = scene((256, 256, 3)).astype("f4")
    noisy, truth = impulse.add_noise(clean, 0.05, kind, channel_axis=-1, rng=0)
    assert np.mean(truth != 0) == pytest.approx(0.05, abs=0.01)
    np.testing.assert_array_equal(noisy != clean, np.isin(truth, (1, 2)))
    np.testing.assert_array_equal(
        noisy, impulse.add_noise(clean, 0.05, kind, channel_axis=-1, rng=0)[0]
    )
    assert not impulse.add_noise(clean, 0, kind, channel_axis=-1)[1].any()
    assert impulse.add_noise(np.ones((1, 1), "u1"), 1, kind, rng=0)[1].all()
