"""Finding, saving and loading defect maps."""

from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from images import scene

import napari_impulse as impulse
from napari_impulse._core.archive import save_archive


def defects(stack, **options):
    return np.argwhere(impulse.find_defects(stack, **options).mask).tolist()


def camera(frames=5):
    stack = np.stack([scene((40, 40), seed) for seed in range(frames)]).astype(np.uint16) + 1000
    stack[:, 3, 4] += 900
    stack[:, 30, 39] = 0
    stack[1, 20, 20] += 5000
    return stack


@pytest.mark.parametrize("frames", [3, 4, 30])
def test_hot_and_dead_pixels_are_found_but_no_zinger(frames):
    assert defects(camera(frames)) == defects(da.from_array(camera(frames))) == [[3, 4], [30, 39]]


def test_a_defect_in_any_channel_counts():
    stack = np.stack([camera()] * 3, -1)
    stack[:, 10, 10, 2] += 900
    assert defects(stack, channel_axis=-1) == [[3, 4], [10, 10], [30, 39]]


def test_other_axes_supply_frames_too():
    stack = np.stack([camera()] * 3)
    stack[0, :, 10, 10] += 900
    assert defects(stack, axis=1) == [[3, 4], [30, 39]]


def test_missing_values_are_passed_over():
    stack = camera().astype(np.float32)
    stack[0], stack[:, 15, 15] = np.nan, np.inf
    assert defects(stack) == [[3, 4], [30, 39]]


def test_progress_counts_up_and_can_cancel():
    steps = []
    impulse.find_defects(camera(), progress=lambda *step: steps.append(step))
    assert steps == [(done, 5) for done in range(6)]

    def cancel(done, total):
        raise impulse.Cancelled

    with pytest.raises(impulse.Cancelled):
        impulse.find_defects(camera(), progress=cancel)


def test_a_map_survives_saving_and_cannot_be_changed(tmp_path):
    mask = np.eye(4, 6)
    impulse.DefectMap(mask).save(tmp_path / "map.npz")
    loaded = impulse.DefectMap.load(tmp_path / "map.npz")
    np.testing.assert_array_equal(loaded, mask != 0)
    assert not loaded.mask.flags.writeable


def test_a_file_of_version_1_stays_readable():
    loaded = impulse.DefectMap.load(Path(__file__).parents[1] / "data" / "defect_map_v1.npz")
    assert loaded.mask.shape == (6, 8)
    assert np.argwhere(loaded.mask).tolist() == [[0, 7], [2, 3], [5, 0]]


@pytest.mark.parametrize(
    ("kind", "version", "arrays", "message"),
    [
        ("defect map", 1, {"mask": np.zeros((3, 3))}, "damaged"),
        ("defect map", 1, {"mask": np.zeros(3, bool)}, "damaged"),
        ("defect map", 1, {}, "damaged"),
        ("prior", 1, {"mask": np.zeros((3, 3), bool)}, "not a defect map"),
        ("defect map", 2, {"mask": np.zeros((3, 3), bool)}, "update"),
    ],
)
def test_other_files_are_refused(tmp_path, kind, version, arrays, message):
    save_archive(tmp_path / "map.npz", kind, version, arrays)
    with pytest.raises(impulse.ImpulseError, match=message):
        impulse.DefectMap.load(tmp_path / "map.npz")


def test_a_map_has_two_axes():
    with pytest.raises(impulse.ImpulseError, match="two axes"):
        impulse.DefectMap(np.zeros((2, 3, 3)))
