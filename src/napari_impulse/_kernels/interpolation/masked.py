"""Repair pixels that are already known to be bad."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..._core.errors import ImpulseError
from ..._core.layout import PlaneMasks
from ..._core.types import Mask, Plane, Window
from ..._engine.plan import Group, GroupFilter, Plan, single_planes
from ..._engine.survey import Survey
from .interpolate import HALO, interpolate


def masked_plan(masks: PlaneMasks) -> Plan:
    """Return the plan that interpolates exactly the masked pixels of each plane."""
    return Plan(single_planes(masks.layout), partial(_fit_masked, masks))


def _fit_masked(masks: PlaneMasks, group: Group, surveys: Sequence[Survey]) -> GroupFilter:
    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        mask = masks.read(group.writes[0], window)
        if mask.shape == surveys[0].shape and mask.all():
            raise ImpulseError(
                "The mask covers a whole plane, which leaves nothing to repair from."
            )
        return [_fill(tiles[0], mask, surveys[0])]

    return GroupFilter(apply, HALO)


def _fill(tile: Plane, mask: Mask, survey: Survey) -> Plane:
    """Return the tile interpolated. Wholly inside a hole, it gets the plane's typical value."""
    if (mask | np.isnan(tile)).all() and not np.isnan(survey.sample).all():
        return np.where(mask, np.nanmedian(survey.sample), tile)
    return interpolate(tile, mask)


def also_missing(plan: Plan) -> Plan:
    """Return a plan that also interpolates the pixels which have no finite value."""
    return replace(plan, fit=partial(_fit_also_missing, plan))


def _fit_also_missing(plan: Plan, group: Group, surveys: Sequence[Survey]) -> GroupFilter:
    fitted = plan.fit(group, surveys)
    if all(survey.all_finite for survey in surveys):
        return fitted

    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        written = map(group.reads.index, group.writes)
        return [
            _fill(np.where(np.isnan(new), tiles[at], new), np.isnan(tiles[at]), surveys[at])
            for at, new in zip(written, fitted.apply(tiles, window), strict=True)
        ]

    return GroupFilter(apply, max(fitted.halo, HALO), remarks=fitted.remarks)
