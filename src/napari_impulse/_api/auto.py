"""Tell the kinds of noise apart on a fixed sample of planes, and choose the method."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.layout import Planes, spread
from .._core.levels import Levels, find_levels
from .._core.survey import Survey, survey_plane
from .._core.types import Array, Sliceable
from .._detectors.block_density import estimate_density
from .._detectors.flip_rate import estimate_flip_rate
from .._detectors.level_evidence import weigh_levels
from .._detectors.random_density import estimate_random_density
from .._methods.table import METHODS
from .results import NoiseEstimate

METHOD_FOR = {
    "salt_pepper": "salt_pepper",
    "random_valued": "random_valued",
    "hot_pixels": "hot_pixels",
    "flip": "despeckle",
}

_SAMPLED_PLANES = 5
_FEWEST_HITS = 3  # Any image has one darkest and one brightest pixel.
_SPARSE = 0.02  # Below it, pixels at a level may be just the clipped ones among hot pixels.
_OFF_LEVEL_SHARE = 0.3
_MEASURABLE_FLIPS = 0.001


@dataclass(frozen=True)
class _Finding:
    kind: str
    density: float
    levels: Levels
    reason: str


def choose(
    planes: Planes, low: float | None, high: float | None
) -> tuple[NoiseEstimate, str, dict[str, Any]]:
    """What noise the image has, the method for it, and that method's parameters.

    With no noise in the sample, the gentlest method for that kind of image still runs, because
    rare defects may lie outside the sample.
    """
    surveys = [survey_plane(planes[i]) for i in spread(planes.layout.indices(), _SAMPLED_PLANES)]
    varied = [survey for survey in surveys if not survey.constant]
    if not varied:
        value = surveys[0].minimum if surveys else 0.0
        flat = NoiseEstimate("none", 0.0, value, value, "The planes examined are flat.")
        return flat, "hot_pixels", {}
    grey = [survey for survey in varied if not survey.two_valued]
    findings = [_examine_grey(s, low, high) for s in grey] or [_examine_bilevel(s) for s in varied]
    # A tie goes to the earlier kind, which took the stronger evidence.
    votes = Counter(finding.kind for finding in findings)
    kind = max(METHOD_FOR, key=lambda name: votes[name])
    agreeing = [finding for finding in findings if finding.kind == kind]
    density = float(np.mean([finding.density for finding in agreeing]))
    estimate = NoiseEstimate(
        kind if density else "none",
        density,
        min(finding.levels.low for finding in agreeing),
        max(finding.levels.high for finding in agreeing),
        max(agreeing, key=lambda finding: finding.density).reason,
    )
    return estimate, METHOD_FOR[kind], {"low": low, "high": high} if kind == "salt_pepper" else {}


def _examine_bilevel(survey: Survey) -> _Finding:
    levels = Levels(survey.minimum, survey.maximum)
    if (rate := estimate_flip_rate(survey)) >= _MEASURABLE_FLIPS:
        reason = "The image has two values, and pixels are flipped at random"
        return _Finding("flip", rate, levels, f"{reason}, so despeckle was chosen.")
    if share := len(_flagged_values("despeckle", survey)) / survey.sample.size:
        reason = "The image has two values, and marks too small and lonely to be content"
        return _Finding("flip", share, levels, f"{reason}, so despeckle was chosen.")
    return _Finding("flip", 0.0, levels, "The image has two values, and shows no specks.")


def _examine_grey(survey: Survey, low: float | None, high: float | None) -> _Finding:
    levels = find_levels(survey, low, high)
    stuck = _salt_and_pepper(survey, levels)
    if stuck and (stuck.density >= _SPARSE or low is not None or high is not None):
        return stuck
    if density := estimate_random_density(survey):
        reason = "Scattered pixels take values from all over the range"
        return _Finding("random_valued", density, levels, f"{reason}, so random_valued was chosen.")
    spikes = _flagged_values("hot_pixels", survey)
    if stuck and np.count_nonzero(~levels.extremes(spikes)) <= _OFF_LEVEL_SHARE * len(spikes):
        return stuck
    if share := len(spikes) / survey.sample.size:
        reason = "Some pixels stand out more sharply than the image's own detail"
        return _Finding("hot_pixels", share, levels, f"{reason}, so hot_pixels was chosen.")
    return _Finding("hot_pixels", 0.0, levels, "No pixel examined stands out like an impulse.")


def _salt_and_pepper(survey: Survey, levels: Levels) -> _Finding | None:
    evidence = weigh_levels(survey.sample, levels)
    if sum(side.hits for side in evidence if side.is_spike) < _FEWEST_HITS:
        return None
    shares = estimate_density(survey.sample, levels)
    density = sum(share for share, side in zip(shares, evidence, strict=True) if side.hits)
    values = [
        f"{level:g}"
        for level, side in zip((levels.low, levels.high), evidence, strict=True)
        if side.is_spike and side.hits > 1
    ]
    reason = f"Scattered pixels sit at {' and '.join(values)} whatever lies around them"
    finding = _Finding("salt_pepper", density, levels, f"{reason}, so salt_pepper was chosen.")
    return finding if density else None


def _flagged_values(name: str, survey: Survey) -> Array:
    """The values of the sample's pixels that a method with its defaults would change."""
    method = METHODS[name]
    sample: Sliceable = survey.stored_sample
    own = survey_plane(sample, method.sample_side)
    if own.constant:
        return np.empty(0)
    apply = method.load()(own, **method.check({})).apply
    return np.concatenate([patch[np.abs(apply(patch) - patch) > 0] for patch in survey.patches])
