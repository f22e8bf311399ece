"""Join the detectors of SAWM and MDWF, and spare the solid areas."""

import numpy as np

from ...._core.types import Mask, Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._engine.tiling import by_bands
from ...._kernels.block_density import estimate_density
from ...._kernels.levels import grey_levels
from ...classic.directional import lines
from ...classic.directional.filters import mdwf_repair
from .solid_blocks import true_extremes

# Of the two detectors, in grey steps.
_SAWM_THRESHOLD = 5.0
_MDWF_THRESHOLD = 40.0


def fit(survey: Survey, *, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)
    pepper, salt = estimate_density(survey.sample, levels)

    def detect(part: Plane) -> Mask:
        noisy = lines.sawm_noise(part, _SAWM_THRESHOLD, levels) & levels.extremes(part)
        return noisy | lines.mdwf_noise(part, _MDWF_THRESHOLD, levels)

    def apply(plane: Plane) -> Plane:
        noisy = by_bands(detect, lines.RADIUS, plane, out=np.empty(plane.shape, bool))
        noisy &= ~true_extremes(plane, levels, pepper, salt)
        return mdwf_repair(plane, noisy, levels)

    return Filter(apply)
