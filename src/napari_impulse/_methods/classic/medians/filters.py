"""The median filter and its classic refinements."""

from functools import partial

import numpy as np

from ...._core.errors import ImpulseError
from ...._core.types import Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.interpolation.spline import blanked
from ...._kernels.levels import find_levels
from ...._kernels.orders import repair_in_place
from ...._kernels.padding import mirrored
from ...._kernels.ranks import medians_at, window_median
from ...._kernels.rules import FAR_FROM_MEDIAN, WINDOW_MEDIAN, Rule
from ...._kernels.ties import tolerance
from .growing import grow_windows


def median(survey: Survey, *, size: int) -> Filter:
    return Filter(partial(window_median, size=size, repeat_border=True), size // 2)


def center_weighted(survey: Survey, *, size: int, weight: int) -> Filter:
    return Filter(partial(window_median, size=size, center_weight=weight), size // 2)


def switching(
    survey: Survey,
    *,
    size: int,
    threshold: float,
    order: str,
    low: float | None,
    high: float | None,
) -> Filter:
    levels = find_levels(survey, low, high)
    rule = Rule(
        WINDOW_MEDIAN,
        levels.low,
        levels.high,
        detector=FAR_FROM_MEDIAN,
        threshold=threshold * levels.unit,
        tolerance=tolerance(levels),
    )

    def in_parallel(tile: Plane) -> Plane:
        medians = window_median(tile, size)
        return blanked(medians, np.abs(medians - tile) <= rule.threshold + rule.tolerance)

    if order == "parallel":
        return Filter(in_parallel, size // 2)
    if size != 3:
        raise ImpulseError(f"The {order} order needs a size of 3, not {size}.")
    return Filter(lambda plane: repair_in_place(plane.copy(), ~np.isnan(plane), rule, order))


def _adaptive(plane: Plane, reach: int) -> Plane:
    padded = mirrored(plane, reach)
    radii, out = grow_windows(padded, reach)
    places = np.flatnonzero(radii > 0)
    needed = radii.take(places)
    for radius in range(1, int(needed.max(initial=0)) + 1):
        rows, columns = np.divmod(places[needed == radius], plane.shape[1])
        out[rows, columns] = medians_at(padded, reach, radius, rows, columns)
    return out


def adaptive(survey: Survey, *, max_size: int) -> Filter:
    return Filter(partial(_adaptive, reach=max_size // 2), max_size // 2)
