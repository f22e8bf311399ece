"""Train the network that fills a few gaps: python training/make_sparse_weights.py PICTURES

It needs PyTorch, one core and about 5 GB of memory.
"""

from functools import partial
from itertools import pairwise

import numpy as np
import torch
from crops import SIDE, crop, images_from_command_line
from make_fill_weights import IMAGES, holes_of
from regression import train
from simulator.chance import Array, Chance

from napari_impulse._kernels.interpolation.sparse import (
    SPARSE_SHARE,
    WEIGHTS_PATH,
    describe_windows,
    windows_of,
)
from napari_impulse._kernels.interpolation.spline import blanked, spline_fill
from napari_impulse._kernels.network import Network

WIDTHS = (192, 96, 48)
MASKS, ROWS_PER_MASK = 18_000, 600
TRAINING_STEPS, BATCH, RATE = 24_000, 1024, 0.004


def examples_of(chance: Chance, images: Array) -> Array:
    """In each row the features, the right correction, and the weight of its error."""
    clean = crop(chance, images, SIDE)
    gaps = chance.random(clean.shape, "f4") < chance.uniform(0.01, SPARSE_SHARE)
    if chance.sometimes(0.12):
        gaps |= holes_of(chance, clean.shape)
    samples = blanked(clean, gaps)
    fill = spline_fill(samples)
    at = np.divmod(chance.permutation(np.flatnonzero(gaps))[:ROWS_PER_MASK], SIDE)
    rows, contrast = describe_windows(*(each[at] for each in windows_of(samples, fill)))
    miss = clean[at] - fill[at]
    # Every image has the same say, as in a mean of PSNRs, but no single pixel has much.
    weights = contrast / np.sqrt(np.mean(miss**2) + 0.02 * np.mean(contrast**2) + 1e-12)
    wanted = (miss / np.maximum(contrast, 1e-6)).clip(-30, 30)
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
    sides = pairwise((examples.shape[1] - 2, *WIDTHS, 1))
    parts = [part for each in sides for part in (torch.nn.Linear(*each), torch.nn.ReLU())]
    loss = partial(loss_of_batch, torch.from_numpy(examples))
    return train(torch.nn.Sequential(*parts[:-1]), loss, TRAINING_STEPS, RATE)


if __name__ == "__main__":
    fit(images_from_command_line(__doc__, IMAGES)).save(WEIGHTS_PATH)
