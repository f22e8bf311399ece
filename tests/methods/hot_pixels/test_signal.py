"""Real signal stays, however sharp."""

import numpy as np
import pytest
from detector_frames import cells, exposed, lattice, spot
from PIL import Image, ImageDraw
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._engine.survey import survey_plane
from napari_impulse._methods.hot_pixels import detector
from napari_impulse._methods.hot_pixels.settings import DetectorSettings


def photons(seed=0):
    rng = np.random.default_rng(seed)
    return rng.gamma(2 * rng.poisson(0.01 + 0.3 * cells((256, 256), seed)), 30).astype(np.uint16)


@pytest.mark.parametrize("seed", range(3))
def test_the_photons_of_a_dim_confocal_frame_stay(seed):
    image = photons(seed)
    assert impulse.denoise(image).image.sum() > 0.998 * image.sum()


def test_the_guard_holds_when_the_network_is_wrong(monkeypatch):
    monkeypatch.setattr(detector, "log_odds", lambda _, places, *more: np.full(places.size, 9.0))
    scene, hot = cells((256, 256)), lattice((256, 256), 41)
    glints = (scene > 0.8) & (np.random.default_rng(0).random(scene.shape) < 0.02) & ~hot
    result = impulse.denoise(exposed(100 + 100 * scene + 300 * glints + 3000 * hot))
    assert result.noise_map[hot].all()
    assert np.mean(result.noise_map[glints] != 0) < 0.05
    assert any("kept as signal" in hint for hint in result.hints)


def test_grainy_diffraction_rings_stay():
    rng = np.random.default_rng(0)
    radius = np.hypot(*(np.indices((256, 256)) - 120.3))
    rings = sum(np.exp(-((radius - at) ** 2) / (2 * 0.7**2)) for at in (40, 75, 110))
    image = rng.poisson(40 + 2000 * rings * rng.gamma(2, 0.5, rings.shape))
    assert impulse.denoise(image).signal_removed < 0.001


def test_lettering_stays():
    canvas = Image.fromarray((40 + 150 * cells((200, 240))).astype(np.uint8))
    pen = ImageDraw.Draw(canvas)
    pen.rectangle((0, 160, 240, 200), 0)
    pen.fontmode = "1"
    pen.text((5, 165), "EHT = 5.00 kV   WD = 8.1 mm\nTime: 12:41:07   Signal A = SE2", 255)
    image = np.array(canvas)
    image[:160] += np.random.default_rng(0).integers(0, 12, (160, 240), np.uint8)
    assert not impulse.detect(image).any()


def test_a_label_image_keeps_its_crumbs_but_not_a_hot_pixel():
    image = ndimage.label(cells() > 0.2)[0].astype(np.uint16)
    image[lattice(image.shape)] = 2
    assert not impulse.detect(image).any()
    image[3, 3] = 4000
    assert np.argwhere(impulse.detect(image)).tolist() == [[3, 3]]


def test_narrow_spots_stay_among_hot_pixels():
    rng, hot = np.random.default_rng(0), lattice((160, 160), 40, 5)
    places = np.argwhere(lattice((160, 160), 20, 15)) + rng.uniform(-0.5, 0.5, (64, 2))
    light = 50 + sum(rng.uniform(150, 1500) * spot(hot.shape, *at, 0.75) for at in places)
    np.testing.assert_array_equal(impulse.detect(exposed(light + 700 * hot)) != 0, hot)


def spectra(rows):
    bands = np.arange(400)
    peaks = sum(np.exp(-((bands - at) ** 2) / (2 * 1.5**2)) for at in (60, 170.5, 300))
    return exposed(80 + np.random.default_rng(0).uniform(200, 3000, (*rows, 1)) * peaks)


@pytest.mark.parametrize("rows", [(1,), (12,), (6, 12)])
def test_spectra_lose_their_spikes_and_keep_their_peaks(rows):
    image, spikes = spectra(rows), np.zeros((*rows, 400), bool)
    spikes[..., 0, 100] = spikes[..., -1, 240:242] = True
    image[spikes] += 2500
    np.testing.assert_array_equal(impulse.detect(image) != 0, spikes)


def test_a_spectrum_may_be_a_column():
    image = spectra((1,)).T.copy()
    image[100] += 2500
    assert np.argwhere(impulse.detect(image)).tolist() == [[100, 0]]


def test_the_detector_says_why_it_kept_a_pixel():
    image = exposed(100 + 3000 * spot((64, 64), 20, 20, 0.9))
    image[40, 40] = image[50:52, 10:12] = 3000
    survey = survey_plane(image, with_lines=True)
    explain = detector.Detector(survey, DetectorSettings(max_cluster=3)).explain
    assert "repaired" in explain(image, 40, 40)
    assert "screen" in explain(image, 5, 50)
    assert "network" in explain(image, 20, 20)
    assert "too large" in explain(image, 50, 10)
