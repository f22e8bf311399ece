"""Train the networks of `hot_pixels` on simulated frames: python training/make_hot_pixel_weights.py

It needs PyTorch, one core and about 4 GB of memory.
"""

import numpy as np
from classifier import Examples, train
from scipy.special import expit
from simulator.chance import Chance
from simulator.frames import Frame
from simulator.hot_pixel_frames import hot_pixel_frames

from napari_impulse._kernels.network import Network
from napari_impulse._methods.hot_pixels.classifier import CAREFUL_PATH, QUICK_PATH
from napari_impulse._methods.hot_pixels.tile import Scale, ScaledTile

FIRST_SCENES, SCENES = 800, 22_000
QUICK, CAREFUL = (48, 16), (144, 96, 48)
QUICK_STEPS, CAREFUL_STEPS = 10_000, 22_000
DECAY = 0.3
PER_FRAME = 70
MOST_WEIGHT = 30
"""Of the hard pixels of one frame, so that no frame outweighs all others."""
CERTAIN_SIGMAS = 3.5
HARM_WEIGHT = 3000
"""The cost of taking out a frame's whole signal. Missing a lone defect costs up to 2.6."""


def examples_of(frame: Frame, chance: Chance, teacher: Network | None) -> Examples | None:
    """Some of the screened pixels: above all those that the teacher finds hard."""
    image = frame.image
    values = image[~np.isnan(image)]
    if not values.size or values.min() == values.max():
        return None
    # The statistics of a large plane comes from a sample, which most of its pixels are not in.
    sample = image[: len(image) // 2] if len(image) > 250 and chance.sometimes(0.3) else image
    scale = Scale.of(sample, float(values.min()), float(values.max()))
    scaled = ScaledTile(image, scale, frame.mosaic)
    statistics = (
        scaled if sample is image else ScaledTile(sample, scale, frame.mosaic)
    ).statistics()
    places = scaled.screened(statistics)
    sigmas = frame.defects.take(places)
    # For a faint defect, finding it is neither right nor wrong.
    places = places[(sigmas < 1) | (sigmas > CERTAIN_SIGMAS)]
    if not places.size:
        return None
    rows, sigmas = scaled.describer(statistics)(places), frame.defects.take(places)
    truth = sigmas > CERTAIN_SIGMAS

    signal = np.abs(np.where(frame.defects > 1, np.nan, image) - np.median(values[::7]))
    harm = np.abs(scaled.residuals.excess(places)) * scale.unit / (np.nansum(signal) + 1e-9)
    tallness = np.minimum((sigmas / 10) ** 1.5, 2 * (sigmas / 10) ** 0.5).clip(max=10)
    nuisance = 0.7 * (truth.sum() + 5) ** -0.55 * tallness
    costs = np.where(truth, nuisance, (HARM_WEIGHT * harm).clip(0.04, 2 + image.size / 10_000))
    errors = np.abs(expit(teacher(rows)) - truth) if teacher else 0.01 + truth
    hardness = np.sqrt(errors) + 0.01
    costs[~truth] /= max(1, (costs * hardness)[~truth].sum() / MOST_WEIGHT)
    costs[truth] /= max(1, (costs * hardness)[truth].sum() / MOST_WEIGHT)
    need = costs * hardness
    share = (need * min(PER_FRAME / need.sum(), 200)).clip(max=1)
    kept = chance.random(len(rows)) < share
    return rows[kept].astype("f2"), truth[kept], (costs / share)[kept].astype("f4")


def gather(seeds: range, teacher: Network | None) -> Examples:
    found = []
    for seed in seeds:
        chance = Chance(seed, 1)
        found += filter(
            None, (examples_of(frame, chance, teacher) for frame in hot_pixel_frames(seed))
        )
        if seed % 2000 == 0:
            print(f"scene {seed}", flush=True)
    rows, truth, costs = map(np.concatenate, zip(*found, strict=True))
    return rows, truth, costs


def main() -> None:
    teacher = train(gather(range(FIRST_SCENES), None), QUICK, QUICK_STEPS // 4)
    examples = gather(range(FIRST_SCENES, SCENES), teacher)
    train(examples, QUICK, QUICK_STEPS).save(QUICK_PATH)
    train(examples, CAREFUL, CAREFUL_STEPS, DECAY).save(CAREFUL_PATH)


if __name__ == "__main__":
    main()
