"""Each mark is judged by the dirt of its own page."""

import numpy as np
import pytest
from pages import motes, share_gone, typeset
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._methods.despeckle.components import LEFT, TOP
from napari_impulse._methods.despeckle.ink_map import InkMap
from napari_impulse._methods.despeckle.letters import Letters
from napari_impulse._methods.despeckle.local_dirt import LocalDirt
from napari_impulse._methods.despeckle.marks import MASS, Marks
from napari_impulse._methods.despeckle.zones import CELL, Zones

INK = typeset(42) > 0.5
LABELS = ndimage.label(INK, np.ones((3, 3)))[0]
AREAS = np.bincount(LABELS.ravel())[LABELS] * INK
GAPS = ndimage.distance_transform_edt(AREAS < 50)


def marked(ink, **params):
    return impulse.detect(~ink, "despeckle", **params) != 0


def between_the_lines(area, count, clearance=6):
    """Blobs that differ from dust only in that they keep to the print."""
    return motes(INK, (area,), count, clearance, allowed=GAPS < 16)


def toner(height, seed=0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=INK.shape), 1)
    return field > height * field.std()


def zones_of(ink):
    ink_map = InkMap.bilevel(ink)
    return Zones.of(Marks.of(ink_map, 40), Letters.of(ink_map))


@pytest.mark.parametrize("area", [12, 30])
def test_unknown_signs_stay_though_the_page_has_dust_of_another_size(area):
    signs = between_the_lines(area, 60) > 0
    dust = motes(INK | signs, (3,), 80)
    found = marked(INK | signs | (dust > 0))
    assert share_gone(dust, found) >= 0.9
    assert not found[INK | signs].any()


def test_specks_beside_print_go_only_where_open_paper_has_them_too():
    specks = between_the_lines(6, 40, clearance=11)
    elsewhere = motes(INK, (6,), 150) > 0
    assert share_gone(specks, marked(INK | (specks > 0))) <= 0.1
    found = marked(INK | (specks > 0) | elsewhere)
    assert share_gone(specks, found) >= 0.7
    assert not found[INK].any()


def test_a_blot_of_toner_in_the_margin_does_not_put_the_signs_at_risk():
    signs = between_the_lines(12, 60) > 0
    page = INK | signs
    page[600:680, 100:200] |= toner(1.5)[600:680, 100:200]
    assert not marked(page)[INK | signs].any()


def test_a_haze_of_toner_goes_and_the_levels_stay_in_order():
    dirt = toner(2.5)
    cautious, balanced, thorough = (
        marked(INK | dirt, cleaning=level) for level in ("cautious", "balanced", "thorough")
    )
    assert np.all(cautious <= balanced)
    assert np.all(balanced <= thorough)
    assert cautious.sum() < balanced.sum() < thorough.sum()
    assert balanced[dirt & ~INK & (GAPS > 6)].mean() > 0.85
    assert not balanced[AREAS >= 10].any()


@pytest.mark.parametrize("bottom", [308, 312, 316, 320])
def test_what_a_crop_leaves_of_a_line_stays(bottom):
    crop = np.s_[:bottom]
    dust = motes(INK[crop], count=20) > 0
    assert not marked(INK[crop] | dust)[INK[crop]].any()


def test_tiles_do_not_change_a_dirty_page(monkeypatch):
    page = INK | toner(2.5)
    expected = marked(page)
    whole = tuple(slice(0, side) for side in INK.shape)
    monkeypatch.setattr("napari_impulse._engine.job.tiles", lambda *_: [whole])
    np.testing.assert_array_equal(marked(page), expected)


def test_only_a_page_with_much_left_gets_a_hint():
    def hints(ink, cleaning):
        return impulse.denoise(~ink, "despeckle", cleaning=cleaning).hints

    assert not hints(INK, "cautious")
    assert not hints(INK | (between_the_lines(6, 20) > 0), "balanced")
    assert any("Thorough" in hint for hint in hints(INK | toner(2.2), "cautious"))
    assert not any("Thorough" in hint for hint in hints(INK | toner(2.2), "thorough"))


def test_the_distances_to_print_are_scipys():
    zones = zones_of(INK[:301, :402])
    distances = zones.distances[1]
    assert distances.shape == (76, 101)
    expected = ndimage.distance_transform_cdt(distances > 0, "chessboard")
    np.testing.assert_array_equal(distances, expected.clip(max=2 * zones.reach + 1))


def test_the_marks_nearby_are_counted_by_zone_and_likeness():
    zones = zones_of((INK | toner(2.7))[:300, :400])
    small = zones.marks.small
    places = zones.marks.components.table[small][:, [TOP, LEFT]]
    colours, masses = zones.cells_of(small)[0], zones.marks.shapes[small, MASS]
    near = np.abs(places[:, None] - places).max(2) <= 16 * CELL
    near &= (colours[:, None] == colours) & ~np.eye(len(small), dtype=bool)
    like = near & (np.abs(np.log(masses[:, None] / masses)) < np.log(1.7001))
    dirt, beside = LocalDirt.around(zones, small), zones.beside_print(small)
    np.testing.assert_array_equal(dirt.all_in_open, (near & ~beside).sum(1))
    np.testing.assert_array_equal(dirt.all_beside_print, (near & beside).sum(1))
    np.testing.assert_array_equal(dirt.similar_in_open, (like & ~beside).sum(1))
    np.testing.assert_array_equal(dirt.similar_beside_print, (like & beside).sum(1))
