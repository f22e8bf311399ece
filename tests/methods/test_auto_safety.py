"""Whatever `auto` is given, a scene without noise never loses or gains much signal in silence."""

import numpy as np
import pytest
from PIL import Image
from simulator.chance import Chance
from simulator.diagnosis.graphics import graphic
from simulator.diagnosis.look_alikes import dark_objects, sparse_counts
from simulator.diagnosis.specimens import specimen
from simulator.frames import exposure
from skimage import data

import napari_impulse as impulse
from napari_impulse._methods.auto import choice
from napari_impulse._methods.auto.diagnosis import KINDS

UNSEEN = 10**6  # No network was trained on these seeds.
MUCH = 0.1  # In a small crop, a pixel or two can be several per cent of the signal.
SCENES = {
    "frames": lambda chance, shape: exposure(chance, shape)[0],
    "counts": sparse_counts,
    "objects": dark_objects,
    "specimens": specimen,
    "graphics": lambda chance, shape: graphic(
        chance, shape, [(Image.fromarray(data.chelsea()), 1)]
    ),
}


def clean_images(scene, count):
    """Each scene whole, as a crop, and as a stack of crops with one of its planes."""
    for seed in range(count):
        chance = Chance(UNSEEN + seed)
        image = SCENES[scene](chance, tuple(chance.integers(100, 240, 2).tolist()))
        side = chance.integers(24, 49)
        corners = chance.integers(0, np.subtract(image.shape, side) + 1, (3, 2))
        crops = np.stack([image[y : y + side, x : x + side] for y, x in corners])
        yield from ((seed, each) for each in (image, crops, crops[0]))


def changed(image, result):
    values = image.astype(float)
    signal = np.abs(values - np.median(values)).sum()
    return np.abs(result.image - values).sum() / (signal or 1)


@pytest.mark.parametrize("scene", SCENES)
def test_no_scene_is_ruined_in_silence(scene):
    results = [(seed, image, impulse.denoise(image)) for seed, image in clean_images(scene, 25)]
    silent = {
        (seed, result.summary): changed(image, result)
        for seed, image, result in results
        if not result.cautions
    }
    assert [case for case, share in silent.items() if share > MUCH] == []
    assert sum(share > 0.01 for share in silent.values()) <= 0.08 * len(results)


@pytest.mark.parametrize("kind", ["salt_pepper", "random_valued", "flip"])
def test_the_proofs_keep_counts_when_the_network_is_wrong(kind, monkeypatch):
    monkeypatch.setattr(
        choice, "diagnose", lambda *_: {each: float(each == kind) for each in KINDS}
    )
    for seed, image in clean_images("counts", 25):
        result = impulse.denoise(image)
        assert changed(image, result) < MUCH or result.cautions, (seed, result.summary)
        assert result.image.sum() <= 1.01 * image.sum(), (seed, result.summary)
