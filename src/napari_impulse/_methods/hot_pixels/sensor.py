"""What kind of plane this is, and which of its values are data."""

import numpy as np

from ..._core.arrays import finite_range, to_plane
from ..._core.types import Array, Plane
from ..._engine.survey import Survey
from ..._kernels.polarity import Polarity
from .drawings import drawn_range
from .gaps import find_gap, solid_areas
from .mosaic import is_mosaic
from .settings import DetectorSettings
from .tile import Scale, ScaledTile


class Sensor:
    """Turns the stored tiles of one plane into those that the detector reads."""

    def __init__(self, survey: Survey, settings: DetectorSettings, mosaic: bool | None) -> None:
        self._settings, self._dtype = settings, survey.working_dtype
        extremes = survey.minimum, survey.maximum
        self.sampled_lines = [to_plane(each, self._dtype) for each in survey.sampled_lines]
        self.gap = find_gap(self.sampled_lines, survey.dtype, extremes)
        self.drawn_range = drawn_range(self.sampled_lines)
        sample = self.sample = self.data(survey.stored_sample)
        if self.gap and self.gap.is_flag:
            self.sampled_lines = [self.data(each) for each in self.sampled_lines]
            ranges = [finite_range(part) for part in (sample, *self.sampled_lines)]
            extremes = min(each[0] for each in ranges), max(each[1] for each in ranges)
        self.mosaic = is_mosaic(sample) if mosaic is None else mosaic
        self.pitch = 2 if self.mosaic else 1
        """How far away the neighbours of a pixel's own colour are."""
        # So that inverting a bilevel image inverts the result, its rarer value is seen as bright.
        inverted = survey.two_valued and Polarity.of(survey).ink == survey.minimum
        self.scale = Scale.of(sample, *extremes, inverted)

    def forget_sample(self) -> None:
        """Let go of the pixels that were needed only for fitting."""
        del self.sample, self.sampled_lines

    def data(self, tile: Array) -> Plane:
        """Return a copy of a tile, with NaN where it has no data."""
        plane = to_plane(tile, self._dtype)
        if self.gap and self.gap.is_flag:
            plane[plane == self.gap.value] = np.nan
        return plane

    def dead_pixels(self, plane: Plane) -> Array:
        """Return the places of the pixels at the dead level, outside solid areas."""
        if self._settings.dead_level is None:
            return np.empty(0, np.intp)
        dead = plane <= self._settings.dead_level
        return np.flatnonzero(dead & ~solid_areas(dead, self._settings.max_cluster))

    def padding(self, plane: Plane) -> Array:
        """Return the places of the solid areas that were added around the data."""
        if not self.gap or self.gap.is_flag:
            return np.empty(0, np.intp)
        return np.flatnonzero(self.gap.solid(plane, self._settings.max_cluster))

    def scaled(self, plane: Plane, *left_out: Array) -> ScaledTile:
        """Measure a tile as if the pixels at these places had no data."""
        if any(places.size for places in left_out):
            plane = plane.copy()
            plane.put(np.concatenate(left_out), np.nan)
        # A single column is a spectrum, which the network knows as a row.
        return ScaledTile(plane.T if plane.shape[1] == 1 else plane, self.scale, self.mosaic)
