"""Our method for scans. A plane of two values is bilevel; three channels are one colour scan."""

from collections.abc import Sequence
from functools import partial

from ..._core.layout import Planes
from ..._engine.plan import UNCHANGED, Group, GroupFilter, Plan, colour_groups, side_by_side
from ..._engine.survey import Survey
from .bilevel import bilevel_speck_share, fit_bilevel
from .classifier import DespeckleSettings
from .grey import fit_grey, grey_speck_share


def plan(
    planes: Planes,
    *,
    speck_size: int | None,
    cleaning: str,
    spare_marks: bool,
    flip_rate: float | None,
) -> Plan:
    settings = DespeckleSettings(speck_size, cleaning, spare_marks)
    return Plan(colour_groups(planes.layout), partial(_fit, settings, flip_rate))


def _fit(
    settings: DespeckleSettings, flip_rate: float | None, group: Group, surveys: Sequence[Survey]
) -> GroupFilter:
    if _is_bilevel(surveys):
        return side_by_side(
            [UNCHANGED if s.constant else fit_bilevel(s, settings, flip_rate) for s in surveys]
        )
    if settings.speck_size == 0:
        return side_by_side([UNCHANGED] * len(surveys))
    return fit_grey(surveys, settings)


def speck_share(channels: Sequence[Survey]) -> float:
    """Return the share of a page's sample that the default settings take for dirt."""
    if not _is_bilevel(channels):
        return grey_speck_share(channels)
    return 0.0 if channels[0].constant else bilevel_speck_share(channels[0])


def _is_bilevel(channels: Sequence[Survey]) -> bool:
    return all(survey.two_valued or survey.constant for survey in channels)
