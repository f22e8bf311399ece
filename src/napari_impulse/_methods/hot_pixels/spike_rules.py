"""What a spike must exceed, and how large it may be."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, isqrt

from ..._kernels.noise_model import NoiseModel
from ..._kernels.tails import LOWEST

SHARP = 16.13
"""The sharpness of a Gaussian spot of sigma 0.6, which is more than optics usually give."""

VERY_SHARP = 40.13
"""That of sigma 0.52."""

BLURRED = 4.413
"""That of sigma 0.82: a radiation hit that has spread."""

SURE = 14.13
"""A score that marks a spike whatever its size."""

_AMPLE_CONTRAST = 10.13


@dataclass(frozen=True, kw_only=True)
class SpikeRules:
    noise: NoiseModel
    tolerance: float
    sigmas: float = LOWEST
    """The least excess over the noise."""
    contrast: float = LOWEST
    """The least excess over the roughness."""
    sharpness: float = SHARP
    """The least sharpness of a cluster's peak, and its least height over the doubt."""
    threshold: float = 0.0
    """The least excess in the image's units."""
    small: float = 0.0
    """An excess that is less than this must score `sure`, over both noise and roughness."""
    sure: float = SURE
    track_height: float = inf
    max_cluster: int = 9
    bright: bool = True
    dark: bool = True

    @cached_property
    def limit(self) -> NoiseModel:
        """The model whose sigma is the least excess."""
        return self.noise.limit(self.sigmas, max(self.threshold, self.tolerance))

    @property
    def reach(self) -> int:
        """The longest that a cluster may be."""
        return max(7, 2 * isqrt(self.max_cluster) + 1)

    def with_thresholds(self, sigmas: float | None, threshold: float | None) -> "SpikeRules":
        """Put the user's thresholds in place of the fitted ones. Higher ones flag no more."""
        if sigmas is None and threshold is None:
            return self
        strictness = sigmas or LOWEST
        return replace(
            self,
            sigmas=sigmas or 0.0,
            threshold=threshold or 0.0,
            contrast=min(strictness, max(self.contrast, _AMPLE_CONTRAST)),
            sharpness=max(BLURRED, self.sharpness * min(1, strictness / self.sigmas)),
            small=0.0,
        )
