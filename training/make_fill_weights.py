"""Train the network that corrects a spline fill: python training/make_fill_weights.py PICTURES

It needs PyTorch, one core and about 3 GB of memory.
"""

from functools import partial

import numpy as np
import torch
from crops import crop, images_from_command_line
from simulator.chance import Array, Chance
from training_loop import train
from unet import Model

from napari_impulse._kernels.interpolation.detail import describe_fill
from napari_impulse._kernels.interpolation.learned import WEIGHTS_PATH
from napari_impulse._kernels.interpolation.spline import STEPS, blanked, spline_fill
from napari_impulse._kernels.levels import Levels
from napari_impulse._methods.salt_pepper.saturation import SaltPepperNoise, find_impulses

LEVELS = ((32, 2, 2), (64, 3, 0))
IMAGES = 6000
TRAINING_STEPS = 54_000
LEARNING_RATE = 0.006
BATCHES = {(4, 96): 1, (8, 64): 4}
"""Crops in a batch and their side, with how often each is drawn."""

_CLIPPED_SHARE = 0.01
"""A crop with more of its pixels at black or white counts as clipped there."""
_LEAST_ERROR = 1e-7
"""A crop in which the spline's mean squared error is smaller has nothing to teach."""
_MAX_GRADIENT = 6.0
"""A crop with few gaps, or tiny errors, would otherwise drown the gradients of the rest."""
_ERROR_FLOOR = 0.03
"""There is no reward for cutting the spline's squared error far below this share."""


def holes_of(chance: Chance, shape: tuple[int, int]) -> Array:
    """Return what users mask by other means: blots, rows and columns."""
    holes = chance.field(shape, chance.scale(0.7, 5)) > chance.uniform(0.8, 2.5)
    for lines in (holes, holes.T):
        for start in chance.integers(len(lines), size=chance.integers(3)):
            lines[start : start + chance.pick({1: 4, 2: 2, 4: 1})] = True
    return holes


def _gaps_and_fill(chance: Chance, clean: Array) -> tuple[Array, Array]:
    density = chance.uniform(0.02, 0.98) if chance.sometimes(0.5) else chance.uniform(0.5, 0.96)
    draw = chance.random(clean.shape, "f4")
    if chance.sometimes(0.06):
        gaps = draw < chance.scale(0.002, 0.1)
        holes = holes_of(chance, clean.shape)
        if chance.sometimes(0.6):
            gaps |= holes
        return gaps, spline_fill(blanked(clean, gaps))
    black, white = (bool(np.mean(clean == level) > _CLIPPED_SHARE) for level in (0, 1))
    if (black or white) and chance.sometimes(0.5):
        # Which pixels of a clipped area count as intact is for the method to say.
        noisy = np.where(draw < density, (draw < density / 2).astype("f4"), clean)
        noise = SaltPepperNoise(Levels(0, 1), density / 2, density / 2, black, white)
        gaps, _, fill = find_impulses(noisy, noise, STEPS)
        return gaps, fill
    return draw < density, spline_fill(blanked(clean, draw < density))


def example(chance: Chance, images: Array, side: int) -> tuple[Array, Array, Array]:
    """Return the features, the unit of each pixel's correction, and the right correction."""
    while True:
        clean = crop(chance, images, side)
        gaps, fill = _gaps_and_fill(chance, clean)
        wanted = (clean - fill) * gaps
        if np.mean(wanted**2) > _LEAST_ERROR:
            features, contrast = describe_fill(fill, ~gaps)
            return np.stack(features, -1), contrast * gaps, wanted


def loss_of_batch(chance: Chance, images: Array, model: Model) -> torch.Tensor:
    """Return the mean logarithm of each crop's squared error, as in PSNR."""
    count, side = chance.pick(BATCHES)
    batch = zip(*(example(chance, images, side) for _ in range(count)), strict=True)
    features, units, wanted = (torch.from_numpy(np.stack(part)) for part in batch)
    squares = (model(features)[..., 0] * units - wanted).square() + _ERROR_FLOOR * wanted.square()
    spline_errors = wanted.square().sum((1, 2))
    gradients = (wanted * units).norm(dim=(1, 2)) / spline_errors
    weights = (_MAX_GRADIENT / (gradients * side)).clamp(max=1)
    return (weights * (squares.sum((1, 2)) / spline_errors).log()).mean()


def main() -> None:
    loss = partial(loss_of_batch, Chance(0), images_from_command_line(__doc__, IMAGES))
    torch.manual_seed(0)
    train(Model(4, LEVELS, 1), loss, TRAINING_STEPS, LEARNING_RATE).save(WEIGHTS_PATH)


if __name__ == "__main__":
    main()
