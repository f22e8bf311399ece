"""What a result says of its own changes: cautions, the share of the signal, and the list."""

import pickle

import dask.array as da
import numpy as np
import pytest
from images import drawing, flipped, photo, salted, scene
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._api.crowding import marks_follow_scene
from napari_impulse._core.remarks import Hint
from napari_impulse._engine.plan import Filter


def dark_frame(shape=(128, 128)):
    return np.random.default_rng(0).poisson(100, shape).astype(np.uint16)


def dim_cell():
    """A disc of sparse photons on black, and a few brighter ones that look like hot pixels."""
    inside = np.hypot(*(np.indices((160, 160)) - 80)) < 35
    rng = np.random.default_rng(0)
    return (
        inside * (rng.poisson(3, inside.shape) + 90 * (rng.random(inside.shape) < 0.03))
    ).astype("u2")


def share_by_definition(image, cleaned):
    values = image.astype(float)
    median = np.nanmedian(values, axis=(-2, -1), keepdims=True)
    return np.nansum(np.abs(cleaned - values)) / np.nansum(np.abs(values - median))


@pytest.mark.parametrize("method", ["median", "switching_median"], ids=["dense", "sparse"])
def test_the_figures_are_right_after_the_input_is_overwritten(method):
    image = salted(scene((3, 64, 128)), 0.01)[..., ::-2]
    original, result = image.copy(), impulse.denoise(image, method)
    image[...] = result.image
    assert result.signal_removed == pytest.approx(share_by_definition(original, result.image))
    changes = result.changes()
    sizes = [
        np.bincount(ndimage.label(m, np.ones((3, 3)))[0].ravel())[1:] for m in result.noise_map
    ]
    assert sorted(row["size"] for row in changes) == sorted(np.concatenate(sizes))
    for row in changes:
        at = (*row["plane"], row["row"], row["column"])
        assert (row["before"], row["after"]) == (original[at], result.image[at])
    assert pickle.loads(pickle.dumps(result)).changes() == changes


def test_a_group_is_described_by_its_largest_change():
    image = np.full((9, 9, 3), 10, np.uint8)
    image[2, 8, 1], image[3, 0, 1], image[4, 1, 1] = 200, 90, 250
    assert impulse.denoise(image, "median", channel_axis=-1).changes() == [
        {"plane": (1,), "row": 4, "column": 1, "size": 2, "before": 250, "after": 10},
        {"plane": (1,), "row": 2, "column": 8, "size": 1, "before": 200, "after": 10},
    ]


def test_gaps_are_neither_signal_nor_removed():
    image = salted(scene((64, 64)), 0.05).astype(np.float32)
    image[20:30] = np.nan
    expected = share_by_definition(image, impulse.denoise(image, "median").image)
    stored = np.nan_to_num(image, nan=-9999)
    masked = np.ma.masked_equal(stored, -9999)
    results = [
        impulse.denoise(masked, "median"),
        impulse.denoise(stored, "median", nodata=-9999, repair_nan=True),
    ]
    masked.mask = False
    assert [result.signal_removed for result in results] == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    "image",
    [np.zeros((0, 9)), np.ones((9, 9)), np.full((9, 9), np.nan)],
    ids=["empty", "flat", "nan"],
)
def test_an_image_without_signal_loses_none(image):
    result = impulse.denoise(image, "median")
    assert (result.signal_removed, result.cautions, result.changes()) == (0, (), [])


@pytest.mark.parametrize("huge", [False, True])
def test_a_lazy_result_says_the_same_and_reads_only_when_asked(huge, monkeypatch):
    if huge:
        monkeypatch.setattr("napari_impulse._engine.tiling._HUGE_PLANE_PIXELS", 100)
        for module in ("_engine.pieces", "_engine.tiling"):
            monkeypatch.setattr(f"napari_impulse.{module}.BLOCK_SHAPE", (256, 1024))
    image, reads = scene((2, 300, 40)), []
    source = da.from_array(image).map_blocks(lambda b: reads.append(1) or b, meta=image[:0])
    lazy, expected = (impulse.denoise(each, "median") for each in (source, image))
    assert "as they are read" in lazy.summary
    assert not reads
    assert lazy.signal_removed == pytest.approx(expected.signal_removed)
    assert lazy.cautions == expected.cautions != ()
    assert lazy.changes() == expected.changes()


def test_cutting_the_brightest_photons_of_a_cell_gets_both_cautions():
    follows, much = impulse.denoise(dim_cell(), "switching_median").cautions
    assert "follow the scene" in follows
    assert "Much signal" in much


def test_smoothing_a_clean_image_is_called_much_signal():
    result = impulse.denoise(photo(), "median")
    assert any("Much signal" in caution for caution in result.cautions)


