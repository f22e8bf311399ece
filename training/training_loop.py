"""The one loop that trains a PyTorch model, on a fresh batch at every step."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import torch
from muon import Muon
from torch import Tensor, nn

from napari_impulse._kernels.network import Network

ADAM_BETAS = (0.9, 0.99)
"""The second is below PyTorch's 0.999, so that Adam adapts within a short run."""

_WARM_UP_STEPS = 100
"""The learning rate rises from 0 over so many steps, while the momentum has yet to build up."""
_COOL_DOWN_SHARE = 0.75
"""It falls to 0 over this last share of the steps."""
_ADAM_RATE = 1e-3
"""The peak learning rate of the biases and the last layer, which Muon does not suit."""
_WEIGHT_DECAY = 0.02
"""Of the other layers, for each unit of the learning rate."""
_STEPS_PER_REPORT = 2000
_STEPS_AVERAGED = 1000
"""The loss that is printed is a running mean over about so many."""

Loss = Callable[[nn.Module], Tensor]
"""Draws a batch, and returns the model's loss on it."""


def use_one_core() -> None:
    """Make the sums, and so the weights, independent of how many cores there are."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # Denormal numbers are very slow.


def perceptron(widths: Sequence[int]) -> nn.Sequential:
    """Return linear layers with ReLUs between them. `widths` includes the inputs and outputs."""
    layers = []
    for inputs, outputs in pairwise(widths):
        layers += [nn.Linear(inputs, outputs), nn.ReLU()]
    return nn.Sequential(*layers[:-1])


def layer_matrices(model: nn.Module) -> list[Tensor]:
    """Return each layer as `Network` stores it, with its biases as the last row."""
    layers = [each for each in model.modules() if hasattr(each, "weight")]
    return [torch.vstack([each.weight.T, each.bias]).detach() for each in layers]


def optimise(
    model: nn.Module,
    loss_of_batch: Loss,
    steps: int,
    *,
    peak_rates: Mapping[torch.optim.Optimizer, float],
    schedule: Callable[[int], float],
    max_gradient_norm: float,
) -> None:
    """Train a model in place. `schedule` gives the share of the peak rates at each step, from 1."""
    mean_loss = 0.0
    for step in range(1, steps + 1):
        loss = loss_of_batch(model)
        model.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(
            model.parameters(), max_gradient_norm, error_if_nonfinite=True, foreach=True
        )
        for optimiser, peak_rate in peak_rates.items():
            for group in optimiser.param_groups:
                group["lr"] = peak_rate * schedule(step)
            optimiser.step()
        mean_loss += (loss.item() - mean_loss) / min(step, _STEPS_AVERAGED)
        if step % _STEPS_PER_REPORT == 0:
            print(f"step {step}: loss {mean_loss:.4f}", flush=True)


def train(model: nn.Module, loss_of_batch: Loss, steps: int, rate: float) -> Network:
    """Train with Muon at a peak learning rate, and return the layers in their declared order."""
    use_one_core()
    *matrices, last = (p for p in model.parameters() if p.ndim == 2)
    others = [p for p in model.parameters() if p.ndim == 1 or p is last]
    muon = Muon(matrices, _WEIGHT_DECAY)
    adam = torch.optim.AdamW(others, betas=ADAM_BETAS, weight_decay=0, fused=True)

    def schedule(step: int) -> float:
        return min(step / _WARM_UP_STEPS, 1, (1 - step / steps) / _COOL_DOWN_SHARE)

    optimise(
        model,
        loss_of_batch,
        steps,
        peak_rates={muon: rate, adam: _ADAM_RATE},
        schedule=schedule,
        max_gradient_norm=1,
    )
    # Rounding to 16 bits halves the compressed file.
    rounded = (matrix.half().float() for matrix in layer_matrices(model))
    return Network(tuple(matrix.contiguous().numpy() for matrix in rounded))
