"""Plan the work: each plane alone, with what the other frames or colours add."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.layout import Layout, Planes
from ..._core.types import Array, Index, Plane, Window
from ..._engine.edits import Repairs
from ..._engine.plan import Fits, Group, GroupFilter, Plan, colour_groups
from ..._engine.survey import Survey
from ..._engine.tiling import is_huge
from ..._kernels.transients import nearest_frames
from . import FEWEST_FRAMES
from .colours import agreed_marks
from .demosaiced import Spread, find_pattern
from .detector import HALO, Detector
from .events import union
from .fixed_pixels import Sites, channel_of, find_sites, frames_by_channel, sampled_frames
from .hits import Hits, has_hits
from .settings import DetectorSettings
from .ties import TIE_BREAK

_MOST_SERIAL_PIXELS = 384 * 384
"""Up to this size, most of a frame's time goes on short steps in Python."""
_FEWEST_BAD = 3
_LEAST_BAD_SHARE = 0.15
"""Of the frames. What shows in fewer is an event, and no fault of the pixel."""


def plan(
    planes: Planes,
    *,
    use_frames: bool,
    fits: Fits[Detector] | None = None,
    **given: Any,
) -> Plan:
    layout, settings = planes.layout, DetectorSettings(**given)
    use_frames = use_frames and not is_huge(layout.plane_shape)
    sites = _bad_sites(planes, settings) if use_frames else {}
    pattern = find_pattern(planes)
    fitter = _Fitter(layout, settings, sites, pattern, fits or Fits())
    if layout.is_colour or pattern is not None:
        return Plan(colour_groups(layout), fitter.fit_colours, with_lines=True)

    groups = {index: Group((index,), (index,)) for index in layout.indices()}
    # A limit is a rule on one frame, and hits are bright.
    if use_frames and not settings.has_limit and settings.polarity != "dark":
        for frames in frames_by_channel(layout):
            if len(frames) >= FEWEST_FRAMES and has_hits(planes, frames, fitter.detector):
                groups.update(_with_nearest_frames(frames))
    return Plan(
        list(groups.values()),
        fitter.fit_frame,
        with_lines=True,
        most_serial_pixels=_MOST_SERIAL_PIXELS,
    )


def _with_nearest_frames(frames: Sequence[Index]) -> dict[Index, Group]:
    return {
        index: Group(tuple(frames[each] for each in nearest_frames(own, len(frames))), (index,))
        for own, index in enumerate(frames)
    }


def _bad_sites(planes: Planes, settings: DetectorSettings) -> dict[int, Sites]:
    """Return the fixed and blinking pixels of each channel that has enough frames."""
    sites = {}
    for channel, indices in enumerate(sampled_frames(planes)):
        if len(indices) >= FEWEST_FRAMES:
            found = find_sites(planes, indices, settings)
            often = max(_FEWEST_BAD, _LEAST_BAD_SHARE * len(indices))
            sites[channel] = found.chosen(found.times >= often)
    return sites


@dataclass(frozen=True)
class _Fitter:
    """What is known of the whole image while each group of planes is fitted."""

    layout: Layout
    settings: DetectorSettings
    sites: dict[int, Sites]
    pattern: Array | None
    """The Bayer pattern from which the colours were interpolated."""
    fits: Fits[Detector]

    def detector(self, index: Index, survey: Survey) -> Detector:
        known = self.fits.get((index,))
        if known and known.settings == self.settings:
            return known
        return Detector(survey, self.settings)

    def fit_frame(self, group: Group, surveys: Sequence[Survey]) -> GroupFilter:
        if surveys[0].constant:
            return GroupFilter(lambda tiles, window: tiles[:1])
        detector = self.detector(group.reads[0], surveys[0])
        sites = self.sites.get(channel_of(self.layout, group.reads[0]))
        hits = Hits(surveys, detector.sample_marks, self.settings) if surveys[1:] else None

        def edit(tile: Array, window: Window) -> Repairs:
            found = detector.repairs(tile, window)
            if sites is None or not sites.rows.size:
                return found
            return detector.estimates(tile, _marks(detector, found, sites, tile, window))

        def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
            tile = tiles[0]
            if hits is None or not hits.scene_holds_still:
                return [_written(tile, edit(tile, window))]
            marks = _marks(detector, detector.repairs(tile, window), sites, tile, window)
            tile = hits.removed(tiles, marks)
            return [_written(tile, detector.estimates(tile, marks))]

        if hits is None:
            return GroupFilter(apply, HALO, detector.remarks, edit)
        return GroupFilter(apply, 2 * HALO, detector.remarks)

    def fit_colours(self, group: Group, surveys: Sequence[Survey]) -> GroupFilter:
        settings = self.settings
        spread = None if self.pattern is None else Spread(self.pattern, surveys, settings)
        detectors = {
            colour: self.detector(group.reads[colour], survey)
            for colour, survey in enumerate(surveys)
            if not survey.constant
        }

        def apply(tiles: Sequence[Plane], window: Window) -> list[Plane]:
            colours = spread.repaired(tiles, window) if spread else list(tiles)
            marks = [np.empty(0, np.intp)] * len(colours)
            for colour, detector in detectors.items():
                tile = colours[colour]
                found = (detector.examine if spread else detector.repairs)(tile, window)
                marks[colour] = _marks(detector, found, self.sites.get(colour), tile, window)
            if not settings.has_limit:
                marks = agreed_marks(colours, marks, settings.dead_level)
            for colour, detector in detectors.items():
                tile = colours[colour]
                colours[colour] = _written(tile, detector.estimates(tile, marks[colour]))
            return colours

        remarks = tuple(remark for each in detectors.values() for remark in each.remarks)
        return GroupFilter(apply, 2 * HALO if spread else HALO, remarks)


def _marks(
    detector: Detector, found: Repairs, sites: Sites | None, tile: Array, window: Window
) -> Array:
    """Return the places found, and the camera's known sites that are bad in this frame."""
    marks: Array = found.rows * tile.shape[1] + found.columns
    if sites is None:
        return marks
    sites = sites.within(window)
    known = sites.rows * tile.shape[1] + sites.columns
    excess = detector.measure(tile, np.concatenate([known, marks]))[0][: known.size]
    return union(marks, known[TIE_BREAK * excess / sites.excess > 0.5])


def _written(tile: Plane, repairs: Repairs) -> Plane:
    estimate = tile.copy()
    estimate[repairs.rows, repairs.columns] = repairs.new
    return estimate
