"""The median filter and its classic refinements."""

from functools import partial

from .._core.plan import Filter
from .._core.survey import Survey
from .._restorers.ranks import window_median


def median(survey: Survey, *, size: int) -> Filter:
    return Filter(partial(window_median, size=size, border="symmetric"), size // 2)
