"""What `hot_pixels` would repair in the planes that `auto` samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._core.arrays import finite_range
from ..._core.types import Array
from ..._engine.survey import Survey
from ..._kernels.levels import Levels
from ..hot_pixels import METHOD
from ..hot_pixels.detector import Detector
from ..hot_pixels.settings import DetectorSettings

_FEW = 3
_MINOR_SHARE = 0.1
"""Of the pixels at the levels. So many others, and a few more, may be errors of the detector."""
_MOST_ERRORS = 1e-4
"""The share of a clean photograph's pixels that the detector may take for defects."""


@dataclass(frozen=True)
class Spikes:
    values: Array
    changes: Array
    """Positive for the bright ones. Halved, so that they cannot overflow."""
    share: float
    """Of the pixels."""
    shapes: frozenset[str]
    """Which of "rows", "columns", "tracks" and "pixels" are among them."""
    overshoot: float
    """How far the farthest lies outside the values that stay, in spans of those."""
    detectors: dict[tuple[Survey, ...], Detector]

    @classmethod
    def of(
        cls, surveys: Sequence[Survey], dead_level: float | None = None, cleaning: str = "balanced"
    ) -> "Spikes":
        settings = DetectorSettings(cleaning=cleaning, dead_level=dead_level, spare_counts=True)
        values, changes, shapes = [], [], set[str]()
        detectors: dict[tuple[Survey, ...], Detector] = {}
        share = overshoot = 0.0
        for survey in surveys:
            small = survey.reduced(METHOD.sample_side)
            detector = detectors[(survey,)] = Detector(small, settings)
            rows, columns, old, new = detector.sample_repairs
            values.append(old)
            changes.append(old / 2 - new / 2)
            share += (old.size / small.stored_sample.size + detector.line_share) / len(surveys)
            shapes |= detector.shapes
            old = old[old != dead_level]
            if old.size:
                cleaned = small.sample.copy()
                cleaned[rows, columns] = new
                least, most, _ = finite_range(cleaned)
                beyond = max(float(old.max()) / 2 - most / 2, least / 2 - float(old.min()) / 2)
                overshoot = max(overshoot, beyond / (most / 2 - least / 2 or 1e-300))
        all_values, all_changes = np.concatenate(values), np.concatenate(changes)
        return cls(all_values, all_changes, share, frozenset(shapes), overshoot, detectors)

    def lie_between(self, levels: Levels, *, with_salt: bool) -> bool:
        """Return whether salt_pepper, which repairs only the levels, would leave many of them."""
        at_level = levels.extremes(self.values)
        if not with_salt:
            errors = _MOST_ERRORS * self.values.size / (self.share or 1)
            return self.overshoot > 0 or bool(np.count_nonzero(~at_level) > errors + _FEW)
        if not at_level.any():
            return bool(self.values.size)
        rivals = ~at_level & (self.changes > np.median(np.abs(self.changes[at_level])) / 2)
        return bool(rivals.sum() > _MINOR_SHARE * np.sum(self.values >= levels.high) + _FEW)
