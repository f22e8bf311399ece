"""The predictors behind random_valued, against plain loops."""

import itertools

import numpy as np
import pytest
from images import photo

from napari_impulse._kernels.blur import blur
from napari_impulse._methods.random_valued import impulses, kriging, leave_one_out, nonlocal_means

SIDE = 24
PIXELS = [(0, 0), (0, 11), (7, 23), (12, 12), (15, 8), (23, 23)]


@pytest.fixture
def planes():
    rng = np.random.default_rng(0)
    guide = (photo(64)[-SIDE:, -SIDE:] / 255).astype("f4")
    values = guide + rng.normal(0, 0.02, guide.shape).astype("f4")
    return values, rng.uniform(0.1, 1, guide.shape).astype("f4"), guide


def around(pixel, radius):
    """The other pixels of the plane in a square window, nearest first."""
    spans = (range(max(at - radius, 0), min(at + radius + 1, SIDE)) for at in pixel)
    others = [other for other in itertools.product(*spans) if other != pixel]
    return sorted(others, key=lambda other: np.sum(np.subtract(other, pixel) ** 2))


def kriged(values, trust, guide, pixel):
    tensors = kriging.structure_tensor(guide, 1.0, leave_one_out._TENSOR_SIGMA)
    yy, xy, xx = (float(plane[pixel]) for plane in tensors)
    extra = kriging._LEAST_ISOTROPY * (yy + xx) + kriging._FLAT_GRADIENT
    metric = np.array([[yy + extra, xy], [xy, xx + extra]])
    metric /= np.sqrt(np.linalg.det(metric)) * leave_one_out._RANGE**2

    def covariance(first, second):
        step = np.subtract(first, second)
        distance = np.sqrt(step @ metric @ step)
        return max(1 - distance, 0) ** 4 * (4 * distance + 1)

    trusted = [other for other in around(pixel, 5) if trust[other] > leave_one_out._LEAST_TRUST]
    used = trusted[: leave_one_out.NEIGHBOURS]
    known, chance = (np.array([plane[other] for other in used], float) for plane in (values, trust))
    matrix = np.array([[covariance(first, second) for second in used] for first in used])
    matrix += np.diag(leave_one_out._NUGGET + leave_one_out._DOUBT * (1 - chance) / chance)
    bordered = np.pad(matrix, (0, 1), constant_values=1)
    bordered[-1, -1] = 0
    target = [*(covariance(other, pixel) for other in used), 1]
    weights = np.linalg.solve(bordered, target)
    scale = known @ np.linalg.inv(bordered)[:-1, :-1] @ known / (len(used) - 1)
    return weights[:-1] @ known, (1 - weights @ target + leave_one_out._NUGGET) * scale


@pytest.mark.parametrize("pixel", PIXELS)
def test_neighbours_predict_by_ordinary_kriging(planes, pixel):
    mean, variance = leave_one_out.predict_from_neighbours(*planes, 1.0)
    expected_mean, expected_variance = kriged(*planes, pixel)
    assert mean[pixel] == pytest.approx(expected_mean, abs=1e-4)
    assert variance[pixel] == pytest.approx(expected_variance, rel=0.01)


def test_with_no_trusted_neighbour_the_guide_stands(planes):
    values, trust, guide = planes
    mean, variance = leave_one_out.predict_from_neighbours(values, 0 * trust, guide, 1.0)
    np.testing.assert_array_equal(mean, guide)
    assert np.isfinite(variance).all()


@pytest.mark.parametrize("pixel", PIXELS)
def test_look_alikes_are_weighted_by_their_patches(planes, pixel):
    values, trust, guide = planes
    window = blur(np.pad(np.ones((1, 1)), 8), nonlocal_means.PATCH_SIGMA)
    window[8, 8] = 0
    patches = np.lib.stride_tricks.sliding_window_view(np.pad(guide, 8, "reflect"), window.shape)
    others = [
        other
        for other in around(pixel, nonlocal_means.SEARCH)
        if np.sum(np.subtract(other, pixel) ** 2) <= nonlocal_means.SEARCH**2 + 1
    ]
    mismatch = np.array([np.sum(window * (patches[o] - patches[pixel]) ** 2) for o in others])
    mismatch += 1e-4
    weights = np.array([trust[other] for other in others]) / mismatch**5
    votes = np.array([values[other] for other in others], float)
    mean = np.average(votes, weights=weights)
    spread, usual = (np.average(x, weights=weights) for x in ((votes - mean) ** 2, mismatch))

    found = nonlocal_means.predict_from_patches(*planes, 1e-4)
    assert [plane[pixel] for plane in found] == pytest.approx([mean, spread, usual], rel=1e-3)


@pytest.mark.parametrize("pixel", PIXELS)
def test_votes_are_summed_over_the_window(planes, pixel):
    values, trust, _ = planes
    votes, voters = np.zeros((2, SIDE, SIDE), "f4")
    impulses._count_votes(np.pad(values, 3), np.pad(trust, 3), 3, votes, voters)
    others = around(pixel, 3)
    distances = [(values[o] - values[pixel]) / impulses.AGREEMENT_WIDTH for o in others]
    weights = np.array([trust[other] for other in others])
    assert voters[pixel] == pytest.approx(weights.sum(), rel=1e-5)
    assert votes[pixel] == pytest.approx(weights @ (1 + np.square(distances)) ** -2, rel=1e-4)
