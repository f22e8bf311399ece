"""Choose the method. The network proposes, and a drastic repair must then prove itself."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core.arrays import to_plane
from ..._core.layout import Planes, spread
from ..._core.remarks import Hint
from ..._core.types import Index
from ..._engine.plan import Fits, colour_groups
from ..._engine.survey import Survey, survey_plane
from ..._engine.threads import run_each
from ..hot_pixels import FEWEST_FRAMES
from ..hot_pixels.gaps import find_gap
from . import findings
from .diagnosis import KINDS, diagnose
from .estimate import NoiseEstimate
from .findings import Choice

_SAMPLED_PLANES = 5
_SEVERAL = 3
_SAMPLED_COLOURS = 2000
_CERTAIN = 0.92
_SLIGHT_SHARE = 0.003
"""Of the pixels. Unless an image is certainly a page, no more than this is removed as dust."""
_SURE = 0.5
"""Training has already made signal lost weigh more than noise left."""
_LIKELY = 0.2
"""Even odds, but for that weight. Enough for two values, which must also prove to form strokes."""
_POSSIBLE = 0.1
"""From this chance up, a method that did not run is named in a hint."""

_MAY_BE_NO_PAGE = (
    "The image was cleaned as a scanned page, but may be none. If its small dots are particles or "
    "the points of a plot, they were removed too."
)
_HINTS = {
    "page": Hint("If this is a scanned page, the method despeckle would remove its dust."),
    "salt_pepper": Hint(
        "If the pixels at the darkest or brightest value are noise, the method salt_pepper would "
        "replace them. The image does not show that for certain, so they were kept."
    ),
    "random_valued": Hint(
        "If the scattered pixels of every brightness are noise, the method random_valued would "
        "replace them. The image does not show that for certain, so they were kept."
    ),
}


def choose(
    planes: Planes, low: float | None = None, high: float | None = None, cleaning: str = "balanced"
) -> tuple[Choice, Fits[Any]]:
    """Return what noise a fixed sample of the planes has, the method for it, and its fits.

    With no noise in the sample, the gentlest method for that kind of image still runs, because
    rare defects may lie outside the sample.
    """
    layout = planes.layout
    indices = spread(layout.indices(), _SAMPLED_PLANES)
    surveys = {index: survey_plane(planes[index], with_lines=True) for index in indices}
    params: dict[str, object] = {}
    flag = None if planes.nodata else _flag([*surveys.values()], low, high)
    if flag is not None:
        params["nodata"] = flag
        planes = Planes.of(planes.source, layout.channel_axis, layout.alpha, flag)
        surveys = {index: survey_plane(planes[index], with_lines=True) for index in indices}
    choice = _choose(planes, surveys, low, high, cleaning)
    if choice.method == "hot_pixels":
        params["spare_counts"] = True
        params["use_frames"] = len(layout.indices()) >= FEWEST_FRAMES * layout.channels
    index_of = {survey: index for index, survey in surveys.items()}
    fits = Fits({tuple(index_of[each] for each in key): fit for key, fit in choice.fits.items()})
    return replace(choice, params=params | choice.params, fits={}), fits


def _choose(
    planes: Planes,
    surveys: dict[Index, Survey],
    low: float | None,
    high: float | None,
    cleaning: str,
) -> Choice:
    varied = [survey for survey in surveys.values() if not survey.constant]
    if not varied:
        value = next((survey.minimum for survey in surveys.values()), 0.0)
        flat = NoiseEstimate("none", 0.0, value, value, "The planes examined are flat.")
        return Choice(flat, "hot_pixels")
    grey = [survey for survey in varied if not survey.two_valued]
    chances = _chances(grey or varied)
    if not grey:
        return _for_two_values(varied, chances, cleaning)

    levels_given = low is not None or high is not None
    # Dense noise at one level can pass for random values. The proof tells them apart.
    at_levels = levels_given or chances["salt_pepper"] + chances["random_valued"] > _SURE
    if at_levels and (choice := findings.salt_and_pepper(grey, low, high)):
        return choice
    if chances["random_valued"] > _SURE and (choice := findings.random_values(grey)):
        return choice
    if planes.layout.channels == 3:  # despeckle reads the colours' mean, where all inks show.
        pictures = _pictures(planes, surveys)
        alone = len(pictures) < _SEVERAL
        chances["page"] = _reached_by_half([_page_chance(each, alone) for each in pictures])
    if chances["page"] > _SURE:
        choice = findings.dust(_pictures(planes, surveys), cleaning)
        if chances["page"] > _CERTAIN:
            return choice
        if _is_slight(choice, planes, surveys, cleaning):
            return _with_doubt(choice)
    if chances["graphic"] > _SURE:
        choice = findings.graphic(grey)
    else:
        choice = findings.hot_pixels(grey, cleaning)
    other = max(_HINTS, key=lambda kind: chances[kind])
    return replace(choice, remarks=(_HINTS[other],)) if chances[other] > _POSSIBLE else choice


def _for_two_values(surveys: Sequence[Survey], chances: dict[str, float], cleaning: str) -> Choice:
    page_chance = chances["page"] + chances["flip"]
    if page_chance > _LIKELY and (choice := findings.specks(surveys, cleaning)):
        return choice if page_chance > _SURE else _with_doubt(choice)
    if chances["graphic"] > _SURE or all(map(_is_binary, surveys)):
        return findings.binary_image(surveys)
    return findings.hot_pixels(surveys, cleaning)


def _is_slight(choice: Choice, planes: Planes, surveys: dict[Index, Survey], cleaning: str) -> bool:
    """Return whether little is taken for dust. That is judged alike at every level of cleaning."""
    if cleaning != "balanced":
        choice = findings.dust(_pictures(planes, surveys), "balanced")
    return choice.noise.density < _SLIGHT_SHARE


def _with_doubt(choice: Choice) -> Choice:
    return replace(choice, remarks=(_MAY_BE_NO_PAGE,)) if choice.noise.density else choice


def _chances(surveys: Sequence[Survey]) -> dict[str, float]:
    alone = len(surveys) < _SEVERAL
    diagnoses = run_each(lambda survey: diagnose(survey, None, alone), surveys)
    return {kind: _reached_by_half([each[kind] for each in diagnoses]) for kind in KINDS}


def _reached_by_half(chances: list[float]) -> float:
    """Not the mean, since a book may have blank pages."""
    return sorted(chances)[len(chances) // 2]


def _pictures(planes: Planes, surveys: dict[Index, Survey]) -> list[list[Survey]]:
    """Return the surveys of all colours of some pictures. New ones are added to `surveys`."""
    groups = spread(colour_groups(planes.layout), _SAMPLED_PLANES)
    for index in {index for group in groups for index in group.reads} - surveys.keys():
        surveys[index] = survey_plane(planes[index])
    return [[surveys[index] for index in group.reads] for group in groups]


def _page_chance(colours: Sequence[Survey], alone: bool) -> float:
    red, green, blue = (survey.sample for survey in colours)
    mean = survey_plane(red / 3 + green / 3 + blue / 3)
    if mean.constant:
        return 0.0
    step = (red.size // _SAMPLED_COLOURS) | 1
    values = np.array([colour.ravel()[::step] for colour in (red, green, blue)], float)
    is_grey = np.array_equal(values[0], values[1]) and np.array_equal(values[1], values[2])
    return diagnose(mean, None if is_grey else values, alone)["page"]


def _is_binary(survey: Survey) -> bool:
    """Return whether its two values are false and true, not a background and its defects."""
    if survey.dtype.kind not in "iu":
        return True
    return survey.minimum == 0 and survey.maximum in (1, 255, np.iinfo(survey.dtype).max)


def _flag(surveys: list[Survey], low: float | None, high: float | None) -> float | None:
    """Return the value that evidently marks gaps, unless it was given as a level."""
    for survey in surveys:
        lines = [to_plane(each, survey.working_dtype) for each in survey.sampled_lines]
        gap = find_gap(lines, survey.dtype, (survey.minimum, survey.maximum))
        if gap and gap.is_flag and gap.value not in (low, high) and not survey.two_valued:
            return gap.value
    return None
