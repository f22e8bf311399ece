import numpy as np

from napari_impulse._api.results import Result
from napari_impulse._document.cleaner import Task, run_of
from napari_impulse._document.cleaning import Cleaning
from napari_impulse._document.document import Channel
from napari_impulse._document.settings import CleaningSettings
from napari_impulse._document.spots import MOST_PIXELS, find_spots


def zeroed(data, rgb=False):
    """The cleaning that sets every pixel to 0."""
    channel = Channel(name="a", data=data, rgb=rgb, channel_axis=-1 if rgb else None)
    result = Result(0 * data, (data > 0).astype(np.uint8), "median", {})
    task = Task(channel, channel.everything, CleaningSettings())
    return Cleaning(channel, (run_of(task, data, result, (), lambda *_: None),))


def test_among_very_many_spots_the_largest_are_kept():
    before = np.zeros((2, 120, 120))
    before[:, ::2, ::2] = np.random.default_rng(0).permutation(7200).reshape(2, 60, 60) + 1
    spots = find_spots([zeroed(before)])
    assert [spot.before for spot in spots.found] == list(range(7200, 7200 - MOST_PIXELS, -1))
    assert not spots.complete


def test_a_track_is_one_spot():
    spots = find_spots([zeroed(np.diag([9.0, 1, 8, 1, 7, 0, 3]))])
    assert [spot.position for spot in spots.found] == [(0, 0), (6, 6)]


def test_a_spot_reaches_across_colours_and_channels():
    before = np.zeros((6, 6, 3))
    before[1:4, 2] = np.diag([5, 9, 7])
    for cleanings in ([zeroed(before, rgb=True)], [zeroed(before[..., n]) for n in range(3)]):
        assert [spot.position for spot in find_spots(cleanings).found] == [(2, 2)]
