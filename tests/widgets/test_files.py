"""Batch, Defect map and Train prior."""

import numpy as np
import tifffile
from images import drawing, flipped, photo, salted, scene
from numpy.testing import assert_allclose, assert_array_equal

import napari_impulse as impulse


def test_batch_uses_the_denoise_settings_and_loses_nothing(user, tmp_path):
    inputs, outputs = tmp_path / "in", tmp_path / "out.v2"
    inputs.mkdir()
    noisy = salted(photo(32), 0.2)
    tifffile.imwrite(inputs / "good.tif", noisy)
    (inputs / "torn.tif").write_bytes(b"II*\0")
    denoise, dock = user.open("Denoise"), user.open("Batch")
    denoise.form.picker.value = "median"
    denoise.form.control("size").value = 5
    user.close(user.open("Fusion filter"))
    dock.native.parent().raise_()
    assert dock.settings.value == "Median: size=5"
    user.press(dock.start)
    assert dock.status.message.value == "Add the files or folders to clean."
    dock.inputs.setPlainText(str(inputs))
    user.press(dock.start)
    assert dock.status.message.value == "Choose a folder for the outputs."

    dock.output.value, dock.maps.value = outputs, True
    user.press(dock.start)
    expected = impulse.denoise(noisy, "median", size=5)
    assert dock.status.message.value == "Files: 1 cleaned, 1 failed"
    assert "torn.tif" in dock.status.detail.value
    assert_array_equal(tifffile.imread(outputs / "good_noise_map.tif"), expected.noise_map)
    assert "good.tif" in (outputs / "summary.csv").read_text(encoding="utf-8-sig")
    user.press(dock.start)
    assert dock.status.message.value == "Files: 1 already done, 1 failed"

    denoise.form.control("size").value = 3
    user.press(dock.start)
    assert '"Replace outputs that exist"' in dock.status.detail.value
    assert_array_equal(tifffile.imread(outputs / "good.tif"), expected.image)
    user.press(dock.overwrite)
    user.press(dock.start)
    assert_array_equal(
        tifffile.imread(outputs / "good.tif"), impulse.denoise(noisy, "median").image
    )


def test_batch_takes_paths_as_file_managers_give_them(user, tmp_path):
    dropped, copied = tmp_path / "Größe #1.tif", tmp_path / "a b.tif"
    for path in (dropped, copied):
        tifffile.imwrite(path, salted(photo(32), 0.2))
    dock = user.open("Batch")
    dock.inputs.setPlainText(f'{dropped.as_uri()}\n"{copied}"')
    dock.output.line_edit.value = (tmp_path / "out").as_uri()
    user.press(dock.start)
    assert {path.name for path in tmp_path.glob("out/*.tif")} == {dropped.name, copied.name}


def test_a_defect_map_is_found_edited_saved_and_applied(user, viewer, choose_file, tmp_path):
    darks = np.random.default_rng(0).normal(100, 3, (5, 32, 32)).astype(np.uint16)
    darks[:, 4, 5] = darks[:, 20, 9] = darks[2, 15, 15] = 4000
    source = viewer.add_image(darks, scale=(3, 0.5, 0.5), translate=(1, 2, 3), rotate=10)
    dock = user.open("Defect map")
    user.press(dock.repair)
    assert dock.status.failed
    user.press(dock.find)
    found = dock.map.value
    assert np.argwhere(found.data).tolist() == [[4, 5], [20, 9]]
    assert_allclose(found.data_to_world((4, 5)), source.data_to_world((0, 4, 5))[1:])
    found.paint((10, 10), 1)
    path = choose_file(tmp_path / "camera.npz")
    user.press(dock.store)

    frames = scene((2, 32, 32)).astype(np.uint16)
    frames[:, [4, 20, 10], [5, 9, 10]] = 3000
    viewer.add_image(frames)
    user.press(dock.open)
    assert dock.map.value.name == "camera"
    user.press(dock.repair)
    cleaned = dock.review.display.image
    assert_array_equal(cleaned.data != frames, frames == 3000)
    assert cleaned.metadata["params"]["defect_map"] == str(path)

    denoise = user.open("Denoise")
    denoise.form.picker.value = "stack_outliers"
    denoise.form.control("defect_map").value = path
    user.press(denoise.clean)
    assert_array_equal(denoise.review.display.image.data, cleaned.data)


def test_a_prior_is_trained_saved_opened_and_used(user, viewer, choose_file, tmp_path):
    pages = [viewer.add_image(drawing((80, 80), seed)) for seed in (1, 2)]
    grey = viewer.add_image(photo(32))
    noisy = viewer.add_image(flipped(drawing((64, 64)), 0.05))
    dock = user.open("Train prior")
    dock.pages.tick([grey])
    user.press(dock.train)
    assert "threshold it first" in dock.status.message.value
    dock.pages.tick(pages)
    dock.form.controls["block_size"].value = 3
    user.press(dock.train)
    path = choose_file(tmp_path / "prior.npz")
    user.press(dock.store)

    expected = impulse.train_prior([page.data for page in pages], 3)
    assert_array_equal(impulse.Prior.load(path).counts, expected.counts)
    user.press(dock.open)
    assert dock.held.value.startswith("prior.npz: ")
    user.press(dock.clean)
    result = impulse.denoise(noisy.data, "block_prior", prior=expected)
    assert_array_equal(dock.review.display.image.data, result.image)

    path.write_bytes(path.read_bytes()[:100])
    user.press(dock.open)
    assert "is damaged" in dock.status.message.value
