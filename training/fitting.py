"""Fit a small network that tells two kinds of rows apart. It needs PyTorch."""

import math
from itertools import pairwise

import torch
from simulator.chance import Array

from napari_impulse._kernels.network import Network

BATCH = 1536
JITTER = 0.08
"""Noise on the features, so that no frame is learnt by heart."""

Examples = tuple[Array, Array, Array]
"""Features, whether each row is a defect, and the cost of a mistake."""


def train(examples: Examples, widths: tuple[int, ...], steps: int, decay: float = 0.08) -> Network:
    """`decay` should make the network forget within about two passes over the examples."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rows, truth, costs = map(torch.from_numpy, examples)
    some = rows[:: len(rows) // 100_000 + 1].float()
    mean, spread = some.mean(0), some.std(0) + 0.02
    linears = [torch.nn.Linear(*sides) for sides in pairwise((rows.shape[1], *widths, 1))]
    model = torch.nn.Sequential(
        *[part for each in linears for part in (each, torch.nn.ReLU())][:-1]
    )
    optimiser = torch.optim.AdamW(
        model.parameters(), betas=(0.9, 0.99), weight_decay=decay, fused=True
    )
    costs, recent = costs / costs.mean(), 0.0
    jitter = JITTER * torch.randn(20 * BATCH, rows.shape[1])
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = 2.5e-3 * min(step / 300, 1 - step / steps)
        batch = torch.randint(len(rows), (BATCH,))
        inputs = rows.index_select(0, batch).float().sub_(mean).div_(spread)
        inputs += jitter[step % (19 * BATCH) :][:BATCH]
        with torch.autocast("cpu", torch.bfloat16):
            logits = model(inputs)[:, 0]
        loss = torch.nn.functional.binary_cross_entropy_with_logits(
            logits.float(), truth[batch].float(), costs[batch]
        )
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 0.5, foreach=True)
        optimiser.step()
        recent += (loss.item() - recent) / 500
        if (step + 1) % math.ceil(steps / 5) == 0:
            print(f"step {step + 1}: loss {recent:.5f}", flush=True)
    layers = [torch.vstack([each.weight.T, each.bias]).detach() for each in linears]
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return Network(tuple(layer.contiguous().numpy() for layer in layers))
