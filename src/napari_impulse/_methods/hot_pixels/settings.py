"""What the user asked for."""

from dataclasses import dataclass

from .blots import LARGEST_LEARNED


@dataclass(frozen=True)
class DetectorSettings:
    polarity: str = "both"
    sigmas: float | None = None
    threshold: float | None = None
    max_cluster: int = LARGEST_LEARNED
    tracks: bool = True
    cleaning: str = "balanced"
    dead_level: float | None = None
    spare_counts: bool = False

    @property
    def has_limit(self) -> bool:
        return self.sigmas is not None or self.threshold is not None
