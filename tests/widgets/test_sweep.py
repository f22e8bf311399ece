import numpy as np
from exported import read_csv
from images import photo
from matplotlib.colors import to_hex
from napari.utils.theme import get_theme
from numpy.testing import assert_allclose

import napari_impulse as impulse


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
    labels = [axes.get_ylabel() for axes in figure.axes[:5]]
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
    assert report.read_text(encoding="utf-8").count("data:image/png") == 8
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


def test_a_sweep_runs_tuned_methods_over_images_and_seeds(user, viewer, choose_file, tmp_path):
    viewer.window.resize(1366, 700)
    other = viewer.add_image(photo(32).T, name="other")
    viewer.add_image(photo(32), name="first")
    dock = user.open("Sweep density")
    dock.methods.ticks.tick(["median"])
    dock.methods.tuning.unfold()
    dock.methods.form.control("size").value = 5
    user.press(dock.methods.add)
    dock.others.tick([other])
    dock.densities.value, dock.seed.value, dock.seeds.value = "20, 40", 7, 2
    user.press(dock.sweep)

    entries = ["median", ("median", {"size": 5})]
    runs = [(image, seed) for image in (photo(32), other.data) for seed in (7, 8)]
    rows = [row for i, seed in runs for row in impulse.compare(i, entries, [0.2, 0.4], rng=seed)]
    values = np.array([row["psnr"] for row in rows]).reshape(4, 2, 2)[..., 1]
    axes = dock.plot.canvas.figure.axes[0]
    assert_allclose(axes.lines[1].get_ydata(), values.mean(0))
    top = axes.collections[1].get_paths()[0].vertices[:, 1].max()
    assert_allclose(top, max(values.mean(0) + values.std(0, ddof=1)))
    axes.figure.canvas.draw()
    assert axes.get_window_extent().width > 150
    table = choose_file(tmp_path / "sweep.csv")
    user.press(dock.exports.csv)
    named = [(row["method"], row["image"], row["seed"]) for row in read_csv(table)]
    assert (len(named), named[-1]) == (16, ("median(size=5)", "other", "8"))
