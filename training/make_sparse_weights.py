"""Train the network that fills a few gaps: python training/make_sparse_weights.py PICTURES

It needs PyTorch, one core and about 5 GB of memory.
"""

from functools import partial

import numpy as np
import torch
from crops import SIDE, crop, images_from_command_line
from make_fill_weights import IMAGES, holes_of
from simulator.chance import Array, Chance
from training_loop import perceptron, train

from napari_impulse._kernels.interpolation.sparse import (
    WEIGHTS_PATH,
    describe_windows,
    windows_of,
)
from napari_impulse._kernels.interpolation.spline import blanked, spline_fill
from napari_impulse._kernels.network import Network

WIDTHS = (192, 96, 48)
"""Of the hidden layers."""
MASKS = 18_000
DENSEST_MASK = 0.04
ROWS_PER_MASK = 600
"""The most gaps of one mask that are learnt from, so that dense masks do not prevail."""
TRAINING_STEPS = 24_000
BATCH = 1024
LEARNING_RATE = 0.004


def examples_of(chance: Chance, images: Array) -> Array:
    """Return a row for each gap: its features, the right correction, and its weight."""
    clean = crop(chance, images, SIDE)
    gaps = chance.random(clean.shape, "f4") < chance.uniform(0.01, DENSEST_MASK)
    if chance.sometimes(0.12):
        gaps |= holes_of(chance, clean.shape)
    samples = blanked(clean, gaps)
    fill = spline_fill(samples)
    chosen = chance.permutation(np.flatnonzero(gaps))[:ROWS_PER_MASK]
    at = np.divmod(chosen, SIDE)
    rows, contrast = describe_windows(*(each[at] for each in windows_of(samples, fill)))
    residual = clean[at] - fill[at]
    # Every image weighs the same, as in a mean of PSNRs, but no single pixel weighs much.
    weights = contrast / np.sqrt(np.mean(residual**2) + 0.02 * np.mean(contrast**2) + 1e-12)
    wanted = (residual / np.maximum(contrast, 1e-6)).clip(-30, 30)
    return np.column_stack([rows, wanted, weights.clip(max=12)])[contrast > 1e-6].astype("f2")


def loss_of_batch(examples: torch.Tensor, model: torch.nn.Module) -> torch.Tensor:
    batch = examples.index_select(0, torch.randint(len(examples), (BATCH,))).float()
    with torch.autocast("cpu", torch.bfloat16):
        corrections = model(batch[:, :-2])[:, 0]
    errors = (corrections.float() - batch[:, -2]) * batch[:, -1]
    return torch.nn.functional.huber_loss(errors, torch.zeros_like(errors), delta=4)


def fit(images: Array) -> Network:
    chance = Chance(2)
    examples = np.concatenate([examples_of(chance, images) for _ in range(MASKS)])
    torch.manual_seed(0)
    model = perceptron((examples.shape[1] - 2, *WIDTHS, 1))
    loss = partial(loss_of_batch, torch.from_numpy(examples))
    return train(model, loss, TRAINING_STEPS, LEARNING_RATE)


if __name__ == "__main__":
    fit(images_from_command_line(__doc__, IMAGES)).save(WEIGHTS_PATH)
