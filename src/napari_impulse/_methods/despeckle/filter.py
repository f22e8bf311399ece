"""Our method for scans. A plane of two values is bilevel; three channels are one colour scan."""

from collections.abc import Sequence
from functools import partial

from ..._core.layout import Planes
from ..._engine.plan import (
    UNCHANGED,
    Fits,
    Group,
    GroupFilter,
    Plan,
    colour_groups,
    side_by_side,
)
from ..._engine.survey import Survey
from .bilevel import fit_bilevel
from .classifier import DespeckleSettings
from .grey import fit_grey


def plan(
    planes: Planes,
    *,
    speck_size: int | None,
    cleaning: str,
    spare_marks: bool,
    flip_rate: float | None,
    fits: Fits[GroupFilter] | None = None,
) -> Plan:
    settings = DespeckleSettings(speck_size, cleaning, spare_marks)
    return Plan(colour_groups(planes.layout), partial(_fit, settings, flip_rate, fits or Fits()))


def _fit(
    settings: DespeckleSettings,
    flip_rate: float | None,
    fits: Fits[GroupFilter],
    group: Group,
    surveys: Sequence[Survey],
) -> GroupFilter:
    return fits.get(group.reads) or fit_page(surveys, settings, flip_rate)[0]


def fit_page(
    channels: Sequence[Survey], settings: DespeckleSettings, flip_rate: float | None = None
) -> tuple[GroupFilter, float]:
    """Return the filter for a page, and the share of its sample that is dirt."""
    if all(survey.two_valued or survey.constant for survey in channels):
        fitted = [
            (UNCHANGED, 0.0) if survey.constant else fit_bilevel(survey, settings, flip_rate)
            for survey in channels
        ]
        return side_by_side([each for each, _ in fitted]), fitted[0][1]
    if settings.speck_size == 0:
        return side_by_side([UNCHANGED] * len(channels)), 0.0
    return fit_grey(channels, settings)
