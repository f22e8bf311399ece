import numpy as np
import pytest
from exported import RISKY_NAME, read_csv
from images import drawing, photo
from numpy.testing import assert_array_equal

import napari_impulse as impulse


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


def test_add_noise_offers_flips_for_a_page(user, viewer):
    dock = user.open("Add noise")
    viewer.add_image(drawing((40, 40)))
    assert dock.kind.value == "flip"
    viewer.add_image(photo(16))
    assert dock.kind.value == "salt_pepper"


def test_add_noise_plants_bad_lines(user, viewer):
    viewer.add_image(photo())
    dock = user.open("Add noise")
    dock.kind.value = "bad_lines"
    dock.forms["bad_lines"].controls["defect"].value = "dead"
    user.press(dock.add)
    noisy, _ = impulse.add_noise(photo(), 0.1, "bad_lines", defect="dead", rng=0)
    assert np.array_equal(viewer.layers.selection.active.data, noisy)
    assert dock.status.message.value.startswith("Bad rows and columns")
