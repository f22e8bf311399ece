"""The values that stand for the parameters which were left automatic."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._api.results import Result
from .._core.layout import Planes, spread
from .._core.types import Index
from .repairs import RepairedPixels, changes_of

_DIGITS = 3


def found_values(
    result: Result, examined: Any, channel_axis: int | None, repairs: Mapping[Index, RepairedPixels]
) -> dict[str, float]:
    """Levels, density and flip rate are those of the middle plane of the part `examined`."""
    from .._engine.survey import survey_plane
    from .._kernels.flip_rate import estimate_flip_rate
    from .._kernels.levels import find_levels
    from .._methods.random_valued.density import estimate_random_density

    method, params = result.method, result.params
    automatic = {name for name, value in params.items() if value is None}
    found: dict[str, float] = {}
    if method == "hot_pixels" and "threshold" in automatic:
        found["threshold"] = _smallest_excess(repairs)
    if automatic & {"low", "high", "density", "flip_rate"}:
        planes = Planes.of(examined, channel_axis, False, params.get("nodata"))
        survey = survey_plane(planes[spread(planes.layout.indices(), 1)[0]])
        if not survey.constant and automatic & {"low", "high"}:
            levels = find_levels(survey)
            found |= {"low": levels.low, "high": levels.high}
        if method == "random_valued" and not (survey.constant or survey.two_valued):
            found["density"] = _rounded(estimate_random_density(survey))
        if method == "despeckle" and survey.two_valued:
            found["flip_rate"] = _rounded(estimate_flip_rate(survey))
    # A density of 0 would turn the method off, where it only means too few to measure.
    wanted = automatic - {name for name in ("density", "threshold") if not found.get(name)}
    return {name: found[name] for name in found if name in wanted}


def _smallest_excess(repairs: Mapping[Index, RepairedPixels]) -> float:
    """Among the spots' peaks; rounded down, so that a threshold this high lets that spot pass."""
    sizes = np.abs(changes_of(repairs).difference)
    if not (sizes := sizes[sizes > 0]).size:
        return 0.0
    step = 10 ** (np.floor(np.log10(sizes.min())) - _DIGITS + 1)
    return _rounded(np.floor(sizes.min() / step) * step)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
