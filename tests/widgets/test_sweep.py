from exported import read_csv
from images import photo
from matplotlib.colors import to_hex
from napari.utils.theme import get_theme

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
