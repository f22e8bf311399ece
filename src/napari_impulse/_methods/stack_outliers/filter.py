"""Repair what is wrong in one frame of a stack, or in all of them."""

from collections.abc import Sequence
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from ..._core.errors import ImpulseError
from ..._core.layout import Layout, PlaneMasks, Planes
from ..._core.types import Index, Mask, Plane, Window
from ..._engine.plan import Group, GroupFilter, Plan
from ..._engine.survey import Survey
from ..._kernels.interpolation.masked import masked_plan
from ..._kernels.transients import LONGEST, nearest_frames, transient_finder
from .defect_map import DefectMap
from .fixed_defects import fixed_defects, frame_axis


def plan(
    planes: Planes, *, axis: int, remove: str, polarity: str, sigmas: float | None, defect_map: Any
) -> Plan:
    layout = planes.layout
    if defect_map is not None:
        return masked_plan(PlaneMasks.of(_known_defects(defect_map, layout), layout))
    if remove == "fixed":
        mask = fixed_defects(planes, axis, polarity=polarity, sigmas=sigmas)
        return masked_plan(PlaneMasks.of(mask, layout))
    axis = frame_axis(layout, axis)
    groups = [_with_nearest_frames(layout, index, axis) for index in layout.indices()]
    return Plan(groups, partial(_fit, polarity, sigmas))


def _known_defects(given: Any, layout: Layout) -> Mask:
    defects = DefectMap.load(given) if isinstance(given, str | PathLike) else DefectMap(given)
    if defects.mask.shape != layout.plane_shape:
        raise ImpulseError(
            f"The defect map is for frames of shape {defects.mask.shape}, "
            f"but these have shape {layout.plane_shape}."
        )
    return defects.mask


def _with_nearest_frames(layout: Layout, index: Index, axis: int) -> Group:
    """Return the group that reads the frame itself, and then the others, nearest first."""
    own = index[layout.index_axes.index(axis)]
    positions = nearest_frames(own, layout.shape[axis])
    return Group(tuple(layout.moved(index, axis, position) for position in positions), (index,))


def _fit(
    polarity: str, sigmas: float | None, group: Group, surveys: Sequence[Survey]
) -> GroupFilter:
    find = transient_finder(surveys, polarity, sigmas)

    def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
        found, expected = find(tiles)
        return [np.where(found, expected, tiles[0])]

    return GroupFilter(apply, LONGEST + 3)  # A patch, and the windows that score its pixels.
