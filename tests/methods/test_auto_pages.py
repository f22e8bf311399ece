import numpy as np
import pytest
from images import salted
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pages import motes, scanned, typeset
from scipy import ndimage
from skimage import data

import napari_impulse as impulse
from napari_impulse._api.held_out import spoil_clean_pixels
from napari_impulse._engine.survey import survey_plane
from napari_impulse._methods.auto import choice, diagnosis
from napari_impulse._samples import SAMPLES

INK = typeset(28, 1)


def run(image):
    return impulse.denoise(image, channel_axis=-1 if image.shape[-1] == 3 else None)


def particles(count, sigma):
    rng = np.random.default_rng(0)
    points = rng.random((400, 400)) < count / 400**2
    shade = ndimage.gaussian_filter(points * 2 * np.pi * sigma**2, sigma)
    return 200 * np.exp(-1.5 * shade) + rng.normal(0, 3, shade.shape)


def micrograph_with_a_data_bar():
    image = particles(200, 1.5) * 0.7
    image[-70:] = scanned(INK)[55:125, 50:450]
    return image


def scatter_plots():
    figure = Figure(layout="tight")
    for axes in figure.subplots(2, 2).flat:
        axes.plot(*np.random.default_rng(0).normal(size=(2, 60)), "k.", markersize=3)
        axes.set(title="Intensity against area", xlabel="area (pixels)", ylabel="intensity")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]


@pytest.mark.parametrize("colour", [False, True])
def test_a_dusty_page_goes_to_despeckle_and_can_be_repeated(colour):
    dusty = scanned(INK, motes(INK), colour)
    result = run(dusty)
    assert (result.method, result.noise.kind) == ("despeckle", "dust")
    assert result.summary.startswith("Dust on a page")
    again = impulse.denoise(dusty, result.method, **result.params)
    np.testing.assert_array_equal(again.image, result.image)


def test_a_clean_page_is_left_alone():
    result = run(scanned(INK))
    assert (result.method, result.noise.kind) == ("despeckle", "none")
    assert not result.noise_map.any()


def test_a_book_may_have_a_blank_page():
    book = np.stack([scanned(ink, motes(INK)) for ink in (INK, 0 * INK, INK)])
    assert impulse.estimate_noise(book).kind == "dust"


@pytest.mark.parametrize("density", [0.005, 0.2])
def test_a_page_under_salt_and_pepper_goes_to_salt_pepper(density):
    assert run(salted(scanned(INK), density)).method == "salt_pepper"


@pytest.mark.parametrize(
    "make",
    [
        lambda: particles(100, 1.2),
        lambda: particles(2000, 1.5),
        lambda: particles(600, 2)[..., None] * (1, 0.9, 0.7),
        micrograph_with_a_data_bar,
        scatter_plots,
        data.chelsea,
        data.immunohistochemistry,
    ],
)
def test_other_images_with_dark_dots_are_no_pages(make):
    assert run(make()).method != "despeckle"


def test_the_sample_loses_most_of_its_dust_and_none_of_its_print():
    clean, dusty = SAMPLES["dusty_scan"].load()
    result = run(dusty)
    assert not result.noise_map[clean.mean(2) < 160].any()
    assert np.sum(clean - 40.0 > result.image) < 0.5 * np.sum(clean - 40.0 > dusty)


def test_pixels_held_out_of_a_dusty_page_are_darkened():
    dusty = scanned(INK, motes(INK))
    spoiled, where = spoil_clean_pixels(dusty, {}, lambda *_: None)
    assert np.median(spoiled[where] - dusty[where].astype(int)) < 0


def test_a_page_in_doubt_is_cleaned_with_a_caution(monkeypatch):
    noisy, said = SAMPLES["dusty_scan"].load()[1][:400, :400], {}
    for chance in (0.6, 0.99):
        chances = dict.fromkeys(diagnosis.KINDS, 0.0) | {"page": chance, "frame": 1 - chance}
        monkeypatch.setattr(choice, "diagnose", lambda *_, chances=chances: chances)
        result = impulse.denoise(noisy, channel_axis=-1)
        assert (result.method, result.noise_map.any()) == ("despeckle", True)
        said[chance] = any("may be none" in caution for caution in result.cautions)
    assert said == {0.6: True, 0.99: False}


def test_a_diagnosis_in_doubt_is_the_same_however_the_image_is_turned(monkeypatch):
    monkeypatch.setattr(diagnosis, "_PLAINLY_NOT", -1)
    plane = SAMPLES["dusty_scan"].load()[1][:300, :420, 1]
    upright, turned = (diagnosis.diagnose(survey_plane(each)) for each in (plane, np.rot90(plane)))
    assert turned == pytest.approx(upright, abs=1e-5)
