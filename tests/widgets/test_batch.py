import tifffile
from images import photo, salted
from numpy.testing import assert_array_equal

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
