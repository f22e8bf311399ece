"""The U-Net that `napari_impulse._kernels.convolution.unet` runs, in PyTorch."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

Level = tuple[int, int, int]
"""Channels, and how many blocks come before and after the next coarser level."""

_PRODUCTS = 32
"""Linear filters of the input, which the U-Net weights pixel by pixel to make the output."""


class _Layer(nn.Module):
    """A convolution of 3 x 3 or 1 x 1, on arrays whose channels come last."""

    def __init__(self, inputs: int, outputs: int, side: int = 3, gain: float = 1) -> None:
        super().__init__()
        self.side = side
        depth = side * side * inputs
        self.weight = nn.Parameter(torch.randn(outputs, depth) * gain / depth**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, values: Tensor) -> Tensor:
        weight = self.weight.bfloat16().view(len(self.weight), self.side, self.side, -1)
        values, weight = values.permute(0, 3, 1, 2), weight.permute(0, 3, 1, 2)
        out = functional.conv2d(values, weight, self.bias.bfloat16(), padding=self.side // 2)
        return out.permute(0, 2, 3, 1)


class _Block(nn.Module):
    """A residual block with a gate."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = _Layer(width, 2 * width)
        self.second = _Layer(width, width, gain=0.2)

    def forward(self, values: Tensor) -> Tensor:
        signal, gate = self.first(values).chunk(2, -1)
        return values + self.second(signal * functional.hardtanh(gate))


def _space_to_depth(values: Tensor) -> Tensor:
    """Return half the height and width, with each 2 x 2 pixels as channels."""
    count, height, width, depth = values.shape
    pairs = values.reshape(count, height // 2, 2, width // 2, 2 * depth).transpose(2, 3)
    return pairs.reshape(count, height // 2, width // 2, 4 * depth)


def _depth_to_space(values: Tensor) -> Tensor:
    count, height, width, depth = values.shape
    pairs = values.reshape(count, height, width, 2, depth // 2).transpose(2, 3)
    return pairs.reshape(count, 2 * height, 2 * width, depth // 4)


class _Coarser(nn.Module):
    """The levels at half the resolution and below, with a skip connection around them."""

    def __init__(self, width: int, levels: Sequence[Level]) -> None:
        super().__init__()
        self.down = _Layer(4 * width, levels[0][0], 1)
        self.level = _level(levels)
        self.up = _Layer(levels[0][0], 4 * width, 1, gain=0.05)

    def forward(self, values: Tensor) -> Tensor:
        return values + _depth_to_space(self.up(self.level(self.down(_space_to_depth(values)))))


def _level(levels: Sequence[Level]) -> nn.Sequential:
    (width, before, after), *coarser = levels
    parts: list[nn.Module] = [_Block(width) for _ in range(before)]
    if coarser:
        parts.append(_Coarser(width, coarser))
    parts += [_Block(width) for _ in range(after)]
    return nn.Sequential(*parts)


class Model(nn.Module):
    """Its layers are declared in the order in which they run, which is how they are stored."""

    def __init__(self, features: int, levels: Sequence[Level], outputs: int) -> None:
        super().__init__()
        self.entry = _Layer(4 * features, levels[0][0])
        self.body = _level(levels)
        self.filters = _Layer(4 * features, _PRODUCTS)
        self.weighting = _Layer(levels[0][0], _PRODUCTS, gain=0.3)
        self.exit = _Layer(_PRODUCTS, 4 * outputs, 1, gain=0.3)
        nn.init.normal_(self.filters.bias, std=0.5)

    def forward(self, features: Tensor) -> Tensor:
        given = _space_to_depth(features.bfloat16())
        products = self.filters(given) * self.weighting(self.body(self.entry(given)))
        return _depth_to_space(self.exit(products)).float()
