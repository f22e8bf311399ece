import numpy as np
import pytest
from images import salted, scene

import napari_impulse as impulse
from napari_impulse._engine import tiling
from napari_impulse._kernels.levels import Levels
from napari_impulse._methods.papers.local_global.solid_blocks import true_extremes
from napari_impulse._methods.table import METHODS


@pytest.mark.parametrize("shape", [(1, 1), (700, 30), (1100, 2100), (3, 5000)])
@pytest.mark.parametrize("cell", sorted({method.tile_shape for method in METHODS.values()}))
def test_tiles_cover_a_plane_once_and_never_cross_a_block(shape, cell):
    covered = np.zeros(shape, np.uint8)
    for tile in tiling.tiles(shape, cell):
        covered[tile] += 1
        blocks = tiling.grid(shape, tiling.BLOCK_SHAPE)
        assert sum(tiling.overlap(tile, block) is not None for block in blocks) == 1
    assert (covered == 1).all()


@pytest.mark.parametrize("name", ["nef", "peak_valley", "mdwf", "local_global"])
def test_bands_do_not_change_a_whole_plane_filter(name, monkeypatch):
    noisy = salted(scene((200, 30)), 0.7)
    whole = impulse.denoise(noisy, name).image
    monkeypatch.setattr(tiling, "_CACHED_PIXELS", 300)
    np.testing.assert_array_equal(impulse.denoise(noisy, name).image, whole)


@pytest.mark.parametrize("density", [0.05, 0.3])
def test_bands_do_not_change_which_areas_are_solid(density, monkeypatch):
    areas = np.kron(np.random.default_rng(0).choice([0, 128, 255], (100, 5)), np.ones((7, 7), "u1"))
    plane = salted(areas.astype(np.uint8), density).astype(np.float32)
    arguments = plane, Levels(0, 255), density / 2, density / 2
    whole = true_extremes(*arguments)
    assert whole.any()
    monkeypatch.setattr(tiling, "_CACHED_PIXELS", 300)
    np.testing.assert_array_equal(true_extremes(*arguments), whole)
