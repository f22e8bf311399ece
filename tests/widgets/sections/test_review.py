import shlex

import dask.array as da
import numpy as np
import pytest
import tifffile
from images import drawing, photo, salted, scene
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtWidgets import QApplication
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._cli import main
from napari_impulse._widgets.layers.versions import camera_of


def cleaned_with(user, method):
    dock = user.open("Denoise")
    dock.form.picker.value = method
    dock.review.by_hand.unfold()
    dock.review.repeat.unfold()
    user.press(dock.clean)
    return dock


def run_copied_call(user, dock):
    user.press(dock.review.repeat.python)
    console = {"viewer": user.viewer}
    exec(QApplication.clipboard().text(), console)
    return console["cleaned"]


def test_three_specks_on_a_large_page_can_be_seen_zoomed_out(user, viewer):
    page = np.ones((2400, 1800), bool)
    page[1000:1064, 500:564] = drawing((64, 64))
    page[[200, 1500, 2200], [300, 1400, 700]] = False
    viewer.add_image(page)
    cleaned_with(user, "despeckle")
    red, green, _, _ = np.moveaxis(viewer.screenshot(flash=False).astype(int), -1, 0)
    marks, count = ndimage.label(red - green > 60, np.ones((3, 3)))
    assert count == 3
    assert all(rows.stop - rows.start >= 10 for rows, _ in ndimage.find_objects(marks))


@pytest.mark.parametrize("kind", [np.asarray, da.from_array])
def test_spots_are_visited_largest_first(user, viewer, kind):
    stack = np.full((3, 200, 200), 10, np.uint16)
    stack[0, 20, 30], stack[2, 150, 40:42], stack[2, 9, 9] = 900, (5000, 4000), 300
    viewer.add_image(kind(stack), scale=(3, 2, 2), contrast_limits=(0, 5000))
    dock = cleaned_with(user, "median")
    if kind is da.from_array:  # Only the plane on display is searched.
        user.press(dock.review.spots.next)
        assert dock.review.spots.place.value == "No pixel was changed here."
        viewer.dims.set_current_step(0, 2)
    user.press(dock.review.spots.next)
    assert dock.review.spots.place.value.endswith("at (2, 150, 40): 5000 → 10")
    assert viewer.dims.point[0] == 6
    assert_allclose(camera_of(viewer).center[1:], (300, 80))
    user.press(dock.review.spots.previous)
    count = 2 if kind is da.from_array else 3
    assert dock.review.spots.place.value == f"{count} of {count}, at (2, 9, 9): 300 → 10"


def test_before_has_the_contrast_of_the_result(user, viewer):
    source = viewer.add_image(salted(scene((32, 32)).astype(np.uint16), 0.1, high=4095))
    dock = cleaned_with(user, "median")
    shown = dock.review.display

    def top():
        return [layer for layer in viewer.layers if layer.visible][-1]

    user.press(dock.review.view.buttons["Before"])
    assert top().data is source.data
    assert top().contrast_limits == shown.image.contrast_limits != source.contrast_limits
    user.press(dock.review.view.buttons["Changes"])
    assert top() is shown.map
    assert "too bright" in dock.review.legend.value.replace("&nbsp;", " ")
    user.press(dock.review.view.buttons["Before"])
    user.close(dock)
    assert top() is shown.image


@pytest.mark.parametrize("rgb", [False, True])
def test_exactly_the_pixels_marked_by_hand_are_repaired(user, viewer, rgb):
    image = np.full((24, 24, 3) if rgb else (24, 24), 100, np.uint8)
    kept, erased = ((5, 5, 1), (9, 9, 0)) if rgb else ((5, 5), (9, 9))
    image[kept], image[erased] = 255, 0
    image[20, 3], image[20, 20], image[14:19, 14:19] = 0, 255, 130
    viewer.add_image(image, rgb=rgb)
    dock = cleaned_with(user, "salt_pepper")
    shown = dock.review.display
    user.press(dock.review.by_hand.erase)
    assert (viewer.layers.selection.active, shown.map.mode) == (shown.map, "erase")
    shown.map.paint((9, 9), 0)
    user.press(dock.review.by_hand.paint)
    shown.map.paint((14, 14), shown.map.selected_label)
    user.press(dock.review.by_hand.repair)

    mask = np.zeros(image.shape, bool)
    mask[kept] = mask[14, 14] = mask[20, 3] = mask[20, 20] = True
    assert_array_equal(shown.image.data != image, mask)
    assert_array_equal(
        shown.image.data, impulse.restore(image, mask, channel_axis=-1 if rgb else None)
    )
    assert_array_equal(run_copied_call(user, dock), shown.image.data)
    user.press(dock.review.repeat.command)
    assert "cannot take a map corrected by hand" in dock.review.repeat.copied.value


