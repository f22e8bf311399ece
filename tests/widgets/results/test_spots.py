import numpy as np

from napari_impulse._widgets.results.spots import MOST_PIXELS, find_spots


def test_among_very_many_spots_the_largest_are_kept():
    before = np.zeros((2, 120, 120))
    before[:, ::2, ::2] = np.random.default_rng(0).permutation(7200).reshape(2, 60, 60) + 1
    box = np.s_[0:2, 0:120, 0:120]
    spots = find_spots(before, 0 * before, before > 0, None, box, lambda done, total: None)
    assert [spot.before for spot in spots.found] == list(range(7200, 7200 - MOST_PIXELS, -1))
    assert not spots.complete


def test_a_track_is_one_spot():
    before = np.diag([9.0, 1, 8, 1, 7, 0, 3])
    spots = find_spots(before, 0 * before, before > 0, None, np.s_[10:17, 0:7], lambda *_: None)
    assert [spot.position for spot in spots.found] == [(10, 0), (16, 6)]


def test_a_colour_spot_reaches_across_rows():
    before = np.zeros((6, 6, 3))
    before[1:4, 2, 0] = 5, 9, 7
    spots = find_spots(before, 0 * before, before > 0, -1, np.s_[0:6, 0:6], lambda *_: None)
    assert [spot.position for spot in spots.found] == [(2, 2)]
