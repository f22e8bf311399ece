"""Alajlan's modified peak and valley filter."""

import numpy as np

from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.orders import repair_in_place
from ...._kernels.rules import MINIMUM_MAXIMUM, PEAK_OR_VALLEY, Rule
from ...._kernels.ties import TIE


def fit(survey: Survey, *, order: str) -> Filter:
    rule = Rule(
        MINIMUM_MAXIMUM,
        survey.minimum,
        survey.maximum,
        detector=PEAK_OR_VALLEY,
        tolerance=TIE * survey.span,
    )
    return Filter(lambda plane: repair_in_place(plane.copy(), ~np.isnan(plane), rule, order))
