"""The impulse levels: what the papers call 0 and 255."""

from dataclasses import dataclass

import numpy as np

from .._core.errors import ImpulseError
from .._core.types import Mask, Plane
from .._engine.survey import Survey

_MINORITY = 0.4  # Of the pixels. A value that covers more is a background.
_CLUMPING = 0.1  # Impulses touch at most this much more often than by chance.


@dataclass(frozen=True)
class Levels:
    """A pixel at or below `low`, or at or above `high`, is extreme."""

    low: float
    high: float

    @property
    def unit(self) -> float:
        """One of the papers' 255 grey steps, in the image's units."""
        return (self.high - self.low) / 255

    def extremes(self, plane: Plane) -> Mask:
        return (plane <= self.low) | (plane >= self.high)


def _is_scattered(marked: Mask) -> bool:
    """Return whether marked pixels are a minority that touch little more often than by chance."""
    share = marked.mean()
    pairs = np.count_nonzero(marked[1:] & marked[:-1])
    pairs += np.count_nonzero(marked[:, 1:] & marked[:, :-1])
    return bool(share < _MINORITY and pairs <= 2 * np.count_nonzero(marked) * (share + _CLUMPING))


def find_levels(survey: Survey, low: float | None = None, high: float | None = None) -> Levels:
    """Return the levels that were given, and the plane's extremes for the others.

    A flat plane with impulses of one kind also has two values. Its background is content, so
    the level on that side is put beyond it.
    """
    found_low, found_high = survey.minimum, survey.maximum
    if survey.two_valued and _is_scattered(survey.sample == survey.maximum):
        found_low -= survey.span
    elif survey.two_valued and _is_scattered(survey.sample == survey.minimum):
        found_high += survey.span
    if low is not None and high is not None and low >= high:
        raise ImpulseError(f"low ({low:g}) must be less than high ({high:g}).")
    if low is not None and high is None and low >= found_high:
        raise ImpulseError(f"low ({low:g}) must be below the largest value, {found_high:g}.")
    if high is not None and low is None and high <= found_low:
        raise ImpulseError(f"high ({high:g}) must be above the smallest value, {found_low:g}.")
    return Levels(
        found_low if low is None else _as_stored(low, survey),
        found_high if high is None else _as_stored(high, survey),
    )


def _as_stored(level: float, survey: Survey) -> float:
    """Return the level rounded as the plane is: a typed 0.1 must match a narrow float's 0.1."""
    if survey.dtype.kind != "f" or abs(level) > float(np.finfo(survey.dtype).max):
        return float(level)
    return float(survey.dtype.type(level))


def grey_levels(survey: Survey, low: float | None = None, high: float | None = None) -> Levels:
    """Return the levels for a method that repairs from clean pixels, so needs some to exist."""
    levels = find_levels(survey, low, high)
    if survey.two_valued and levels.low >= survey.minimum and levels.high <= survey.maximum:
        raise ImpulseError(
            "This method repairs from grey values, but the image has only two values: "
            "use despeckle for a bilevel image."
        )
    return levels
