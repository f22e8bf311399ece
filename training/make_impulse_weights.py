"""Train the network that reviews random values: python training/make_impulse_weights.py PICTURES

It needs PyTorch, one core and about 5 GB of memory.
"""

from functools import partial

import numpy as np
import torch
from crops import images_from_command_line
from simulator.chance import Array, Chance
from training_loop import train
from unet import Model

from napari_impulse._methods.random_valued.impulses import PlanePrior, scene_range, weigh_pixels
from napari_impulse._methods.random_valued.refinement import LOG_ODDS_UNIT, WEIGHTS_PATH, describe

LEVELS = ((32, 1, 2), (64, 1, 0))
TRAINING_STEPS = 28_000
LEARNING_RATE = 0.006
EXAMPLES = 2400
"""Noisy images, whose features are computed once."""
BATCH = 8
"""Crops in each step."""
SIDE = 64
"""Of a crop, in pixels."""
FEATURES = 8

_CALIBRATION = 2.0
"""The weight of telling hits rightly, beside that of the squared error."""


def example(seed: int, image: Array) -> Array:
    """Return for each pixel the features, then what `loss_of_batch` unpacks, in grey steps."""
    chance = Chance(seed, 3)
    # The scene takes up this share of the range that the impulses cover.
    share = chance.scale(0.01, 0.5) if chance.sometimes(0.12) else min(chance.uniform(0.6, 1.3), 1)
    offset = chance.or_zero(chance.uniform(0, 1 - share), 0.7)
    steps = 255 if share > 0.1 and chance.sometimes(0.8) else 4095
    clean = np.rint(steps * (offset + share * image)) / steps
    density = chance.scale(5e-4, 0.1) if chance.sometimes(0.2) else chance.uniform(0.05, 0.75)
    hit = chance.random(clean.shape) < density
    values = np.where(hit, chance.integers(steps + 1, size=clean.shape) / steps, clean).astype("f4")
    present = np.ones(clean.shape, bool)
    if chance.sometimes(0.04):
        present = chance.field(clean.shape, chance.scale(0.3, 8)) < chance.uniform(0.3, 2)
        values *= present
    believed = min(density * float(np.exp(chance.normal(0, 0.05))), 0.9)
    prior = PlanePrior(believed, (0.4 / steps) ** 2, scene_range(values[present], believed))
    posterior = weigh_pixels(values, present, prior)
    features, contrast = describe(values, present, posterior, prior.least_variance)
    scaled = (
        255 / share * each for each in (contrast, values - posterior.mean, clean - posterior.mean)
    )
    return np.stack([*features, *scaled, ~hit, present], -1).astype("f2")


def loss_of_batch(chance: Chance, examples: Array, model: Model) -> torch.Tensor:
    crops = []
    for _ in range(BATCH):
        top, left = chance.integers(examples.shape[1] - SIDE + 1, size=2)
        crop = examples[chance.integers(len(examples)), top : top + SIDE, left : left + SIDE]
        crops.append(np.rot90(crop[::-1] if chance.sometimes(0.5) else crop, chance.integers(4)))
    batch = torch.from_numpy(np.stack(crops)).float()
    contrast, residual, wanted, intact, present = batch[..., FEATURES:].unbind(-1)
    shift, log_odds_shift = model(batch[..., :FEATURES]).unbind(-1)

    def squared_error(mean: torch.Tensor | float, log_odds: torch.Tensor) -> torch.Tensor:
        expected = mean + log_odds.sigmoid() * (residual - mean)
        return (present * (expected - wanted).square()).mean((1, 2))

    before = LOG_ODDS_UNIT * batch[..., 0]
    log_odds = LOG_ODDS_UNIT * (batch[..., 0] + log_odds_shift)
    error = squared_error(shift * contrast, log_odds) + 0.2 * squared_error(0, before) + 1
    entropy = torch.nn.functional.binary_cross_entropy_with_logits(log_odds, intact, present)
    return error.log().mean() + _CALIBRATION * entropy


def main() -> None:
    images = images_from_command_line(__doc__, EXAMPLES)
    examples = np.stack([example(seed, image) for seed, image in enumerate(images)])
    torch.manual_seed(0)
    loss = partial(loss_of_batch, Chance(1), examples)
    train(Model(FEATURES, LEVELS, 2), loss, TRAINING_STEPS, LEARNING_RATE).save(WEIGHTS_PATH)


if __name__ == "__main__":
    main()