def test_cutting_narrow_stars_gets_a_caution():
    rng = np.random.default_rng(0)
    stars = ndimage.gaussian_filter(3000.0 * (rng.random((128, 128)) < 0.002), 0.55)
    result = impulse.denoise(rng.poisson(100 + stars), "switching_median")
    assert any("stars and particles" in caution for caution in result.cautions)


def test_dense_hits_that_stand_out_get_no_caution():
    rng, frame = np.random.default_rng(0), dark_frame()
    hits = (rng.random(frame.shape) < 0.04) * rng.uniform(150, 3000, frame.shape)
    result = impulse.denoise(frame + hits, "hot_pixels", threshold=100)
    assert np.mean(result.noise_map != 0) > 0.025
    assert result.cautions == ()


def test_one_harmed_channel_is_not_hidden_by_a_bright_one():
    ramp = np.broadcast_to(np.arange(160, dtype="u2") * 400, (160, 160))
    result = impulse.denoise(np.stack([ramp, dim_cell()]), "switching_median", channel_axis=0)
    assert result.signal_removed < 0.001
    assert "in the worst place" in result.cautions[-1]


@pytest.mark.parametrize(
    ("noisy", "method"),
    [
        (salted(photo(), 0.6), "auto"),
        (salted(photo(), 0.3), "fusion"),
        (impulse.add_noise(photo(), 0.2, "random_valued", rng=0)[0], "auto"),
        (flipped(drawing((200, 200)), 0.05), "auto"),
        (impulse.add_noise(dark_frame(), 0.003, "hot_pixels", amplitude=9000, rng=0)[0], "auto"),
    ],
    ids=["dense", "named", "random", "flips", "hot"],
)
def test_true_noise_gets_no_caution_however_much_of_the_signal_it_is(noisy, method):
    result = impulse.denoise(noisy, method)
    assert result.signal_removed > 0.05
    assert result.cautions == ()


@pytest.mark.parametrize(
    ("kind", "params"),
    [("salt_pepper", {"salt_share": 0}), ("hot_pixels", {}), ("tracks", {}), ("bad_lines", {})],
)
def test_noise_that_shows_only_on_the_cell_does_not_follow_the_scene(kind, params):
    cell = dim_cell().astype(np.float32)
    for seed in range(10):
        truth = impulse.add_noise(cell, 0.03, kind, rng=seed, **params)[1]
        assert not marks_follow_scene(cell, truth * (truth != 3))


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
def test_a_methods_own_caution_is_given_once(wrap, monkeypatch):
    wary = Filter(lambda tile: tile, remarks=("Kept.",))
    monkeypatch.setattr("napari_impulse._methods.papers.fusion.filter.fit", lambda *_, **__: wary)
    assert impulse.denoise(wrap(scene((3, 9, 9))), "fusion").cautions == ("Kept.",)


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
@pytest.mark.parametrize("cautions", [(), ("Took.",)])
def test_a_hint_is_no_caution_and_gives_way_to_one(wrap, cautions, monkeypatch):
    wary = Filter(lambda tile: tile, remarks=(Hint("Kept."), *cautions))
    monkeypatch.setattr("napari_impulse._methods.papers.fusion.filter.fit", lambda *_, **__: wary)
    result = impulse.denoise(wrap(scene((3, 9, 9))), "fusion")
    assert (result.cautions, result.hints) == (cautions, () if cautions else ("Kept.",))


@pytest.mark.parametrize("channels", [3, 4])
def test_a_colour_pixel_counts_once(channels):
    image = np.full((2, 9, 9, channels), 10, np.uint8)
    image[0, 2, 2], image[0, 6, 6, 1], image[1, 2, 2, 2] = 200, 90, 250
    result = impulse.denoise(image, "median", channel_axis=-1)
    assert result.summary == "median: 3 pixels repaired"
    assert (result._audit.pixels_repaired, result._audit.repaired) == (3, 5)


def test_a_result_made_by_hand_says_why_it_cannot_tell():
    result = impulse.Result(np.ones((2, 2)), np.zeros((2, 2), np.uint8), "median", {})
    with pytest.raises(impulse.ImpulseError, match="denoise made"):
        result.changes()


def test_the_summary_quotes_the_share_that_was_repaired():
    noisy = salted(photo(100), 0.3)
    protect = np.ones(noisy.shape, bool)
    summary = impulse.denoise(noisy, protect=protect).summary
    assert summary == "Nothing was changed: 0 pixels repaired"
    protect.flat[np.flatnonzero(noisy == 0)[:50]] = False
    summary = impulse.denoise(noisy, protect=protect).summary
    assert summary == "Salt and pepper, 0.5 %: 50 pixels repaired"
