"""The values that stand for the parameters which were left automatic."""

from dataclasses import replace

import numpy as np

from ..._api.changes import ChangeList
from ..._api.history import show_planes
from ..._core.arrays import load
from ..._core.layout import Layout, Planes, spread
from ..inputs.source import cut
from .outcome import Outcome

_DIGITS = 3


def with_found_values(outcome: Outcome) -> Outcome:
    """Levels, density and flip rate are those of the middle plane of the part examined."""
    from ..._engine.survey import survey_plane
    from ..._kernels.flip_rate import estimate_flip_rate
    from ..._kernels.levels import find_levels
    from ..._kernels.random_density import estimate_random_density

    source, method, params = outcome.source, outcome.result.method, outcome.result.params
    automatic = {name for name, value in params.items() if value is None}
    found: dict[str, float] = {}
    if method == "hot_pixels" and "threshold" in automatic and outcome.spots.flagged:
        found["threshold"] = _smallest_excess(outcome)
    if automatic & {"low", "high", "density", "flip_rate"}:
        part = cut(source.data, outcome.spots.searched)
        planes = Planes.of(part, source.channel_axis, False, params.get("nodata"))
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
    return replace(outcome, found={name: found[name] for name in found if name in wanted})


def _smallest_excess(outcome: Outcome) -> float:
    """Among the spots' peaks; rounded down, so that a threshold this high lets that spot pass."""
    source, result, found = outcome.source, outcome.result, ChangeList()
    arrays = source.data, result.image, result.noise_map
    parts = [load(cut(array, outcome.spots.searched)) for array in arrays]
    show_planes(found, Layout.of(parts[0].shape, source.channel_axis, alpha=False), *parts)
    sizes = np.abs(found.table().difference)
    if not (sizes := sizes[sizes > 0]).size:
        return 0.0
    step = 10 ** (np.floor(np.log10(sizes.min())) - _DIGITS + 1)
    return _rounded(np.floor(sizes.min() / step) * step)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
