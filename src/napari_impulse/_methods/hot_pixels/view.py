"""Bring the tiles of a plane into the form that the screen and the network read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..._core.types import Array, Mask, Plane
from ..._kernels.padding import mirrored
from .census import Census, take_census, thinned
from .features import Describer
from .mosaic import without_colour
from .relief import MARGIN, Relief, measure_relief
from .repair import nearest_medians
from .screen import local_noise, screen

_NEAR_SIGMAS, _FAR_SIGMAS = 4.513, 5.513
_LARGEST = 1e12
_ROUNDINGS = 8


@dataclass(frozen=True)
class Scale:
    """Maps a plane into float32 without loss of detail, whatever its range and offset."""

    origin: float
    unit: float
    extremes: tuple[float, float]
    tolerance: float
    """Differences this small, after scaling, are rounding."""
    sign: int

    @classmethod
    def of(cls, sample: Plane, minimum: float, maximum: float, inverted: bool = False) -> "Scale":
        sign = -1 if inverted else 1
        minimum, maximum = sorted((sign * minimum, sign * maximum))
        values = np.sort(sign * thinned(sample))
        values = values[: np.count_nonzero(values == values)]
        low, origin, high = (
            float(values[int(share * (values.size - 1))]) if values.size else minimum
            for share in (0.02, 0.5, 0.98)
        )
        unit = (high / 2 - low / 2) or (maximum / 2 - minimum / 2) or 1.0
        least, most = (
            max(min((end / 2 - origin / 2) / unit * 2, _LARGEST), -_LARGEST)
            for end in (minimum, maximum)
        )
        stored = float(np.finfo(sample.dtype).eps) * max(abs(low), abs(high)) / unit
        whole = bool((values == np.rint(values)).all())
        return cls(
            sign * origin, unit, (least, most), max(_ROUNDINGS * stored * (not whole), 1e-6), sign
        )

    def __call__(self, tile: Plane) -> Array:
        with np.errstate(over="ignore"):
            plane: Array = tile - self.origin
            plane /= self.sign * self.unit
        if max(map(abs, self.extremes)) == _LARGEST:
            plane.clip(-_LARGEST, _LARGEST, out=plane)
        return plane.astype(np.float32, copy=False)


class View:
    """A tile, scaled and measured. Missing values are filled for the tests to read."""

    def __init__(self, tile: Plane, scale: Scale, mosaic: bool = False) -> None:
        plane = scale(tile)
        self.present: Mask = plane == plane
        if not self.present.all():
            plane = _filled(plane, self.present, 1 + mosaic)
        if mosaic:
            plane = without_colour(plane, measure_relief(mirrored(plane, MARGIN), self.present).far)
        self.plane, self.scale = plane, scale
        self.relief: Relief = measure_relief(mirrored(plane, MARGIN), self.present)

    @cached_property
    def noise(self) -> Array:
        return local_noise(self.relief)

    def census(self) -> Census:
        return take_census(self.relief, self.noise, self.scale.extremes, self.scale.tolerance)

    def screened(self, census: Census) -> Array:
        """The flat places of the pixels that stand out enough to be asked about."""
        near, far = self.noise
        # In a smooth scene most near residuals are 0, which says nothing of the others.
        limits = np.stack([_NEAR_SIGMAS * np.maximum(near, far / 2), _FAR_SIGMAS * far])
        return screen(self.relief, np.maximum(limits, np.float32(census.floor)))

    def describer(self, census: Census) -> Describer:
        return Describer(self.relief, self.noise, census)


def _filled(plane: Array, present: Mask, step: int) -> Array:
    """Only the rim of a gap is ever read."""
    rim = np.flatnonzero(ndimage.maximum_filter(present, 2 * MARGIN + 1) & ~present)
    plane.flat[rim] = nearest_medians(plane, rim, step, MARGIN)
    return np.where(np.isnan(plane), 0, plane)
