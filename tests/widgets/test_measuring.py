"""Add noise, Noise map, Metrics, Compare methods and Sweep density."""

import csv

import numpy as np
import pytest
from images import drawing, photo, salted, scene
from matplotlib.colors import to_hex
from napari.utils.theme import get_theme
from numpy.testing import assert_array_equal
from qtpy.QtWidgets import QCheckBox

import napari_impulse as impulse
from napari_impulse._widgets.parts.method_ticks import AS_IN_DENOISE

RISKY_NAME = "=1+1 <script>alert(1)</script>"


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def row_names(table):
    return list(table.table.row_headers)


def visible(viewer):
    return [layer.name for layer in viewer.layers if layer.visible]


@pytest.mark.parametrize("rgb", [False, True])
def test_add_noise_detect_clean_and_measure(user, viewer, choose_file, tmp_path, rgb):
    clean = np.dstack([photo(48)] * 3) if rgb else photo(48)
    axis = {"channel_axis": -1 if rgb else None}
    viewer.add_image(clean, name=RISKY_NAME)
    noise_map, adder = user.open("Noise map"), user.open("Add noise")
    adder.density.value, adder.seed.value = 12.5, 3
    adder.forms["salt_pepper"].controls["salt_share"].value = 0.8
    user.press(adder.add)
    noisy, truth = impulse.add_noise(clean, 0.125, rng=3, salt_share=0.8, **axis)
    assert_array_equal(viewer.layers[1].data, noisy)
    assert_array_equal(viewer.layers[2].data, truth.max(axis=-1) if rgb else truth)

    result = impulse.denoise(noisy, "median", **axis)
    expected = impulse.evaluate(
        clean, result.image, noisy=noisy, true_map=truth, noise_map=result.noise_map, **axis
    )
    noise_map.form.picker.value = "median"
    user.press(noise_map.detect)
    assert "flagged" in noise_map.status.message.value
    assert noise_map.score.value.endswith(
        f"Misses: {expected['missed']:,}. False alarms: {expected['false_alarms']:,}."
    )
    assert noise_map.verdict.data.shape == (48, 48)
    assert not any("cleaned" in layer.name for layer in viewer.layers)

    denoise = user.open("Denoise")
    denoise.form.picker.value = "median"
    user.press(denoise.clean)
    metrics = user.open("Metrics")
    user.press(metrics.measure)
    path = choose_file(tmp_path / "metrics.csv")
    user.press(metrics.exports.csv)
    (row,) = read_csv(path)
    assert row.pop("layer") == f"'{RISKY_NAME} noisy cleaned"
    assert {name: float(value) for name, value in row.items()} == expected


def test_the_overlay_tells_hits_misses_and_false_alarms_apart(user, viewer):
    image, truth = np.full((16, 16), 10, np.uint16), np.zeros((16, 16), np.uint8)
    image[3, 3] = image[9, 9] = 5000
    truth[3, 3] = truth[12, 4] = 1
    viewer.add_image(image)
    dock = user.open("Noise map")
    dock.truth.value = viewer.add_labels(truth)
    user.press(dock.detect)
    names = dict(zip(dock.verdict.features["index"], dock.verdict.features["class"], strict=True))
    found = {
        tuple(at): names[dock.verdict.data[tuple(at)]] for at in np.argwhere(dock.verdict.data)
    }
    assert found == {(3, 3): "hit", (9, 9): "false alarm", (12, 4): "missed"}


def test_add_noise_offers_flips_for_a_page(user, viewer):
    dock = user.open("Add noise")
    viewer.add_image(drawing((40, 40)))
    assert dock.kind.value == "flip"
    viewer.add_image(photo(16))
    assert dock.kind.value == "salt_pepper"


