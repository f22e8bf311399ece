"""Repair pixels that are already known to be bad."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from .._core.layout import PlaneMasks
from .._core.plan import Group, GroupFilter, Plan, single_planes
from .._core.survey import Survey
from .._core.types import Plane, Window
from .._restorers.interpolate import HALO, interpolate


def masked_plan(masks: PlaneMasks) -> Plan:
    """Interpolate exactly the masked pixels of each plane."""
    return Plan(single_planes(masks.layout), partial(_fit_masked, masks))


def _fit_masked(masks: PlaneMasks, group: Group, surveys: Sequence[Survey]) -> GroupFilter:
    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        return [interpolate(tiles[0], masks.read(group.writes[0], window))]

    return GroupFilter(apply, HALO)


def also_missing(plan: Plan) -> Plan:
    """After a plan's own repairs, interpolate the pixels that have no finite value."""
    return Plan(plan.groups, partial(_fit_also_missing, plan))


def _fit_also_missing(plan: Plan, group: Group, surveys: Sequence[Survey]) -> GroupFilter:
    fitted = plan.fit(group, surveys)
    if all(survey.all_finite for survey in surveys):
        return fitted

    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        written = (tiles[group.reads.index(index)] for index in group.writes)
        return [
            interpolate(np.where(np.isnan(estimate), tile, estimate), np.isnan(tile))
            for tile, estimate in zip(written, fitted.apply(tiles, window), strict=True)
        ]

    return GroupFilter(apply, max(fitted.halo, HALO))