def test_a_result_across_planes_is_corrected_with_each_planes_context(user, viewer):
    stack = np.tile(np.arange(40, dtype=np.uint8)[:, None] * 3, (4, 1, 30))
    stack[2, 20, 7] = 250
    viewer.add_image(stack)
    viewer.dims.order = (1, 0, 2)
    viewer.dims.set_current_step(1, 20)
    dock = user.open("Denoise")
    dock.form.picker.value = "median"
    user.press(dock.clean_plane)
    dock.review.by_hand.unfold()
    dock.review.repeat.unfold()
    assert_array_equal(run_copied_call(user, dock), np.full((4, 1, 30), 60))
    user.press(dock.review.by_hand.repair)
    cleaned = dock.review.display.image
    assert cleaned.data[tuple(cleaned.world_to_data((2, 20, 7)).astype(int))] == 60
    assert_array_equal(run_copied_call(user, dock), cleaned.data)


def test_shapes_protect_or_confine_on_every_plane_in_world_coordinates(user, viewer):
    noisy = salted(scene((2, 40, 40)), 0.3)
    viewer.add_image(noisy, scale=(1, 0.5, 0.5), translate=(0, 100, 0))
    changed = impulse.detect(noisy, "median") != 0
    dock = user.open("Denoise")
    dock.form.picker.value = "median"
    dock.region.unfold()
    dock.review.repeat.unfold()
    user.press(dock.region.draw)
    user.press(dock.clean)
    assert dock.status.message.value == "region marks no pixel of noisy: draw a region in it."

    shapes, inside = dock.region.picker.value, np.zeros((40, 40), bool)
    shapes.add_rectangles(np.array([[4.6, 4.6], [9.4, 19.4]]))
    inside[5:10, 5:20] = True
    user.press(dock.preview)
    assert_array_equal(dock.review.display.map.data != 0, (changed & ~inside)[:1])
    assert viewer.layers.index(shapes) > viewer.layers.index(dock.review.display.image)

    ellipse = np.array([[0, 25.2, 25], [0, 25.2, 35], [0, 35.2, 35], [0, 35.2, 25]])
    line = np.array([[0, 3, 2], [0, 3, 12]])
    in_world = [at * (1, 0.5, 0.5) + (0, 100, 0) for at in (ellipse, line)]
    dock.region.picker.value = viewer.add_shapes(
        in_world, shape_type=["ellipse", "line"], edge_width=0.5
    )
    rows, columns = np.indices((40, 40))
    inside = np.hypot(rows - 30.2, columns - 30) <= 5
    inside[3, 2:13] = True
    user.press(dock.region.mode.buttons["Clean only it"])
    user.press(dock.clean)
    assert_array_equal(dock.review.display.map.data != 0, changed & inside)
    assert_array_equal(run_copied_call(user, dock), dock.review.display.image.data)


@pytest.mark.parametrize(("shape", "scale"), [((2, 32, 32), 1), ((32, 32), 1), ((16, 16), 2)])
def test_labels_protect_where_they_are_painted(user, viewer, shape, scale):
    noisy = salted(scene((2, 32, 32)), 0.3)
    viewer.add_image(noisy)
    painted, inside = np.zeros(shape, np.uint8), np.zeros(noisy.shape, bool)
    painted[..., : 8 // scale, :], inside[:, :8] = 7, True
    if len(shape) == 3:
        painted[1], inside[1] = 0, False
    placement = {"scale": [scale] * len(shape), "translate": [(scale - 1) / 2] * len(shape)}
    dock = user.open("Denoise")
    dock.region.picker.value = viewer.add_labels(painted, **placement)
    dock.form.picker.value = "median"
    user.press(dock.clean)
    expected = impulse.denoise(noisy, "median", protect=inside)
    assert_array_equal(dock.review.display.image.data, expected.image)


def test_the_copied_call_and_command_give_the_result_again(user, viewer, tmp_path):
    path = tmp_path / 'it\'s $a "photo".tif'
    tifffile.imwrite(path, salted(np.dstack([photo(40), photo(40).T, photo(40)[::-1]]), 0.2))
    (source,) = viewer.open(path)
    dock = cleaned_with(user, "salt_pepper")
    dock.form.control("quality").value = "fast"
    dock.form.control("use_colour").value = False
    dock.form.control("low").value = "-1e-05"
    user.press(dock.clean)
    result = dock.review.display.image.data
    source.name = "renamed 'since'"
    assert_array_equal(run_copied_call(user, dock), result)

    user.press(dock.review.repeat.command)
    assert dock.review.repeat.copied.value.startswith("Copied.\n")
    program, *words = shlex.split(QApplication.clipboard().text())
    assert program == "napari-impulse"
    with pytest.raises(SystemExit, match="0"):
        main(words)
    assert_array_equal(tifffile.imread(words[words.index("-o") + 1]), result)


def test_the_command_warns_when_it_would_see_another_image(user, viewer, tmp_path):
    tifffile.imwrite(tmp_path / "page.tif", salted(photo(32), 0.1), photometric="miniswhite")
    viewer.open(tmp_path / "page.tif")
    dock = cleaned_with(user, "median")
    user.press(dock.review.repeat.command)
    assert "The result may differ" in dock.review.repeat.copied.value
    viewer.add_image(photo(32))
    user.press(dock.clean)
    user.press(dock.review.repeat.command)
    assert "This layer is not a file" in dock.review.repeat.copied.value