def test_metrics_refuses_unlike_shapes_and_measures_one_plane_against_that_plane(user, viewer):
    clean = scene((3, 24, 24))
    reference, odd = viewer.add_image(clean), viewer.add_image(photo(16), name="odd")
    noisy = viewer.add_image(salted(clean, 0.1))
    denoise = user.open("Denoise")
    viewer.dims.set_current_step(0, 2)
    user.press(denoise.clean_plane)
    dock = user.open("Metrics")
    dock.reference.value = noisy
    user.press(dock.measure)
    assert "must be the clean image" in dock.status.message.value
    dock.reference.value = reference
    user.press(dock.measure)
    assert (
        dock.table.rows[0]["mse"]
        == impulse.evaluate(clean[2:], denoise.review.display.image.data)["mse"]
    )
    dock.layers.tick([odd])
    user.press(dock.measure)
    assert dock.status.message.value == "odd has shape (16, 16), but clean has (3, 24, 24)."


def test_compare_shows_a_grid_a_sortable_table_and_differences(user, viewer, choose_file, tmp_path):
    clean, noisy = photo(48), salted(photo(48), 0.3)
    reference = viewer.add_image(clean, name="clean", visible=False)
    source = viewer.add_image(noisy, name=RISKY_NAME)
    denoise = user.open("Denoise")
    denoise.form.picker.value = "median"
    denoise.form.control("size").value = 7
    dock = user.open("Compare methods")
    dock.reference.value = reference
    dock.methods.ticks.tick([AS_IN_DENOISE, "salt_pepper", "despeckle", "median"])
    user.press(dock.compare)

    assert viewer.canvas.grid.enabled
    assert visible(viewer) == ["input", "median(size=7)", "salt_pepper", "median"]
    assert "Not suited to this image: despeckle" in dock.status.detail.value
    viewer.layers["median"].contrast_limits = (20, 200)
    assert (
        viewer.layers["input"].contrast_limits
        == viewer.layers["salt_pepper"].contrast_limits
        == [20, 200]
    )
    assert source.contrast_limits == [0, 255]

    best_first = row_names(dock.table)
    assert (best_first[0], best_first[-1]) == ("salt_pepper", "despeckle")
    dock.table.view.horizontalHeader().sectionClicked.emit(dock.table.columns.index("psnr"))
    assert row_names(dock.table) == [*best_first[2::-1], "despeckle"]
    dock.table.view.selectRow(2)
    user.press(dock.changes)
    assert (visible(viewer), viewer.canvas.grid.enabled) == (
        ["salt_pepper", "changed pixels"],
        False,
    )
    expected = impulse.denoise(noisy, "salt_pepper")
    assert_array_equal(viewer.layers["changed pixels"].data, expected.noise_map)
    user.press(dock.difference)
    assert_array_equal(
        viewer.layers["salt_pepper difference"].data, noisy - expected.image.astype(float)
    )

    path = choose_file(tmp_path / "report.html")
    user.press(dock.exports.report)
    page = path.read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert page.count("data:image/png") == 9

    user.press(dock.keep)
    assert visible(viewer) == [RISKY_NAME, f"{RISKY_NAME} cleaned"]
    assert len(viewer.layers) == 4
    assert_array_equal(viewer.layers[2].data, expected.image)


def test_the_grid_makes_way_for_a_new_result_and_comes_back(user, viewer):
    viewer.add_image(salted(photo(48), 0.3), name="photo")
    dock = user.open("Compare methods")
    dock.methods.ticks.tick(["median"])
    user.press(dock.compare)
    user.press(user.open("Denoise").clean)
    user.wait(lambda: not viewer.canvas.grid.enabled)
    assert visible(viewer) == ["photo", "photo cleaned"]

    dock.native.parent().raise_()
    user.press(dock.side_by_side)
    assert (visible(viewer), viewer.canvas.grid.enabled) == (["input", "median"], True)
    user.press(dock.discard)
    assert (visible(viewer), viewer.canvas.grid.enabled) == (["photo", "photo cleaned"], False)


