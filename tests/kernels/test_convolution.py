"""The convolutional runner, against plain NumPy."""

import os
import subprocess
import sys

import numpy as np
import pytest

from napari_impulse._kernels.convolution import layers
from napari_impulse._kernels.convolution.unet import load_unet
from napari_impulse._kernels.interpolation import learned
from napari_impulse._kernels.network import load_network
from napari_impulse._methods.random_valued import refinement


def convolved(values, layer):
    side = 3 if len(layer) - 1 == 9 * values.shape[2] else 1
    padded = np.pad(values.astype(float), [(side // 2,) * 2] * 2 + [(0, 0)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, (side, side), (0, 1))
    return np.moveaxis(windows, 2, -1).reshape(*values.shape[:2], -1) @ layer[:-1] + layer[-1]


def gated(values):
    signal, gate = np.split(values, 2, -1)
    return signal * gate.clip(-1, 1)


def folded(values):
    return np.concatenate([values[y::2, x::2] for y, x in np.ndindex(2, 2)], -1)


def unfolded(values):
    out = np.empty((2 * len(values), 2 * values.shape[1], values.shape[2] // 4))
    for (y, x), part in zip(np.ndindex(2, 2), np.split(values, 4, -1), strict=True):
        out[y::2, x::2] = part
    return out


def plain_unet(features, stored):
    entry, *body, filters, weighting, last = stored.layers
    given = folded(np.stack(features, -1))
    values, finer = convolved(given, entry), None
    while body:
        layer = body.pop(0)
        if len(layer) - 1 == 9 * values.shape[2]:
            values = values + convolved(gated(convolved(values, layer)), body.pop(0))
        elif finer is None:
            finer, values = values, convolved(folded(values), layer)
        else:
            values = finer + unfolded(convolved(values, layer))
    products = convolved(given, filters) * convolved(values, weighting)
    return np.moveaxis(unfolded(convolved(products, last)), -1, 0)


@pytest.mark.parametrize("shape", [(4, 4), (8, 28), (36, 12)])
@pytest.mark.parametrize("mode", [layers.SET, layers.ADD, layers.MULTIPLY, layers.GATE])
def test_a_convolution_meets_its_target_and_spares_the_frame(shape, mode):
    rng = np.random.default_rng(0)
    layer = rng.normal(size=(9 * 64 + 1, 64 if mode == layers.GATE else 32)).astype("f4") / 24
    source, out = layers.blank(*shape, 64), layers.blank(*shape, 32)
    source[1:-1, 1:-1], out[1:-1, 1:-1] = (rng.normal(size=(*shape, n)) for n in (64, 32))
    new, old = convolved(source[1:-1, 1:-1], layer), out[1:-1, 1:-1].copy()
    merge = {layers.ADD: old.__add__, layers.MULTIPLY: old.__mul__, layers.GATE: gated}
    expected = np.pad(merge.get(mode, np.asarray)(new), [(1, 1), (1, 1), (0, 0)])
    np.testing.assert_allclose(layers.Convolution.of(layer)(source, out, mode), expected, atol=2e-4)


@pytest.mark.parametrize("shape", [(1, 1), (16, 16), (21, 70)])
@pytest.mark.parametrize(
    ("path", "count"), [(learned.WEIGHTS_PATH, 4), (refinement.WEIGHTS_PATH, 8)]
)
def test_the_shipped_networks_run_as_written(path, count, shape):
    features = np.random.default_rng(0).normal(size=(count, *shape)).astype("f4") / 2
    whole = np.pad(features, [(0, 0), *((0, -side % 16) for side in shape)], "symmetric")
    expected = plain_unet(whole, load_network(path))[:, : shape[0], : shape[1]]
    tolerance = 1e-3 * max(np.abs(expected).max(), 1)
    np.testing.assert_allclose(load_unet(path)(list(features)), expected, atol=tolerance)


def test_a_processor_without_wide_vectors_gives_the_same(tmp_path):
    script = (
        "import sys, numpy; from napari_impulse._kernels.interpolation import learned;"
        "features = list(numpy.load(sys.argv[1]));"
        "numpy.save(sys.argv[1], learned.load_unet(learned.WEIGHTS_PATH)(features))"
    )
    features = np.random.default_rng(0).normal(size=(4, 32, 48)).astype("f4") / 2
    np.save(path := tmp_path / "features.npy", features)
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    subprocess.run([sys.executable, "-c", script, path], env=os.environ | plain, check=True)
    expected = load_unet(learned.WEIGHTS_PATH)(list(features))
    np.testing.assert_allclose(np.load(path), expected, atol=1e-3 * np.abs(expected).max())
