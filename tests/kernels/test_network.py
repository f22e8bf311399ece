"""The network runner."""

from itertools import pairwise

import numpy as np
import pytest

from napari_impulse._kernels.network import Network, load_network

RNG = np.random.default_rng(0)
NETWORK = Network(tuple(RNG.normal(size=(a + 1, b)).astype("f4") for a, b in pairwise((9, 7, 1))))


@pytest.mark.parametrize("count", [0, 1, 12, 50])
def test_it_is_a_chain_of_products_and_rectifiers(count):
    rows = np.random.default_rng(count).normal(size=(count, 9)).astype("f4")
    first, last = NETWORK.layers
    expected = (rows @ first[:-1] + first[-1]).clip(0) @ last[:-1, 0] + last[-1, 0]
    np.testing.assert_allclose(NETWORK(rows), expected, atol=1e-4)


def test_it_survives_saving(tmp_path):
    NETWORK.save(tmp_path / "network.npz")
    loaded = load_network(tmp_path / "network.npz")
    assert [each.tolist() for each in loaded.layers] == [each.tolist() for each in NETWORK.layers]