def test_without_a_reference_compare_says_what_can_be_known(user, viewer):
    source = viewer.add_image(salted(scene((3, 48, 48)), 0.1), name="stack")
    dock = user.open("Compare methods")
    dock.methods.ticks.tick(["salt_pepper", "median"])
    user.press(dock.compare)
    assert {"changed", "mean_change", "noise_left", "seconds"} <= set(dock.table.columns)
    assert "psnr" not in dock.table.columns
    assert dock.status.message.value == "Compared 2 methods on stack[1:2, 0:48, 0:48]"

    user.press(dock.hold_out)
    user.press(dock.scope.buttons["Whole image"])
    user.press(dock.compare)
    assert dock.table.table.column_headers[0].startswith("Held-out")
    assert row_names(dock.table) == ["salt_pepper", "median"]
    assert viewer.layers["median"].data.shape == (3, 48, 48)
    viewer.layers.remove("median")
    dock.table.view.selectRow(1)
    user.press(dock.side_by_side)
    user.close(dock)
    assert list(viewer.layers) == [source]
    assert (source.visible, viewer.canvas.grid.enabled) == (True, False)


def test_the_difference_of_an_rgb_image_shows_the_channel_that_changed(user, viewer):
    image = np.full((16, 16, 3), 100, np.uint8)
    image[4, 4, 2], image[9, 9, 0] = 255, 0
    viewer.add_image(image, rgb=True)
    dock = user.open("Compare methods")
    dock.methods.ticks.tick(["median"])
    user.press(dock.compare)
    user.press(dock.difference)
    expected = np.zeros((16, 16))
    expected[4, 4], expected[9, 9] = 155, -100
    assert_array_equal(viewer.layers["median difference"].data, expected)


def test_a_sweep_is_plotted_in_the_viewers_theme_and_exported(user, viewer, choose_file, tmp_path):
    viewer.add_image(photo(48))
    dock = user.open("Sweep density")
    dock.methods.ticks.tick(["salt_pepper", "median"])
    dock.densities.value = "10, 150"
    user.press(dock.sweep)
    assert "percentages from 0 to 100" in dock.status.message.value
    dock.densities.value = "50% 10"
    user.press(dock.sweep)

    expected = impulse.compare(photo(48), ["salt_pepper", "median"], [0.1, 0.5])
    figure = dock.plot.canvas.figure
    labels = [axes.get_ylabel() for axes in figure.axes]
    assert labels == ["PSNR (dB)", "SSIM", "IEF", "Missed", "False alarms"]
    assert list(figure.axes[0].lines[1].get_ydata()) == [row["psnr"] for row in expected[1::2]]
    dock.plot.metric.value = "ssim"
    viewer.theme = "light"
    assert len(figure.axes) == 1
    assert to_hex(figure.get_facecolor()) == get_theme("light").background.as_hex()

    table = choose_file(tmp_path / "sweep.csv")
    user.press(dock.exports.csv)
    assert [float(row["ssim"]) for row in read_csv(table)] == [row["ssim"] for row in expected]
    report = choose_file(tmp_path / "sweep.html")
    user.press(dock.exports.report)
    assert report.read_text(encoding="utf-8").count("data:image/png") == 7
    choose_file(tmp_path / "no such folder" / "sweep.csv")
    user.press(dock.exports.csv)
    assert "cannot be written" in dock.status.message.value


def test_a_sweep_says_at_which_density_a_method_gave_up(user, viewer):
    viewer.add_image(photo(48))
    dock = user.open("Sweep density")
    dock.methods.ticks.tick(["fusion", "kfill"])
    dock.densities.value = "50"
    user.press(dock.sweep)
    assert dock.status.detail.value == "Not suited to this image: kfill."
    dock.methods.ticks.tick(["fusion"])
    dock.densities.value = "50, 100"
    user.press(dock.sweep)
    assert dock.status.detail.value == "Not suited to this image: fusion at 100 %."


def test_metrics_lists_layers_under_their_own_names(user, viewer):
    viewer.add_image(photo(32), name="dark_frame_01")
    boxes = user.open("Metrics").layers.native.findChildren(QCheckBox)
    assert [box.text() for box in boxes] == ["dark_frame_01"]
