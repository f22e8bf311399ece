"""What is measured of the pixels at a plane's two levels."""

from dataclasses import dataclass
from functools import cached_property

from ..._core.types import Plane
from ..._kernels.block_density import estimate_density
from ..._kernels.levels import Levels
from .proof import DRASTIC_SHARE, proven_levels


@dataclass(frozen=True)
class Extremes:
    """Each pair has the figure for the low level, and that for the high one."""

    sample: Plane
    levels: Levels

    @cached_property
    def shares(self) -> tuple[float, float]:
        """Of the pixels, which noise has hit."""
        return estimate_density(self.sample, self.levels)

    @cached_property
    def proven(self) -> tuple[bool, bool]:
        return proven_levels(self.sample, self.levels, self.shares)

    def is_risky(self, level: int) -> bool:
        """Return whether many pixels would be replaced at a level that may be content."""
        return self.shares[level] >= DRASTIC_SHARE and not self.proven[level]
