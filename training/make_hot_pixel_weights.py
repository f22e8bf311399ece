"""Train the networks of `hot_pixels` on simulated frames: python training/make_hot_pixel_weights.py

It needs PyTorch, one core and about 8 GB of memory.
"""

from collections.abc import Callable, Iterator

import numpy as np
from classifier import Examples, train
from scipy.special import expit
from simulator.chance import Array, Chance
from simulator.frames import Frame
from simulator.hot_pixel_frames import compressed_frames, hot_pixel_frames
from simulator.plain_frames import plain_frames
from simulator.spot_frames import spot_frames

from napari_impulse._core.arrays import finite_range
from napari_impulse._kernels.network import Network
from napari_impulse._methods.hot_pixels.classifier import CAREFUL_PATH, QUICK_PATH
from napari_impulse._methods.hot_pixels.features import Describer
from napari_impulse._methods.hot_pixels.screen import screen
from napari_impulse._methods.hot_pixels.statistics import measure_statistics
from napari_impulse._methods.hot_pixels.tile import Scale, ScaledTile

FIRST_SCENES = 800
"""From these a teacher learns, which then picks the hard pixels of the others."""
SCENES = 35_840
PLAIN_SCENES = 2000
COMPRESSED_SCENES = 1200
SPOT_SCENES = 3500
TEACHER, TEACHER_STEPS = (48, 16), 2500
QUICK, QUICK_STEPS = (32, 16), 14_000
CAREFUL, CAREFUL_STEPS = (192, 96, 48), 28_000
"""The widths of each network's hidden layers."""
DECAY = 0.6
JITTER = 0.2
"""Both strong, or the networks learn the simulator's quirks, and judge real frames worse."""

PER_FRAME = 70
"""About how many pixels of a frame are kept."""
MOST_WEIGHT = 30
"""Of the hard pixels of one frame, so that no frame outweighs all others."""
CERTAIN_SIGMAS = 3.5
"""For a defect between one sigma and this, finding it is neither right nor wrong."""
HARM_WEIGHT = 3000
"""The cost of taking out a frame's whole signal. Missing a lone defect costs up to 2.6."""
LEAST_HARM = 0.04


def cost_of_missing(sigmas: Array, defects: int) -> Array:
    """A missed defect costs more the taller it is, and the fewer its frame has."""
    tallness = np.minimum((sigmas / 10) ** 1.5, 2 * (sigmas / 10) ** 0.5).clip(max=10)
    return 0.7 * (defects + 5) ** -0.55 * tallness


def cost_of_harm(heights: Array, frame: Frame) -> Array:
    """A wrong mark costs in proportion to the share of the frame's signal that it takes."""
    scene = frame.image[(frame.defects <= 1) & ~np.isnan(frame.image)]
    signal = np.abs(scene - np.median(scene[::7])).sum() if scene.size else 0
    # In a small frame one pixel may be most of the signal, which is no disaster.
    most = 3 + frame.image.size / 2000
    return (HARM_WEIGHT * heights / (signal + 1e-9)).clip(LEAST_HARM, most)


def examples_of(frame: Frame, chance: Chance, teacher: Network | None) -> Examples | None:
    """Return some of the screened pixels: above all those that the teacher finds hard."""
    image = frame.image
    least, greatest, _ = finite_range(image)
    if least >= greatest:
        return None
    # The statistics of a large plane come from a sample, which most of its pixels are not in.
    sample = image[: len(image) // 2] if len(image) > 250 and chance.sometimes(0.3) else image
    scale = Scale.of(sample, least, greatest)
    scaled = ScaledTile(image, scale, frame.mosaic)
    statistics = measure_statistics(
        scaled if sample is image else ScaledTile(sample, scale, frame.mosaic)
    )
    places = screen(scaled.residuals, scaled.noise.clipped, statistics.floor)
    sigmas = frame.defects.take(places)
    certain = (sigmas < 1) | (sigmas > CERTAIN_SIGMAS)
    if not certain.any():
        return None
    places, sigmas = places[certain], sigmas[certain]
    rows, truth = Describer(scaled, statistics)(places), sigmas > CERTAIN_SIGMAS

    heights = np.abs(scaled.residuals.excess(places)) * scale.unit
    costs = np.where(truth, cost_of_missing(sigmas, truth.sum()), cost_of_harm(heights, frame))
    errors = np.abs(expit(teacher(rows)) - truth) if teacher else 0.01 + truth
    hardness = np.sqrt(errors) + 0.01
    for kind in (truth, ~truth):
        costs[kind] /= max(1, (costs * hardness)[kind].sum() / MOST_WEIGHT)
    need = costs * hardness
    chances = (need * min(PER_FRAME / need.sum(), 200)).clip(max=1)
    kept = chance.random(len(rows)) < chances
    return rows[kept].astype("f2"), truth[kept], (costs / chances)[kept].astype("f4")


def gather(
    seeds: range,
    teacher: Network | None,
    frames_of: Callable[[int], Iterator[Frame]] = hot_pixel_frames,
) -> Examples:
    found = []
    for seed in seeds:
        chance = Chance(seed, 1)
        found += filter(None, (examples_of(frame, chance, teacher) for frame in frames_of(seed)))
        if seed % 2000 == 0:
            print(f"scene {seed}", flush=True)
    return joined(found)


def joined(parts: list[Examples]) -> Examples:
    rows, truth, costs = map(np.concatenate, zip(*parts, strict=True))
    return rows, truth, costs


def main() -> None:
    teacher = train(gather(range(FIRST_SCENES), None), TEACHER, TEACHER_STEPS)
    examples = joined(
        [
            gather(range(FIRST_SCENES, SCENES), teacher),
            gather(range(PLAIN_SCENES), teacher, plain_frames),
            gather(range(SCENES, SCENES + COMPRESSED_SCENES), teacher, compressed_frames),
            gather(range(2 * SCENES, 2 * SCENES + SPOT_SCENES), teacher, spot_frames),
        ]
    )
    train(examples, QUICK, QUICK_STEPS, jitter=JITTER).save(QUICK_PATH)
    train(examples, CAREFUL, CAREFUL_STEPS, DECAY, JITTER).save(CAREFUL_PATH)


if __name__ == "__main__":
    main()
