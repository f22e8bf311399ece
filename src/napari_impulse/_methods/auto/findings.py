"""For each diagnosis: measure the noise, and set the method up. None means that its proof failed.

Each function takes the surveys of the sampled planes that are not constant.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._core.remarks import Hint
from ..._engine.survey import Survey
from ..._kernels.flip_rate import estimate_flip_rate
from ..._kernels.levels import Levels, find_levels
from ..._kernels.polarity import Polarity
from ..._kernels.strokes import has_strokes
from ..despeckle.classifier import DespeckleSettings
from ..despeckle.filter import fit_page
from ..random_valued.density import proven_density
from ..salt_pepper import METHOD as SALT_PEPPER
from ..salt_pepper.extremes import Extremes
from .estimate import NoiseEstimate
from .spikes import Spikes

_MEASURABLE_FLIPS = 0.001
_MINOR_SHARE = 0.1
"""Of the impulses. A level that holds fewer is not named."""
_MOST_SALT, _MOST_DEAD = 0.02, 0.15
"""Up to these shares, pixels at a level may be just some of a camera's defects."""

_TOWERING = 2
"""In spans of a drawing's own tones."""

_DIRTY_PAGE = "The image is a page, with marks that are not print, so despeckle was chosen."
_SPECKS_LEFT = Hint(
    "The lone pixels of this two-valued image may be counts, small objects or dithering, and were "
    "kept. If they are specks, the method despeckle would remove them."
)


@dataclass(frozen=True)
class Choice:
    noise: NoiseEstimate
    method: str
    params: dict[str, Any] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    fits: Mapping[tuple[Survey, ...], Any] = field(default_factory=dict)
    """What was fitted on the way, for the method to use."""


def salt_and_pepper(
    surveys: Sequence[Survey], low: float | None, high: float | None
) -> Choice | None:
    levels = [find_levels(survey, low, high) for survey in surveys]
    samples = [survey.reduced(SALT_PEPPER.sample_side).sample for survey in surveys]
    measured = [*map(Extremes, samples, levels)]
    # One method runs on all planes, so a level that would ruin any of them is left alone.
    repaired = [
        any(each.proven[level] for each in measured)
        and not any(each.is_risky(level) for each in measured)
        for level in (0, 1)
    ]
    pepper, salt = (np.mean([each.shares for each in measured], 0) * repaired).tolist()
    if not pepper + salt:
        return None
    outer = Levels(min(own.low for own in levels), max(own.high for own in levels))
    if low is None and high is None and salt < _MOST_SALT and pepper < _MOST_DEAD:
        dead_level = outer.low if pepper and all(own.low == outer.low for own in levels) else None
        spikes = Spikes.of(surveys, dead_level)
        if spikes.lie_between(outer, with_salt=salt > _MINOR_SHARE * (pepper + salt)):
            return _with_hot_pixels(surveys, spikes, dead_level)

    span = outer.high - outer.low
    params = {
        "low": low if repaired[0] or low is not None else outer.low - span,
        "high": high if repaired[1] or high is not None else outer.high + span,
    }
    ends = (outer.low, pepper), (outer.high, salt)
    named = [f"{level:g}" for level, share in ends if share > _MINOR_SHARE * (pepper + salt)]
    reason = (
        f"Scattered pixels sit at {' and '.join(named)} whatever lies around them, "
        "so salt_pepper was chosen."
    )
    noise = NoiseEstimate("salt_pepper", pepper + salt, outer.low, outer.high, reason)
    pairs = zip(surveys, measured, strict=True)
    return Choice(noise, "salt_pepper", params, fits={(survey,): each for survey, each in pairs})


def random_values(surveys: Sequence[Survey]) -> Choice | None:
    densities = [density for density in map(proven_density, surveys) if density]
    if 2 * len(densities) <= len(surveys):
        return None
    reason = "Scattered pixels take values from all over the range, so random_valued was chosen."
    noise = _estimate(surveys, "random_valued", float(np.mean(densities)), reason)
    return Choice(noise, "random_valued")


