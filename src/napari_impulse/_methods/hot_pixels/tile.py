"""Bring the tiles of a plane into the form that the screen and the network read."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..._core.jit import inlined, kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Mask, Plane
from .mosaic import without_colour
from .noise import measure_noise
from .repair import nearest_medians
from .residuals import BLOCK, MARGIN, measure_residuals
from .thinning import thinned

_LARGEST = 1e12
"""Scaled values are cut off here, so that float32 can square them."""
_ROUNDINGS = 8
"""How many steps of the stored type may be rounding errors."""
_LEAST_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Scale:
    """Maps a plane into float32 without loss of detail, whatever its range and offset."""

    origin: float
    unit: float
    extremes: tuple[float, float]
    """The plane's least and greatest value, scaled."""
    tolerance: float
    """Differences this small, after scaling, are rounding."""
    sign: int

    @classmethod
    def of(cls, sample: Plane, minimum: float, maximum: float, inverted: bool = False) -> "Scale":
        """Put the median at 0, and make the bulk of the values two units wide."""
        sign = -1 if inverted else 1
        minimum, maximum = sorted((sign * minimum, sign * maximum))
        values = np.sort(sign * thinned(sample))
        values = values[: values.searchsorted(np.inf)]
        low = median = high = minimum
        if values.size:
            low, median, high = (
                float(values[int(q * (values.size - 1))]) for q in (0.02, 0.5, 0.98)
            )
        # Values are halved before they are subtracted, so that nothing overflows.
        unit = (high / 2 - low / 2) or (maximum / 2 - minimum / 2) or 1.0
        least = max((minimum / 2 - median / 2) / unit * 2, -_LARGEST)
        most = min((maximum / 2 - median / 2) / unit * 2, _LARGEST)
        rounding = 0.0
        if (values != np.rint(values)).any():
            rounding = _ROUNDINGS * float(np.finfo(sample.dtype).eps) * max(abs(low), abs(high))
        return cls(sign * median, unit, (least, most), max(rounding / unit, _LEAST_TOLERANCE), sign)

    def padded(self, tile: Plane, margin: int) -> tuple[Array, Mask, int]:
        """Return the scaled tile in a margin, where it has values, and how many it lacks."""
        padded = np.empty((len(tile) + 2 * margin, tile.shape[1] + 2 * margin), np.float32)
        present, number = np.empty(tile.shape, bool), tile.dtype.type
        origin, unit = number(self.origin), number(self.sign * self.unit)
        missing = _scale(np.ascontiguousarray(tile), origin, unit, margin, padded, present)
        return padded, present, missing

    def __call__(self, tile: Plane) -> Array:
        return self.padded(tile, 0)[0]


class ScaledTile:
    """A tile, scaled and measured. Missing values are filled for the tests to read."""

    def __init__(self, tile: Plane, scale: Scale, mosaic: bool = False) -> None:
        padded, self.present, missing = scale.padded(tile, MARGIN)
        self.plane: Array = padded[MARGIN:-MARGIN, MARGIN:-MARGIN]
        self.scale, self.width = scale, tile.shape[1]
        if missing:
            self.plane[...] = _filled(self.plane.copy(), self.present, 1 + mosaic)
        _mirror_margin(padded)
        if mosaic:
            self.plane[...] = without_colour(
                self.plane, measure_residuals(padded, self.present).far
            )
            _mirror_margin(padded)
        self.residuals = measure_residuals(padded, self.present)
        self.noise = measure_noise(self.residuals)

    def values(self, places: Array) -> Array:
        return self.residuals.padded.take(self.residuals.padded_places(places))

    def blocks_of(self, places: Array) -> tuple[Array, Array]:
        """Return the row and the column of each pixel's block."""
        rows = places // self.width
        return rows // BLOCK, (places - rows * self.width) // BLOCK

    def noise_at(self, places: Array, floor: float) -> Array:
        """Return the clipped noise around these pixels, which is at least half the `floor`."""
        return np.asarray(np.maximum(self.noise.clipped[1][self.blocks_of(places)], floor / 2))


@kernel
def _scale(tile: Plane, origin: float, unit: float, margin: int, out: Array, present: Mask) -> int:
    missing, largest = 0, np.float32(_LARGEST)
    for y in range(len(tile)):
        given, scaled, has_value = tile[y], out[y + margin, margin:], present[y]
        for x in range(given.size):
            value = np.float32((given[x] - origin) / unit)
            scaled[x] = larger(smaller(value, largest), -largest)
            has_value[x] = value == value
            missing += value != value
    return missing


@inlined
def _reflected(position: int, size: int) -> int:
    """Return the pixel that a position beyond the tile mirrors, without repeating the border."""
    period = larger(2 * size - 2, 1)
    return smaller(position % period, period - position % period)


@kernel
def _mirror_margin(padded: Array) -> None:
    height, width = len(padded) - 2 * MARGIN, padded.shape[1] - 2 * MARGIN
    for step in range(2 * MARGIN):
        x = step if step < MARGIN else step + width
        source = MARGIN + _reflected(x - MARGIN, width)
        for y in range(MARGIN, MARGIN + height):
            padded[y, x] = padded[y, source]
    for step in range(2 * MARGIN):
        y = step if step < MARGIN else step + height
        source = MARGIN + _reflected(y - MARGIN, height)
        for x in range(padded.shape[1]):
            padded[y, x] = padded[source, x]


def _filled(plane: Array, present: Mask, step: int) -> Array:
    """Fill the rim of each gap, which is all of it that is ever read."""
    rim = np.flatnonzero(ndimage.maximum_filter(present, 2 * MARGIN + 1) & ~present)
    plane.flat[rim] = nearest_medians(plane, rim, step, MARGIN)
    return np.where(np.isnan(plane), 0, plane)
