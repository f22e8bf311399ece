"""Repair hot and dead pixels, zingers and cosmic rays in one frame."""

from dataclasses import replace
from functools import partial
from math import inf, sqrt

import numpy as np

from ..._core.arrays import to_plane
from ..._core.types import Array, Plane
from ..._engine.edits import Repairs
from ..._engine.plan import Filter
from ..._engine.survey import Survey
from ..._kernels.noise_model import in_units, working_unit
from .pairs import nearest_medians, pair_means
from .spike_clusters import mark_spikes
from .spike_fit import fit_rules
from .spike_rules import SpikeRules
from .spike_tile import MARGIN, OUTSIDE, mirror_margin, values_at

_EDGE_SIGMAS = 6
"""Opposite neighbours that differ by this many sigmas probably lie across an edge."""


def fit(
    survey: Survey,
    *,
    polarity: str,
    sigmas: float | None,
    threshold: float | None,
    max_cluster: int,
    tracks: bool,
) -> Filter:
    unit = working_unit(survey.minimum, survey.maximum)
    survey = in_units(survey, unit)
    if threshold is not None:
        # Any more would flag the same nothing, but its square may overflow.
        threshold = min(threshold / unit, 2 * survey.span)
    fitted = fit_rules(survey, *_mirrored(survey.stored_sample, survey))
    rules = replace(
        fitted.with_thresholds(sigmas, threshold),
        max_cluster=max_cluster,
        track_height=fitted.track_height if tracks else inf,
        bright=polarity != "dark",
        dark=polarity == "dark" or (polarity == "both" and fitted.dark),
    )
    edit = partial(_repairs, rules, survey) if unit == 1 else None
    return Filter(partial(_estimate, rules, survey, unit), 2 * (rules.reach + 1), edit)


def _mirrored(tile: Array, survey: Survey) -> tuple[Plane, Array]:
    """The tile as a plane with a margin, and its marks."""
    held = np.uint16 if np.can_cast(survey.dtype, np.uint16) else survey.working_dtype
    padded = np.empty([size + 2 * MARGIN for size in tile.shape], held)
    plain = survey.all_finite and tile.dtype.kind != "b"
    padded[MARGIN:-MARGIN, MARGIN:-MARGIN] = tile if plain else to_plane(tile, padded.dtype)
    marks = np.zeros(padded.shape, np.uint8)
    mirror_margin(padded, marks)
    if not survey.all_finite:
        # Missing values are filled for the tests to read, but are never repaired from.
        missing = np.flatnonzero(np.isnan(padded))
        marks.ravel()[missing] = OUTSIDE
        padded.ravel()[missing] = nearest_medians(padded, marks, missing, MARGIN)
    return padded, marks


def _repairs(rules: SpikeRules, survey: Survey, tile: Array) -> Repairs:
    padded, marks = _mirrored(tile, survey)
    places = mark_spikes(padded, marks, rules)
    step = _EDGE_SIGMAS * sqrt(rules.noise.floor)
    rows, columns = np.divmod(places - MARGIN * (padded.shape[1] + 1), padded.shape[1])
    new = pair_means(padded, marks, places, step, rules.reach)
    return Repairs(rows, columns, values_at(padded, places), new)


def _estimate(rules: SpikeRules, survey: Survey, unit: float, tile: Plane) -> Plane:
    rows, columns, _, new = _repairs(rules, survey, tile.astype(survey.working_dtype) / unit)
    estimate = tile.copy()
    estimate[rows, columns] = new * unit
    return estimate
