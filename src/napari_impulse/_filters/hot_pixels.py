"""Repair hot and dead pixels, zingers and cosmic rays in one frame."""

from dataclasses import replace
from functools import partial
from math import inf, sqrt

import numpy as np

from .._core.plan import Filter
from .._core.survey import Survey
from .._core.types import Array, Plane
from .._detectors.spike_clusters import mark_spikes
from .._detectors.spike_rules import SpikeRules, fit_rules
from .._detectors.spike_scores import MARGIN, OUTSIDE, SPIKE, fill_margin, places_of
from .._restorers.pairs import nearest_medians, pair_means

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
    fitted = fit_rules(survey, *_mirrored(survey.sample, survey.all_finite))
    rules = replace(
        fitted.with_thresholds(sigmas, threshold),
        max_cluster=max_cluster,
        track_height=fitted.track_height if tracks else inf,
        bright=polarity != "dark",
        dark=polarity == "dark" or (polarity == "both" and fitted.dark),
    )
    return Filter(partial(_repair, rules, survey.all_finite), halo=2 * (rules.reach + 1))


def _mirrored(tile: Plane, all_finite: bool) -> tuple[Plane, Array]:
    """The tile with a margin, and its marks. A missing value that a test would read is filled."""
    padded = np.pad(tile, MARGIN, "reflect")
    marks = np.zeros(padded.shape, np.uint8)
    if not all_finite:
        missing = places_of(np.isnan(padded))
        marks.ravel()[missing] = OUTSIDE
        padded.ravel()[missing] = nearest_medians(padded, marks, missing, MARGIN)
    fill_margin(marks, OUTSIDE)
    return padded, marks


def _repair(rules: SpikeRules, all_finite: bool, tile: Plane) -> Plane:
    padded, marks = _mirrored(tile, all_finite)
    mark_spikes(padded, marks, rules)
    places = places_of(marks == SPIKE)
    step = _EDGE_SIGMAS * sqrt(rules.noise.floor)
    padded.ravel()[places] = pair_means(padded, marks, places, step, rules.reach)
    return padded[MARGIN:-MARGIN, MARGIN:-MARGIN]
