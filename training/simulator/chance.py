"""Random numbers and fields."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, int]


class Chance(np.random.Generator):
    """NumPy's generator with a few more draws. Another number or order of draws, anywhere in a
    simulator, gives other images for every seed."""

    def __init__(self, *seed: int) -> None:
        super().__init__(np.random.PCG64(seed))

    def sometimes(self, share: float) -> bool:
        """Return True with this probability."""
        return self.random() < share

    def or_zero(self, value: Any, share: float) -> Any:
        """Return a number or an array with this probability, and else zero of the same type."""
        return value * self.sometimes(share)

    def scale(self, low: float, high: float, size: Any = None) -> Any:
        """Return a log-uniform number: every order of magnitude between the two is as likely."""
        return np.exp(self.uniform(np.log(low), np.log(high), size))

    def pick(self, weights: dict[Any, float]) -> Any:
        """Return one of the keys, each as often as its weight says."""
        shares = np.array(list(weights.values()), float)
        return list(weights)[self.choice(len(weights), p=shares / shares.sum())]

    def white(self, shape: tuple[int, ...]) -> Array:
        """Return white Gaussian noise of sigma 1."""
        return self.standard_normal(shape, np.float32)

    def field(self, shape: Shape, size: float, slope: float = 0, stretch: float = 1) -> Array:
        """Return a Gaussian random field of mean 0 and sigma 1.

        It is blurred to `size` pixels, and `stretch` times as much in one random direction. Its
        amplitude falls with the frequency to the power of `slope`.
        """
        padded = [fft.next_fast_len(max(side, 32), real=True) for side in shape]
        down = fft.fftfreq(padded[0]).astype("f4")[:, None]
        across = fft.rfftfreq(padded[1]).astype("f4")
        if stretch != 1:
            angle = self.uniform(0, np.pi)
            cos, sin = float(np.cos(angle)), float(np.sin(angle))
            down, across = stretch * (cos * down + sin * across), cos * across - sin * down
        squares = down**2 + across**2
        # The transform of a Gaussian, in which 20 stands for 2 pi squared.
        gain = np.exp(np.maximum(-20 * float(size) ** 2 * squares, -30))
        if slope:
            gain *= (squares + 2e-5) ** (-float(slope) / 2)
        gain[0, 0] = 0
        spectrum = self.white((*gain.shape, 2)).view("c8")[..., 0] * gain
        values = fft.irfft2(spectrum, padded)
        return (values / (values.std() + 1e-30))[: shape[0], : shape[1]]
