"""Our method for scans. A plane of two values is bilevel; three channels are one colour scan."""

from collections.abc import Sequence
from functools import partial

from ..._core.layout import Planes
from ..._engine.plan import UNCHANGED, Group, GroupFilter, Plan, colour_groups, side_by_side
from ..._engine.survey import Survey
from .bilevel import fit_bilevel
from .grey import fit_grey
from .judge import Settings


def plan(
    planes: Planes,
    *,
    speck_size: int | None,
    cleaning: str,
    spare_marks: bool,
    flip_rate: float | None,
) -> Plan:
    settings = Settings(speck_size, cleaning, spare_marks)
    return Plan(colour_groups(planes.layout), partial(_fit, settings, flip_rate))


def _fit(
    settings: Settings, flip_rate: float | None, group: Group, surveys: Sequence[Survey]
) -> GroupFilter:
    return fit_picture(surveys, settings, flip_rate)


def fit_picture(
    surveys: Sequence[Survey], settings: Settings, flip_rate: float | None = None
) -> GroupFilter:
    if all(survey.two_valued or survey.constant for survey in surveys):
        return side_by_side(
            [UNCHANGED if s.constant else fit_bilevel(s, settings, flip_rate) for s in surveys]
        )
    if settings.speck_size == 0:
        return side_by_side([UNCHANGED] * len(surveys))
    return fit_grey(surveys, settings)
