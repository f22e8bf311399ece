"""A small network that tells defects from signal by a row of features. It needs PyTorch."""

from itertools import count

import torch
from simulator.chance import Array
from torch import Tensor, nn
from training_loop import ADAM_BETAS, layer_matrices, optimise, perceptron, use_one_core

from napari_impulse._kernels.network import Network

_BATCH = 1536
"""Rows in each step."""
_PEAK_RATE = 2.5e-3
_WARM_UP_STEPS = 300
_JITTER_BATCHES = 20
"""So much noise is drawn once, and each step takes another slice of it."""
_SAMPLED_ROWS = 100_000
"""Enough to give each feature's mean and standard deviation."""
_DEVIATION_FLOOR = 0.02
"""Added to each standard deviation, so that a nearly constant feature is not blown up."""

Examples = tuple[Array, Array, Array]
"""Features, whether each row is a defect, and the cost of a mistake."""


def train(
    examples: Examples,
    widths: tuple[int, ...],
    steps: int,
    decay: float = 0.08,
    jitter: float = 0.08,
) -> Network:
    """Return a network with hidden layers of these widths, which gives the log-odds of a defect.

    The weight `decay` should make it forget within about two passes over the examples. `jitter` is
    noise on the features, in their standard deviations, so that no frame is learnt by heart.
    """
    torch.manual_seed(0)
    use_one_core()
    rows, truth, costs = map(torch.from_numpy, examples)
    costs = costs / costs.mean()
    sample = rows[:: len(rows) // _SAMPLED_ROWS + 1].float()
    mean = sample.mean(0)
    deviation = sample.std(0) + _DEVIATION_FLOOR
    model = perceptron((rows.shape[1], *widths, 1))
    noise = jitter * torch.randn(_JITTER_BATCHES * _BATCH, rows.shape[1])
    batch_numbers = count()

    def loss_of_batch(model: nn.Module) -> Tensor:
        batch = torch.randint(len(rows), (_BATCH,))
        inputs = rows.index_select(0, batch).float().sub_(mean).div_(deviation)
        start = next(batch_numbers) % (len(noise) - _BATCH)
        inputs += noise[start : start + _BATCH]
        with torch.autocast("cpu", torch.bfloat16):
            log_odds = model(inputs)[:, 0]
        return nn.functional.binary_cross_entropy_with_logits(
            log_odds.float(), truth[batch].float(), costs[batch]
        )

    def schedule(step: int) -> float:
        done = step - 1
        return min(done / _WARM_UP_STEPS, 1 - done / steps)

    adam = torch.optim.AdamW(model.parameters(), betas=ADAM_BETAS, weight_decay=decay, fused=True)
    optimise(
        model,
        loss_of_batch,
        steps,
        peak_rates={adam: _PEAK_RATE},
        schedule=schedule,
        max_gradient_norm=0.5,
    )
    # The first layer takes over the standardising, so that the network is given raw features.
    first, *others = layer_matrices(model)
    first[:-1] /= deviation[:, None]
    first[-1] -= mean @ first[:-1]
    return Network(tuple(matrix.contiguous().numpy() for matrix in (first, *others)))
