import csv
from html.parser import HTMLParser

import numpy as np
import pytest
from images import photo, salted
from matplotlib.figure import Figure

import napari_impulse as impulse
from napari_impulse._api.trials import run_trials
from napari_impulse._core.layout import Layout
from napari_impulse._report.html import write_report
from napari_impulse._report.pictures import Crop, triptych
from napari_impulse._report.plots import draw_sweep
from napari_impulse._report.spread import over_runs
from napari_impulse._report.tables import cell_text, write_csv


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", ["=1+1", "+a", "-2", "@SUM(A1)", " =A1", "\tx"])
def test_csv_keeps_names_from_running_as_formulas(tmp_path, name):
    write_csv(tmp_path / "t.csv", [{"layer": name, "value": -1.5}, {"layer": 'Größe, "1"\n'}])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [["layer", "value"], [f"'{name}", "-1.5"], ['Größe, "1"\n', ""]]


def test_html_is_self_contained_and_keeps_names_as_text(tmp_path):
    name = '<script>alert("Größe")</script>'
    trials = run_trials(salted(photo(), 0.2), ["median", "kfill"], reference=photo())
    trials[0].label = name
    sweep = impulse.compare(photo(), ["median"], [0.1, 0.5])
    write_report(tmp_path / "r.html", name, trials=trials, sweep=sweep, facts={"Layer": name})
    page = Page(tmp_path / "r.html")
    assert not {"script", "link"} & {tag for tag, _ in page.tags}
    sources = [attributes["src"] for _, attributes in page.tags if "src" in attributes]
    assert len(sources) == 5
    assert all(source.startswith("data:image/png") for source in sources)
    for expected in (name, "size=3", impulse.__version__, "PSNR (dB)", "for bilevel images"):
        assert expected in page.text
    noisy = impulse.evaluate(photo(), salted(photo(), 0.2))["psnr"]
    assert f"noisy input{cell_text(trials[0].baseline['mse'])}{noisy:.4g}" in page.text
    assert impulse.methods()["median"].citation in page.text


def test_sweep_draws_a_line_for_each_method_in_each_panel():
    rows = impulse.compare(photo(), ["median", "fusion"], [0.5, 0.1])
    figure = Figure()
    draw_sweep(figure, rows)
    assert [len(axes.lines) for axes in figure.axes] == [2] * 5 + [0]
    expected = [[10, rows[3]["psnr"]], [50, rows[1]["psnr"]]]
    assert figure.axes[0].lines[1].get_xydata().tolist() == expected


def test_an_ief_of_zero_is_left_out_of_the_logarithmic_plot():
    figure = Figure()
    draw_sweep(figure, impulse.compare(photo(), ["median"], [0, 0.3]), metrics=("ief",))
    axes = figure.axes[0]
    heights = axes.yaxis.get_transform().transform(axes.lines[0].get_ydata())
    assert np.isfinite(heights).tolist() == [False, True]


def test_crop_finds_the_changes_and_marks_exactly_those():
    clean = np.full((2, 300, 400, 3), 50, np.uint8)
    noisy, noise_map = clean.copy(), np.zeros_like(clean)
    noisy[1, 290, 20, 2], noise_map[1, 290, 20, 2] = 255, 1
    crop = Crop.middle_plane(Layout.of(clean.shape, -1)).busiest(noise_map, 64)
    overlay = triptych(crop, noisy, clean, noise_map)["Changed pixels"]
    assert overlay.shape == (64, 64, 3)
    marked = np.argwhere(overlay[..., 0] != overlay[..., 2])
    assert (marked + [part.start for part in crop.window]).tolist() == [[290, 20]]


def test_runs_give_a_mean_and_spread_unless_one_failed():
    runs = [
        ("a", {"psnr": 30.0}),
        ("a", {"psnr": 32.0}),
        ("b", {"psnr": 50.0}),
        ("b", {"error": "No."}),
    ]
    runs += [("c", {"psnr": np.inf}), ("c", {"psnr": 40.0})]
    rows = [each.row for each in over_runs([{"method": m, "density": 0.1} | r for m, r in runs])]
    assert [row.get("psnr") for row in rows] == ["31 ± 1.4", None, np.inf]
    assert rows[1]["error"] == "No."
