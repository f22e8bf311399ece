"""Tell the kinds of noise apart on a fixed sample of planes, and choose the method."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.layout import Planes, spread
from ..._core.types import Array, Mask
from ..._engine.survey import Survey, survey_plane
from ..._kernels.flip_rate import estimate_flip_rate
from ..._kernels.level_evidence import confirmed_shares
from ..._kernels.levels import Levels, find_levels
from ..._kernels.random_density import estimate_random_density
from ..table import METHODS
from .estimate import METHOD_FOR, NoiseEstimate
from .sparse_counts import are_sparse_counts

_SAMPLED_PLANES = 5
_SPARSE = 0.02  # Below it, pixels at a level may be just the clipped ones among hot pixels.
_MINOR, _FEW = 0.1, 3  # A share, and a number of pixels, that change no decision.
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
    if share := len(_repairs("despeckle", survey)[0]) / survey.sample.size:
        reason = "The image has two values, and marks too small and lonely to be content"
        return _Finding("flip", share, levels, f"{reason}, so despeckle was chosen.")
    return _Finding("flip", 0.0, levels, "The image has two values, and shows no specks.")


def _examine_grey(survey: Survey, low: float | None, high: float | None) -> _Finding:
    levels = find_levels(survey, low, high)
    given = low is not None or high is not None
    counts = not given and are_sparse_counts(survey.sample, levels)
    stuck = None if counts else _salt_and_pepper(survey, levels)
    if stuck and (stuck.density >= _SPARSE or given):
        return stuck
    if not (stuck or counts) and (density := estimate_random_density(survey)):
        reason = "Scattered pixels take values from all over the range"
        return _Finding("random_valued", density, levels, f"{reason}, so random_valued was chosen.")
    values, changes = _repairs("hot_pixels", survey)
    if stuck and not _many_off_level(levels.extremes(values), changes):
        return stuck
    if share := len(values) / survey.sample.size:
        reason = "Some pixels stand out more sharply than the image's own detail"
        return _Finding("hot_pixels", share, levels, f"{reason}, so hot_pixels was chosen.")
    return _Finding("hot_pixels", 0.0, levels, "No pixel examined stands out like an impulse.")


def _salt_and_pepper(survey: Survey, levels: Levels) -> _Finding | None:
    shares = confirmed_shares(survey.sample, levels)
    if not any(shares):
        return None
    ends = zip((levels.low, levels.high), shares, strict=True)
    values = " and ".join(f"{level:g}" for level, share in ends if share > _MINOR * sum(shares))
    reason = f"Scattered pixels sit at {values} whatever lies around them"
    return _Finding("salt_pepper", sum(shares), levels, f"{reason}, so salt_pepper was chosen.")


def _many_off_level(at_level: Mask, changes: Array) -> bool:
    """Whether salt_pepper would leave many spikes comparable to those that it repairs."""
    if not at_level.any():
        return False
    rivals = ~at_level & (changes > np.median(changes[at_level]) / 2)
    return bool(rivals.sum() > _MINOR * at_level.sum() + _FEW)


def _repairs(name: str, survey: Survey) -> tuple[Array, Array]:
    """The sample's values that a method with its defaults would change, and by how much."""
    method = METHODS[name]
    own = survey_plane(survey.stored_sample, method.sample_side)
    if own.constant:
        return np.empty(0), np.empty(0)
    apply = method.load()(own, **method.check({})).apply
    values = np.concatenate([patch.ravel() for patch in survey.patches])
    changes = np.abs(np.concatenate([apply(patch).ravel() for patch in survey.patches]) - values)
    return values[changes > 0], changes[changes > 0]
