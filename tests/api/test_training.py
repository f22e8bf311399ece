from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from images import drawing, flipped

import napari_impulse as impulse
from napari_impulse._core.archive import save_archive

PAGE = drawing((60, 70))


def counted(prior):
    return dict(zip(prior.patterns.tolist(), prior.counts.tolist(), strict=True))


def test_a_file_of_version_1_still_opens():
    prior = impulse.Prior.load(Path(__file__).parents[1] / "data" / "prior_v1.npz")
    page = np.zeros((5, 5), bool)
    page[1:3, 1:3] = page[4, 0] = True
    expected = {0: 6, 1: 1, 2: 1, 3: 1, 4: 2, 5: 1, 8: 1, 10: 1, 12: 1, 15: 1}
    assert prior.block_size == 2
    assert counted(prior) == counted(impulse.train_prior(page, 2)) == expected


def test_pages_may_come_in_any_form():
    twice = {code: 2 * count for code, count in counted(impulse.train_prior(PAGE)).items()}
    stack = np.stack([PAGE, ~PAGE])
    for pages in (stack, da.from_array(stack), [PAGE, PAGE * 255.0], iter(stack), (stack,)):
        assert counted(impulse.train_prior(pages)) == twice


def test_every_block_with_values_is_counted_once():
    long_page = drawing((6, 2100)).astype(np.float32)
    long_page[0, 0] = np.nan
    assert impulse.train_prior(long_page).counts.sum() == 3 * 2097 - 1


def test_a_blank_page_is_all_paper():
    alone, both = impulse.train_prior(PAGE), impulse.train_prior([PAGE, np.ones((4, 5))])
    assert counted(both) == counted(alone) | {0: counted(alone)[0] + 2}


def test_progress_counts_pages_and_can_cancel():
    steps = []
    impulse.train_prior([PAGE, PAGE], progress=lambda *step: steps.append(step))
    assert steps == [(0, 2), (1, 2), (2, 2)]

    def cancel(done, total):
        raise impulse.Cancelled

    with pytest.raises(impulse.Cancelled):
        impulse.train_prior(PAGE, progress=cancel)


@pytest.mark.parametrize(
    ("pages", "block_size", "message"),
    [
        ([], 4, "nothing to learn"),
        (np.zeros((9, 9)), 4, "nothing to learn"),
        (np.eye(3), 4, "nothing to learn"),
        ([PAGE, np.arange(81).reshape(9, 9)], 4, "Page 2 has more than two values"),
        ("page.png", 4, "must be an array"),
        (PAGE, 6, "from 2 to 5"),
    ],
)
def test_unusable_pages_are_named(pages, block_size, message):
    with pytest.raises(impulse.ImpulseError, match=message):
        impulse.train_prior(pages, block_size)


def test_a_saved_prior_cleans_like_the_original_and_beats_the_default(tmp_path):
    page = np.tile(np.random.default_rng(1).random((5, 7)) < 0.4, (20, 20))
    noisy, prior, path = flipped(page, 0.05), impulse.train_prior(page), tmp_path / "prior.npz"
    prior.save(path)
    default, *own = (
        impulse.denoise(noisy, "block_prior", prior=given, flip_rate=0.05).image
        for given in (None, prior, path, str(path), impulse.Prior.load(path))
    )
    assert all(np.array_equal(result, own[0]) for result in own)
    assert np.sum(own[0] != page) < 0.2 * np.sum(default != page)


@pytest.mark.parametrize(
    "fault",
    [
        {"block_size": 9},
        {"block_size": [2, 2]},
        {"block_size": 2.0},
        {"patterns": [0, 16]},
        {"patterns": [-1, 3]},
        {"patterns": [3, 3]},
        {"patterns": [[0, 3]], "counts": [[1, 1]]},
        {"patterns": np.zeros(0, int), "counts": np.zeros(0, int)},
        {"counts": [1]},
        {"counts": [1, 0]},
        {"counts": [1, np.nan]},
        {"counts": np.array([1, None])},
    ],
)
def test_a_file_with_impossible_contents_is_refused(fault, tmp_path):
    sound = {"block_size": 2, "patterns": [0, 3], "counts": [5, 1]}
    save_archive(tmp_path / "prior.npz", "block prior", 1, sound | fault)
    with pytest.raises(impulse.ImpulseError, match="is damaged"):
        impulse.Prior.load(tmp_path / "prior.npz")


def test_a_cut_missing_or_newer_file_gets_a_clear_error(tmp_path):
    impulse.train_prior(PAGE).save(tmp_path / "whole.npz")
    (tmp_path / "cut.npz").write_bytes((tmp_path / "whole.npz").read_bytes()[:300])
    save_archive(tmp_path / "newer.npz", "block prior", 2, {})
    for name, message in {"cut": "is damaged", "gone": "cannot be read", "newer": "update"}.items():
        with pytest.raises(impulse.ImpulseError, match=message):
            impulse.denoise(PAGE, "block_prior", prior=tmp_path / f"{name}.npz")
    with pytest.raises(impulse.ImpulseError, match="must be a Prior"):
        impulse.denoise(PAGE, "block_prior", prior=PAGE)