def specks(surveys: Sequence[Survey], cleaning: str) -> Choice | None:
    """On a page or a drawing of two values."""
    inked = [s for s in surveys if has_strokes(Polarity.of(s).ink_mask(s.sample))]
    if 2 * len(inked) < len(surveys):
        return None
    share = float(np.mean([*map(estimate_flip_rate, surveys)]))
    if share < _MEASURABLE_FLIPS:
        return _with_despeckle([[survey] for survey in surveys], cleaning, "flip", "specks")
    reason = "The image has two values, and pixels are flipped at random, so despeckle was chosen."
    return Choice(_estimate(surveys, "flip", share, reason), "despeckle")


def dust(pages: Sequence[Sequence[Survey]], cleaning: str) -> Choice:
    """On grey or colour pages, each with a survey for each of its colours."""
    return _with_despeckle(pages, cleaning, "dust", "dust")


def _with_despeckle(
    pages: Sequence[Sequence[Survey]], cleaning: str, kind: str, dirt: str
) -> Choice:
    fits, shares = {}, []
    for channels in pages:
        fits[tuple(channels)], share = fit_page(channels, DespeckleSettings(cleaning=cleaning))
        shares.append(share)
    reason = _DIRTY_PAGE if any(shares) else f"The image is a page, and shows no {dirt}."
    surveys = [survey for channels in pages for survey in channels]
    return Choice(_estimate(surveys, kind, float(np.mean(shares)), reason), "despeckle", fits=fits)


def binary_image(surveys: Sequence[Survey]) -> Choice:
    """A mask, a dithered picture or counts of 0 and 1, in which any pixel may stand alone."""
    reason = "The image has two values and is no page, so its lone pixels are kept."
    noise = _estimate(surveys, "none", 0.0, reason)
    hints = (_SPECKS_LEFT,) if any(map(_has_lone_pixels, surveys)) else ()
    return Choice(noise, "hot_pixels", {"threshold": noise.high - noise.low}, hints)


def graphic(surveys: Sequence[Survey]) -> Choice:
    """No detector made it, so only a value far outside its own tones can be a defect."""
    spikes = Spikes.of(surveys)
    if spikes.overshoot > _TOWERING:
        return _with_hot_pixels(surveys, spikes)
    reason = "The image is a drawing or a label image, so its lone pixels are kept."
    noise = _estimate(surveys, "none", 0.0, reason)
    return Choice(noise, "hot_pixels", {"threshold": noise.high - noise.low})


def hot_pixels(surveys: Sequence[Survey], cleaning: str) -> Choice:
    return _with_hot_pixels(surveys, Spikes.of(surveys, cleaning=cleaning))


def _with_hot_pixels(
    surveys: Sequence[Survey], spikes: Spikes, dead_level: float | None = None
) -> Choice:
    reason = (
        "Some pixels stand out more sharply than the image's own detail, so hot_pixels was chosen."
    )
    if not spikes.share:
        reason = "The method hot_pixels ran, which is the gentlest."
    noise = replace(_estimate(surveys, "hot_pixels", spikes.share, reason), _shapes=spikes.shapes)
    return Choice(noise, "hot_pixels", {"dead_level": dead_level}, fits=spikes.detectors)


def _estimate(surveys: Sequence[Survey], kind: str, density: float, reason: str) -> NoiseEstimate:
    low, high = min(s.minimum for s in surveys), max(s.maximum for s in surveys)
    return NoiseEstimate(kind if density else "none", density, low, high, reason)


def _has_lone_pixels(survey: Survey) -> bool:
    ink = Polarity.of(survey).ink_mask(survey.sample)
    inner = ink[1:-1, 1:-1]
    beside = ink[:-2, 1:-1], ink[2:, 1:-1], ink[1:-1, :-2], ink[1:-1, 2:]
    return bool(np.logical_and.reduce([inner != each for each in beside]).any())
