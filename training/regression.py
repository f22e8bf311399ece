"""Fit a network that restores pixels, to a fresh batch at every step. It needs PyTorch."""

from collections.abc import Callable

import torch
from muon import Muon
from torch import Tensor, nn

from napari_impulse._kernels.network import Network

_WARM_UP, _COOLING_SHARE = 100, 0.75
_PLAIN_RATE, _DECAY = 1e-3, 0.02


def exported(model: nn.Module) -> Network:
    """Its layers in the order of their declaration, rounded to 16 bits, which halves the file."""
    layers = [each for each in model.modules() if hasattr(each, "weight")]
    stacked = (torch.vstack([each.weight.T, each.bias]).detach() for each in layers)
    return Network(tuple(layer.half().float().contiguous().numpy() for layer in stacked))


def train(
    model: nn.Module, loss_of_batch: Callable[[nn.Module], Tensor], steps: int, rate: float
) -> Network:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    *matrices, last = (p for p in model.parameters() if p.ndim == 2)
    others = [p for p in model.parameters() if p.ndim == 1 or p is last]
    optimisers = {
        Muon(matrices, _DECAY): rate,
        torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=0, fused=True): _PLAIN_RATE,
    }
    recent = 0.0
    for step in range(1, steps + 1):
        loss = loss_of_batch(model)
        model.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1, error_if_nonfinite=True, foreach=True)
        pace = min(step / _WARM_UP, 1, (1 - step / steps) / _COOLING_SHARE)
        for optimiser, fastest in optimisers.items():
            for group in optimiser.param_groups:
                group["lr"] = fastest * pace
            optimiser.step()
        recent += (loss.item() - recent) / min(step, 1000)
        if step % 2000 == 0:
            print(f"step {step}: loss {recent:.4f}", flush=True)
    return exported(model)
