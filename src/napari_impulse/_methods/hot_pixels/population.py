"""Judge a plane's marks as a population, for the scenes that the simulator never drew."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._core.remarks import Hint
from ..._core.types import Array, Plane
from .candidates import Candidates
from .events import Events, union
from .scene import FEWEST_MARKS, TOWERING, Scene
from .settings import DetectorSettings
from .tile import ScaledTile

# The log odds of events.
_CERTAIN_ODDS = 2.5
"""Cautious cleaning takes those above this."""
EVIDENT_ODDS = 0.6
_EVEN_ODDS = 0.0
_DOUBTFUL_SHARE = 3e-4
"""Balanced cleaning takes the evident ones. If there are any, it goes on towards even odds while
those in doubt hold at most this share of the plane's signal."""
_POSSIBLE_ODDS = -1.0
"""Thorough cleaning takes those above this."""

_ROUNDING = 0.01
"""Keeps the first event that is too much out of every tile."""

_EMPTY_SHARE = 0.95
"""Of the pixels of a nearly empty frame, which are 0."""
_FEWEST_COUNTS = 20

_SMALLEST_POPULATION = 20
_EVIDENT_SHARE = 0.001
"""Of the pixels. Fewer marks may be mistakes, and are no reason to advise taking more."""
_LONE_SHARE = 0.7
"""Where this share of the events are single pixels, the marks are evidently defects."""

_FOLLOWED = Hint(
    "Sharp peaks that crowd into the bright or busy parts of the image were kept as signal, "
    "and with them any defects that are no taller. A threshold for hot_pixels would take both."
)
_DOUBTFUL = Hint(
    "Besides the evident defects there are many fainter pixels like them, which were kept. "
    "Thorough cleaning would repair those too."
)
_COUNTS = Hint(
    "The few lit pixels of a nearly empty frame may be real counts, and were kept. If they are "
    "hot pixels, the method hot_pixels would remove them."
)


class Verdict(NamedTuple):
    least_odds: float
    signal_height: float = 0.0
    """Events up to this height are signal."""
    takes_faint: bool = False
    hints: tuple[str, ...] = ()


@dataclass(frozen=True)
class Population:
    """What the network found in a plane's sample."""

    sample: Plane
    scaled: ScaledTile
    scene: Scene
    floor: float
    signal: float
    """The sum of the pixels' distances from their median."""
    pixels: Candidates
    events: Candidates

    def verdict(self, settings: DetectorSettings) -> Verdict:
        """The signal's height is alike at all levels, so each repairs all that the last does."""
        least_odds = self._least_odds(settings.cleaning)
        is_thorough = settings.cleaning == "thorough"
        takes_faint = is_thorough and self._faint.size > 0
        if settings.has_limit or not (takes_faint or self.events.places.size):
            return Verdict(least_odds, 0.0, takes_faint)

        evident, width = self.events.above(EVIDENT_ODDS), self.scaled.width
        crowded, counts = self._crowded_height(), 0.0
        if settings.spare_counts:
            counts = height_of_counts(self.sample, evident.places) / self.scaled.scale.unit
        height = max(crowded, counts)

        hints: tuple[str, ...] = ()
        if counts == np.inf and evident.places.size:
            hints = (_COUNTS,)
        elif crowded:
            tops = evident.tops(width)
            spared = tops.places.size - tops.taller_than(height, width).places.size
            hints = (_FOLLOWED,) if spared >= _SMALLEST_POPULATION else ()
        elif not counts and not is_thorough and self._leaves_many(evident):
            hints = (_DOUBTFUL,)
        return Verdict(least_odds, height, takes_faint, hints)

    def _least_odds(self, cleaning: str) -> float:
        """Return the log odds that an event of this plane must pass."""
        if cleaning != "balanced":
            return _CERTAIN_ODDS if cleaning == "cautious" else _POSSIBLE_ODDS
        _, heights, odds = self.events
        plane = self.scaled.plane  # Its median is 0.
        if odds.size and np.count_nonzero(plane != 0) <= odds.size:  # There is no scene to lose.
            return _POSSIBLE_ODDS
        if not np.any(odds > EVIDENT_ODDS):  # A clean plane stays as it is.
            return EVIDENT_ODDS
        doubtful = np.flatnonzero((odds > _EVEN_ODDS) & (odds <= EVIDENT_ODDS))
        if not doubtful.size:
            return _EVEN_ODDS
        doubtful = doubtful[np.argsort(-odds[doubtful])]
        too_much = np.abs(heights[doubtful]).cumsum(dtype=float) > _DOUBTFUL_SHARE * self.signal
        if not too_much.any():
            return _EVEN_ODDS
        return min(float(odds[doubtful[too_much.argmax()]]) + _ROUNDING, EVIDENT_ODDS)

    def _crowded_height(self) -> float:
        """Return up to which height the marks follow the scene; or 0."""
        if self.events.places.size < FEWEST_MARKS:
            return 0.0
        height = 0.0
        # The doubtful events show crowding where the evident ones are too few to.
        has_doubtful = self.events.odds.min() <= EVIDENT_ODDS
        for odds in (EVIDENT_ODDS, _POSSIBLE_ODDS) if has_doubtful else (EVIDENT_ODDS,):
            tops = self.events.above(odds).tops(self.scaled.width)
            height = max(height, self.scene.crowded_height(tops.places, tops.heights))
        if not height:
            return 0.0
        return min(height, self.scene.towering_height(self.events.above(EVIDENT_ODDS).places))

    @cached_property
    def _faint(self) -> Array:
        """The places of the faint pixels, if they are many and do not follow the scene."""
        places, heights, _ = self.pixels.faint(self.scaled, self.floor)
        if places.size < _SMALLEST_POPULATION or self.scene.crowded_height(places, heights):
            return places[:0]
        return places

    def _leaves_many(self, evident: Candidates) -> bool:
        """Return whether there are evident defects, and thorough cleaning would take many more."""
        if evident.places.size < _EVIDENT_SHARE * self.sample.size:
            return False
        sizes = Events(evident.places, self.scaled.width).sizes()
        if sizes.size < _SMALLEST_POPULATION or np.mean(sizes == 1) <= _LONE_SHARE:
            return False
        likely = union(self.events.above(_POSSIBLE_ODDS).places, self._faint)
        more = Events(likely, self.scaled.width).sizes().size - sizes.size
        return more >= max(_SMALLEST_POPULATION, sizes.size / 2)


def height_of_counts(sample: Plane, marks: Array) -> float:
    """Return up to which height, in image units, marks on a nearly empty frame may be counts; or 0.

    Such a frame has no noise to measure them against, so they must tower over the other counts.
    """
    zeros = np.count_nonzero(sample == 0)
    if not zeros or zeros < _EMPTY_SHARE * np.count_nonzero(sample == sample):
        return 0.0
    lit = sample > 0
    lit.put(marks, False)
    if np.count_nonzero(lit) < _FEWEST_COUNTS:
        return np.inf
    return TOWERING * float(np.quantile(sample[lit].astype(float), 0.99))
