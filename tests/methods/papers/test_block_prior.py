"""block_prior, against a slow transcription of its definition."""

from collections import Counter

import numpy as np
import pytest
from images import drawing
from literal_pages import INK, run, windows

import napari_impulse as impulse


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_block_prior(size):
    rate, training = 0.12, ~drawing((40, 40), seed=1)
    counts = Counter(tuple(window.flat) for *_, window in windows(training, size, 0))
    weight = np.minimum(np.arange(size) + 1, size - np.arange(size))
    votes = np.zeros(np.add(INK.shape, 2 * size))
    for y, x, window in windows(INK, size, size - 1):
        known = {tuple(window.flat): 0.5, **counts}
        blocks = np.array(list(known))
        distance = np.sum(blocks != window.ravel(), axis=1)
        chance = rate**distance * (1 - rate) ** (size**2 - distance) * list(known.values())
        # Equally probable blocks may be taken in any order, so their pixels are not compared.
        best = blocks[np.isclose(chance, chance.max(), rtol=1e-9, atol=0)].mean(axis=0)
        vote = np.where(best % 1, np.nan, 2 * best - 1).reshape(size, size)
        votes[y + size :, x + size :][:size, :size] += np.outer(weight, weight) * vote
    votes = votes[size:-size, size:-size]
    settled = np.isfinite(votes)
    result = run(INK, "block_prior", prior=impulse.train_prior(training, size), flip_rate=rate)
    assert settled.mean() > 0.5
    np.testing.assert_array_equal(result[settled], np.where(votes == 0, INK, votes > 0)[settled])
