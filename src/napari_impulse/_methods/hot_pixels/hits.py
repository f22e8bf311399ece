"""Find the hits in a frame of a stack by comparing it with the frames around it.

If most of what comes and goes is evidently a defect, the scene holds still, and the rest are
defects too. Even then an event that spreads along both axes stays: it may be a blinking molecule.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..._core.layout import Planes, spread
from ..._core.types import Array, Index, Plane
from ..._engine.survey import Survey, survey_plane
from ..._kernels.padding import mirrored
from ..._kernels.transients import nearest_frames, transient_finder
from . import METHOD
from .detector import Detector
from .events import Events
from .peaks import peak_widths
from .settings import DetectorSettings
from .ties import TIE_BREAK

_PROBED_FRAMES = 2
_FEWEST_EVIDENT = 3
_LEAST_GAIN = 0.02
"""Of the evident hits. If the other frames show fewer than this besides, they are not worth it."""
_SMALLEST_SAMPLE_SIDE = 128
"""The frames' noise and drift are fitted to a quarter of the sample, but to no less than this."""
_LEAST_EVIDENT_SHARE = 0.25
"""In one frame of a stack that has hits. A lower share means that the scene has jumped."""
_WIDEST_HIT = 0.2 * TIE_BREAK
"""Along its narrower axis. A spot with a sigma of half a pixel is wider."""


class Hits:
    """Fitted to the surveys of a frame and of its nearest frames, in that order."""

    def __init__(self, surveys: Sequence[Survey], marks: Array, settings: DetectorSettings) -> None:
        """`marks` are the places that the frame's sample shows to be defects by itself."""
        side = max(max(surveys[0].sample.shape) // 2, _SMALLEST_SAMPLE_SIDE)
        self._find = transient_finder([survey.reduced(side) for survey in surveys], "bright", None)
        self._settings = settings
        samples = [survey.sample for survey in surveys]
        found, expected = self._find(samples)
        self._whole_plane = (found, expected) if found.shape == surveys[0].shape else None
        places = np.flatnonzero(found)
        excess = samples[0].take(places) - expected.take(places)
        tops = places[excess == Events(places, found.shape[1]).largest(excess)]
        self.evident = int(np.count_nonzero(np.isin(tops, marks)))
        self.others = tops.size - self.evident
        self.scene_holds_still = self.evident >= _LEAST_EVIDENT_SHARE * tops.size

    def removed(self, frames: Sequence[Plane], marks: Array) -> Plane:
        """Return a tile of the first frame, with the other frames' values in place of its hits."""
        known = self._whole_plane
        found, expected = (
            known if known and known[0].shape == frames[0].shape else self._find(frames)
        )
        places, excess = np.flatnonzero(found), np.nan_to_num(frames[0] - expected)
        rows, columns = np.divmod(places, found.shape[1])
        heights, events = excess.take(places), Events(places, found.shape[1])
        padded = mirrored(excess, 1)
        widths = peak_widths(padded, (rows + 1) * padded.shape[1] + columns + 1, heights)
        like_hit = (widths.min(0) < _WIDEST_HIT) | np.isin(places, marks)
        is_hit = events.largest(like_hit & (heights == events.largest(heights)))
        is_hit &= events.fit(heights, self._settings.max_cluster, self._settings.tracks)
        cleaned = frames[0].copy()
        cleaned.put(places[is_hit], expected.take(places[is_hit]))
        return cleaned


def has_hits(
    planes: Planes, frames: Sequence[Index], detector_of: Callable[[Index, Survey], Detector]
) -> bool:
    """Return whether what comes and goes in a few frames is mostly defects, but not all evident."""
    evident = others = 0
    for position in spread(range(len(frames)), _PROBED_FRAMES):
        own, *near = (frames[each] for each in nearest_frames(position, len(frames)))
        survey = survey_plane(planes[own], METHOD.sample_side, with_lines=True)
        if survey.constant:
            continue
        detector = detector_of(own, survey)
        if not detector.sample_marks.size:
            continue
        surveys = [survey, *(survey_plane(planes[each], METHOD.sample_side) for each in near)]
        _, _, old, new = detector.sample_repairs
        nearest = surveys[1].sample.take(detector.sample_marks)
        if np.any(nearest < old / 2 + new / 2):  # Else all are fixed pixels.
            hits = Hits(surveys, detector.sample_marks, detector.settings)
            evident, others = evident + hits.evident, others + hits.others
    return evident >= max(_FEWEST_EVIDENT, others) and others >= _LEAST_GAIN * evident
