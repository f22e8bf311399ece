import numpy as np
import pytest

from napari_impulse._core.layout import Layout, PlaneView
from napari_impulse._engine import survey, tiling
from napari_impulse._engine.survey import survey_plane
from napari_impulse._kernels.levels import Levels, find_levels


def test_range_is_exact_outside_the_sample():
    plane = np.zeros((300, 300), np.float32)
    plane[0, :3] = -4, np.inf, np.nan
    found = survey_plane(plane, side=64)
    assert (found.minimum, found.maximum, found.all_finite, found.two_valued) == (
        -4,
        0,
        False,
        True,
    )
    assert found.sample.shape == (64, 64)
    assert [patch.shape for patch in found.patches] == [(16, 16)] * 16


@pytest.mark.parametrize("values", [(1, 1, 5), (1, 3, 5)])
def test_reading_by_blocks_gives_the_same_survey(values, monkeypatch):
    plane = np.repeat(values, 30)[:, None] * np.ones(70)
    whole = survey_plane(plane, side=32)
    monkeypatch.setattr(tiling, "_HUGE_PLANE_PIXELS", 0)
    monkeypatch.setattr(survey, "BLOCK_SHAPE", (30, 25))
    by_blocks = survey_plane(plane, side=32)
    assert by_blocks.two_valued == whole.two_valued == (len(set(values)) == 2)
    np.testing.assert_array_equal(by_blocks.sample, whole.sample)


@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "u4", "i8", "u8", "f2", ">f4", "f8"])
def test_a_third_value_is_found_in_the_last_pixel(dtype):
    plane = np.where(np.eye(9, 70), 100, 3).astype(dtype)
    assert survey_plane(plane).two_valued
    assert survey_plane(plane.T).two_valued
    plane[-1, -1] = 4
    assert not survey_plane(plane).two_valued
    assert not survey_plane(plane.T).two_valued


def test_a_flat_background_is_not_an_impulse_level():
    plane = np.full((20, 20), 100)
    plane[3, 3] = 255
    np.testing.assert_array_equal(find_levels(survey_plane(plane)).extremes(plane), plane == 255)


def test_a_typed_level_matches_its_float16_value():
    plane = np.array([[0.1, 0.5, 0.7]], np.float16)
    assert find_levels(survey_plane(plane), 0.1, 0.7) == Levels(plane[0, 0], plane[0, 2])


def test_true_stored_as_255_is_one():
    page = np.array([[0, 255, 1]], np.uint8).view(bool)
    assert survey_plane(page).sample.tolist() == [[0, 1, 1]]


@pytest.mark.parametrize("shape", [(1, 5), (300, 131), (700, 1500)])
def test_the_lines_and_the_sample_are_the_same_when_read_in_blocks(shape, monkeypatch):
    monkeypatch.setattr(survey, "BLOCK_SHAPE", (97, 211))
    monkeypatch.setattr(survey, "is_huge", lambda shape: True)
    plane = np.random.default_rng(0).random(shape)
    for source in (plane, PlaneView(plane, Layout(shape), ())):
        found = survey_plane(source, 256, with_lines=True)
        for sampled, lines in zip(found.sampled_lines, (plane, plane.T), strict=True):
            np.testing.assert_array_equal(sampled, lines[:: survey.line_spacing(len(lines))])
        np.testing.assert_array_equal(found.sample, plane[np.ix_(*found.sampled)])


@pytest.mark.parametrize("shape", [(40, 50), (100, 40), (90, 301), (1000, 777)])
def test_a_reduced_survey_is_that_with_a_smaller_sample(shape):
    plane = np.random.default_rng(0).random(shape)
    reduced = survey_plane(plane, 128).reduced(64)
    np.testing.assert_array_equal(reduced.stored_sample, survey_plane(plane, 64).stored_sample)
