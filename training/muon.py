"""Momentum whose steps are made orthogonal (Jordan and others, 2024).

PyTorch has this optimiser, but takes one matrix at a time, which for ours costs more than half as
much as the gradients. Here matrices of one shape go together, and the iteration runs on their
small Gram matrices.
"""

from collections.abc import Iterable

import torch

_MOMENTUM = 0.92
_ROUNDS = 4
"""Of the Newton-Schulz iteration, each of which moves the singular values towards 1."""
# The authors' coefficients for the polynomial of that iteration.
_LINEAR = 3.4445
_CUBIC = -4.775
_QUINTIC = 2.0315


def _orthogonal(wide: torch.Tensor) -> torch.Tensor:
    """Return a nearly orthogonal matrix for each of a stack, none higher than it is wide."""
    gram = (wide @ wide.mT).float()
    size = gram.norm(dim=(1, 2), keepdim=True) + 1e-30
    gram /= size
    whitening = identity = torch.eye(gram.shape[1])
    for _ in range(_ROUNDS):
        step = torch.baddbmm(gram, gram, gram, beta=_CUBIC, alpha=_QUINTIC) + _LINEAR * identity
        whitening, gram = step @ whitening, step @ gram @ step
    return (whitening / size.sqrt()).bfloat16() @ wide


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[torch.Tensor], decay: float) -> None:
        by_shape: dict[torch.Size, list[torch.Tensor]] = {}
        for matrix in matrices:
            by_shape.setdefault(matrix.shape, []).append(matrix)
        groups = [
            {"params": alike, "momentum": torch.zeros(len(alike), *shape)}
            for shape, alike in by_shape.items()
        ]
        super().__init__(groups, {"lr": 0.0, "decay": decay})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            gradients = torch.stack([matrix.grad for matrix in group["params"]])
            group["momentum"].lerp_(gradients, 1 - _MOMENTUM)
            nesterov = gradients.lerp_(group["momentum"], _MOMENTUM).bfloat16()
            _, rows, columns = nesterov.shape
            if rows > columns:
                steps = _orthogonal(nesterov.mT).mT * (rows / columns) ** 0.5
            else:
                steps = _orthogonal(nesterov)
            for matrix, step in zip(group["params"], steps.float(), strict=True):
                matrix.mul_(1 - group["lr"] * group["decay"]).sub_(step, alpha=group["lr"])
