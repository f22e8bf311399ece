from functools import partial

from .._core.levels import find_levels
from .._core.plan import Filter, plane_by_plane
from .._restorers.interpolate import HALO, interpolate


def _fit(survey, low, high):
    levels = find_levels(survey, low, high)
    return Filter(lambda tile: interpolate(tile, levels.extremes(tile)), HALO)


def plan(planes, *, quality, use_colour, low, high):
    return plane_by_plane(planes.layout, partial(_fit, low=low, high=high))
