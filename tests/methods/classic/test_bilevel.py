"""The published bilevel filters, against slow transcriptions of their definitions."""

from collections import Counter

import numpy as np
import pytest
from images import drawing, flipped
from literal_pages import INK, run, windows
from scipy import ndimage

import napari_impulse as impulse
from napari_impulse._methods.table import METHODS

BILEVEL = [name for name, method in METHODS.items() if method.images == "bilevel"]


def core_of(y, x, size):
    return slice(max(y + 1, 0), y + size - 1), slice(max(x + 1, 0), x + size - 1)


def ring_fills(window, colour):
    size = len(window)
    ring = [value == colour for turn in range(4) for value in np.rot90(window, turn)[0, :-1]]
    runs = sum(ring[at] and not ring[at - 1] for at in range(len(ring))) + all(ring)
    count, corners = sum(ring), sum(ring[:: size - 1])
    return runs == 1 and (count > 3 * size - 4 or (count == 3 * size - 4 and corners == 2))


@pytest.mark.parametrize("size", [3, 4, 5])
def test_kfill(size):
    page = INK.repeat(size - 2, 0).repeat(size - 2, 1)[:30, :30]
    expected = page.copy()
    for colour in [False, True] * 2:
        for y, x, window in windows(expected, size, size - 2):
            if np.all(window[1:-1, 1:-1] != colour) and ring_fills(window, colour):
                expected[core_of(y, x, size)] = colour
    assert np.any(expected != page)
    np.testing.assert_array_equal(run(page, "kfill", size=size, passes=2), expected)


@pytest.mark.parametrize("size", [3, 4, 5])
def test_enhanced_kfill(size):
    votes = np.zeros(INK.shape)
    for y, x, window in windows(INK, size, size - 2):
        by_ring = int(ring_fills(window, True)) - int(ring_fills(window, False))
        votes[core_of(y, x, size)] += by_ring or np.sign(window[1:-1, 1:-1].mean() - 0.5)
    expected = np.where(votes == 0, INK, votes > 0)
    np.testing.assert_array_equal(run(INK, "enhanced_kfill", size=size), expected)


@pytest.mark.parametrize("size", [2, 3])
def test_morphology(size):
    square, padded = np.ones((size, size)), np.pad(INK, 8, mode="reflect")
    expected = ndimage.binary_closing(ndimage.binary_opening(padded, square), square)[8:-8, 8:-8]
    np.testing.assert_array_equal(run(INK, "morphology", size=size), expected)


@pytest.mark.parametrize(("speck_size", "diagonal"), [(1, True), (4, True), (4, False), (90, True)])
def test_components(speck_size, diagonal):
    expected = INK.copy()
    for colour in (True, False):
        labels, count = ndimage.label(expected == colour, np.ones((3, 3)) if diagonal else None)
        for label in range(1, count + 1):
            if np.sum(labels == label) <= speck_size:
                expected[labels == label] = not colour
    result = run(INK, "components", speck_size=speck_size, diagonal=diagonal)
    np.testing.assert_array_equal(result, expected)


@pytest.mark.parametrize("neighbours", [8, 12])
def test_dude(neighbours):
    ink, rate = flipped(~drawing((50, 60)), 0.05), 0.1
    distance = np.square(np.indices((5, 5)) - 2).sum(axis=0)
    context = (distance > 0) & (distance <= (2 if neighbours == 8 else 4))
    counts = Counter((w[context].tobytes(), w[2, 2]) for *_, w in windows(ink, 5, 0))
    expected = ink.copy()
    for y, x, window in windows(ink, 5, 2):
        same, other = (counts[window[context].tobytes(), window[2, 2] ^ flip] for flip in (0, 1))
        expected[y + 2, x + 2] ^= same < 2 * rate * (1 - rate) * (same + other)
    result = run(ink, "dude", neighbours=neighbours, flip_rate=rate)
    np.testing.assert_array_equal(result, expected)


def test_line_tracking_deletes_only_short_lines_and_spurs():
    page = np.zeros((30, 30), bool)
    page[3, 3:8] = page[20:26, 4:26] = True
    page[range(6, 16), range(14, 24)] = True
    noisy = page.copy()
    noisy[8, 3:7] = noisy[16:20, 8] = noisy[0, 28:] = noisy[12, 4] = True
    noisy[22, 10:13] = False
    np.testing.assert_array_equal(run(noisy, "line_tracking", length=4), page)
    assert not run(noisy, "kfill")[3, 3]


@pytest.mark.parametrize("name", BILEVEL)
def test_the_defaults_remove_most_flips(name):
    page = drawing((200, 200))
    noisy = flipped(page, 0.05, seed=1)
    assert np.sum(run(noisy, name) != page) < 0.4 * np.sum(noisy != page)


@pytest.mark.parametrize("name", [*BILEVEL, "despeckle"])
def test_a_missing_pixel_does_not_pass_for_paper(name):
    page = np.zeros((60, 60), np.float32)
    page[10:40, 10:40] = 1
    page[20:30:2, 15:35] = np.nan
    np.testing.assert_array_equal(run(page, name)[12:38, 12:38], page[12:38, 12:38])


@pytest.mark.parametrize("name", BILEVEL)
def test_a_grey_image_is_refused_with_advice(name):
    with pytest.raises(impulse.ImpulseError, match="threshold it first"):
        run(np.arange(81).reshape(9, 9), name)


FORMS = {
    "booleans": lambda ink: ink,
    "true stored as 255": lambda ink: (~ink * np.uint8(255)).view(bool),
    "signed": lambda ink: np.where(ink, -128, 127).astype("i1"),
    "foreign byte order": lambda ink: np.where(ink, 4000, 7).astype(">u2"),
    "column by column": lambda ink: np.asfortranarray(np.where(ink, 1, 2**32 - 1).astype("u4")),
    "channels last": lambda ink: np.dstack([ink, ~ink]) * np.uint8(255),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["despeckle", "morphology"])
def test_writing_the_ink_equals_comparing_every_pixel(name, form):
    page = FORMS[form](flipped(~drawing((280, 2100)), 0.05))
    axes = {"channel_axis": -1} if page.ndim == 3 else {}
    direct = impulse.denoise(page, name, **axes)
    compared = impulse.denoise(page, name, protect=np.zeros(page.shape, bool), **axes)
    assert set(np.unique(direct.noise_map)) == {0, 1, 2}
    np.testing.assert_array_equal(direct.image, compared.image)
    np.testing.assert_array_equal(direct.noise_map, compared.noise_map)
