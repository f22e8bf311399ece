"""Random numbers and fields."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, int]


class Chance(np.random.Generator):
    def __init__(self, *seed: int) -> None:
        super().__init__(np.random.PCG64(seed))

    def sometimes(self, share: float) -> bool:
        return self.random() < share

    def scale(self, low: float, high: float, size: Any = None) -> Any:
        """Every order of magnitude between the two is as likely."""
        return np.exp(self.uniform(np.log(low), np.log(high), size))

    def pick(self, weights: dict[Any, float]) -> Any:
        shares = np.array(list(weights.values()), float)
        return list(weights)[self.choice(len(weights), p=shares / shares.sum())]

    def white(self, shape: tuple[int, ...]) -> Array:
        return self.standard_normal(shape, np.float32)

    def field(self, shape: Shape, size: float, slope: float = 0, stretch: float = 1) -> Array:
        """Of mean 0 and sigma 1, blurred to `size` pixels, its spectrum falling with `slope`."""
        held = [fft.next_fast_len(max(side, 32), real=True) for side in shape]
        down = fft.fftfreq(held[0]).astype("f4")[:, None]
        across = fft.rfftfreq(held[1]).astype("f4")
        if stretch != 1:
            turn = self.uniform(0, np.pi)
            cos, sin = float(np.cos(turn)), float(np.sin(turn))
            down, across = stretch * (cos * down + sin * across), cos * across - sin * down
        squares = down**2 + across**2
        gain = np.exp(np.maximum(-20 * float(size) ** 2 * squares, -30))
        if slope:
            gain *= (squares + 2e-5) ** (-float(slope) / 2)
        gain[0, 0] = 0
        spectrum = self.white((*gain.shape, 2)).view("c8")[..., 0] * gain
        values = fft.irfft2(spectrum, held)
        return (values / (values.std() + 1e-30))[: shape[0], : shape[1]]
