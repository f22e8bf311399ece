"""Values that are not data. What holds for every method is in test_contract.py."""

import dask.array as da
import numpy as np
import pytest
import tifffile
from images import salted, scene
from numpy.testing import assert_array_equal

import napari_impulse as impulse
from napari_impulse._api.prepare import prepare
from napari_impulse._api.preview import clean_box
from napari_impulse._cli import main


@pytest.mark.parametrize(
    ("dtype", "value", "beside"),
    [
        ("u4", 2**32 - 1, 2**32 - 2),
        ("u8", 2**64 - 1, 2**63),
        ("f4", -9999.9, -9999.901),
        ("f4", -3.4028235e38, -3.402823e38),
        ("f2", -9999, -9992),
    ],
)
def test_the_value_matches_as_it_is_stored_and_its_neighbour_does_not(dtype, value, beside):
    image = np.full((9, 9), 5, dtype)
    image[2, 2], image[6, 6] = value, beside
    result = impulse.denoise(image, "median", nodata=value)
    assert np.argwhere(result.noise_map).tolist() == [[6, 6]]
    assert result.image[2, 2] == image[2, 2]


@pytest.mark.parametrize("value", [-1, 0.5, 65536, "0"])
def test_a_value_that_the_image_cannot_hold_is_refused(value):
    with pytest.raises(impulse.ImpulseError, match="nodata must be a"):
        impulse.denoise(np.zeros((9, 9), np.uint16), nodata=value)


def test_nan_may_be_named():
    assert "nodata" not in impulse.denoise(np.ones((9, 9)), nodata=np.nan).params


@pytest.mark.parametrize("dtype", ["i2", "f4", ">f8"])
def test_a_repair_never_becomes_the_value(dtype):
    image = np.array([[-4, -4, -4], [-4, 90, 4], [4, 4, 4]], dtype)
    assert impulse.denoise(image, "dbanmf", low=-90).image[1, 1] == 0
    assert 0 < impulse.denoise(image, "dbanmf", low=-90, nodata=0).image[1, 1] <= 1


def test_restore_fills_only_the_marked_gaps_and_reads_none():
    image = np.full((9, 9), 100, np.int16)
    image[:, 4], image[2, 3] = -1000, 900
    marks = image == 900
    marks[7, 4] = True
    expected = np.where(marks, 100, image)
    assert_array_equal(impulse.restore(image, marks, nodata=-1000), expected)
    masked = impulse.restore(np.ma.masked_equal(image, -1000), marks)
    assert_array_equal(masked.data, expected)
    assert_array_equal(masked.mask, expected == -1000)


def test_gaps_are_neither_noise_nor_defects():
    stack = scene((5, 64, 64)).astype(np.int16)
    stack[:, np.random.default_rng(0).random((64, 64)) < 0.03] = 4000
    assert impulse.estimate_noise(stack).kind != "none"
    assert impulse.estimate_noise(stack, nodata=4000).kind == "none"
    assert impulse.find_defects(stack).mask.any()
    assert not impulse.find_defects(stack, nodata=4000).mask.any()
    assert not impulse.find_defects(np.ma.masked_equal(stack, 4000)).mask.any()


def test_a_masked_array_of_bytes_with_nothing_masked_stays_one():
    image = salted(scene((32, 32)), 0.1)
    result = impulse.denoise(np.ma.array(image))
    assert_array_equal(result.image.filled(), impulse.denoise(image).image)


def test_blocks_previews_and_the_command_line_agree(monkeypatch, tmp_path):
    image = salted(scene((300, 40)), 0.1).astype(np.int16)
    image[250:260] = -1
    expected = impulse.denoise(image, "median", nodata=-1).image
    monkeypatch.setattr("napari_impulse._engine.tiling._HUGE_PLANE_PIXELS", 100)
    monkeypatch.setattr("napari_impulse._engine.pieces.BLOCK_SHAPE", (256, 1024))
    masked, box = np.ma.masked_equal(image, -1), np.s_[245:270, 3:30]
    assert_array_equal(impulse.denoise(da.from_array(masked), "median").image, expected)
    before, after, _ = clean_box(prepare(masked, "median", None, {}), box)
    assert_array_equal(before, image[box])
    assert_array_equal(after, expected[box])

    source, output = tmp_path / "in.tif", tmp_path / "out.tif"
    tifffile.imwrite(source, image)
    with pytest.raises(SystemExit, match="0"):
        main(["denoise", str(source), "-o", str(output), "--method", "median", "--nodata", "-1"])
    assert_array_equal(tifffile.imread(output), expected)
