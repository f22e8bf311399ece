"""Alajlan's modified peak and valley filter."""

import numpy as np

from .._core.plan import Filter
from .._core.survey import Survey
from .._detectors.ties import TIE
from .orders import repair_in_place
from .rules import MINIMUM_MAXIMUM, PEAK_OR_VALLEY, Rule


def fit(survey: Survey, *, order: str) -> Filter:
    rule = Rule(
        MINIMUM_MAXIMUM,
        survey.minimum,
        survey.maximum,
        detector=PEAK_OR_VALLEY,
        tolerance=TIE * survey.span,
    )
    return Filter(lambda plane: repair_in_place(plane.copy(), ~np.isnan(plane), rule, order))
