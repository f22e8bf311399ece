"""What is measured once for a plane, on its sample."""

from typing import NamedTuple

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .peaks import HEIGHT_BINS, PEAK_FIGURES, peak_figures
from .residuals import FLATNESS, LEVEL, PRESENT
from .screen import beyond
from .thinning import thinned
from .ties import TIE_BREAK
from .tile import ScaledTile

_FEWEST_STEPS = 8
_LEAST_STEP_SHARE = 0.005
"""The smallest residual is one count if it is this common. On a noiseless ground it is a spike."""

LEAST, GREATEST, DARKEST, BRIGHTEST, MEAN_LEVEL = range(5)
"""The plane's extremes, and the levels of its blocks."""
FLOOR, STEP, DECILE, SPREAD, NOISE, SOLID_SPREAD, SIZES = range(7)
"""Of the residuals: the floor, one count, and what a tenth exceed. Of the blocks: the mean distance
from the mean level, the mean noise, and the spread of those that are quite flat."""
FLAT, SOLID, QUIET, EXACT, LOG_PIXELS, SHARES = range(6)
"""Pixels that equal the next; blocks that are quite flat; dim blocks; residuals of 0."""


class PlaneStatistics(NamedTuple):
    """In the units of the residuals. Arrays, so that a kernel can take it whole."""

    floor: float
    """Residuals up to this are the plane's ordinary grain."""
    levels: Array
    sizes: Array
    table: Array
    """The shares and the figures on its peaks, in a row for each sign and height bin."""

    @property
    def noise(self) -> float:
        return float(self.sizes[NOISE])


def measure_statistics(sample: ScaledTile) -> PlaneStatistics:
    residuals, noise, scale = sample.residuals, sample.noise.clipped, sample.scale
    levels, sizes, shares = (np.zeros(size, np.float32) for size in (MEAN_LEVEL + 1, SIZES, SHARES))
    levels[LEAST], levels[GREATEST] = scale.extremes
    traits = np.empty((3, *noise.shape[1:]), np.float32)
    pixels = _measure_blocks(
        residuals.blocks, noise[1], scale.tolerance, levels, sizes, shares, traits
    )

    # A missing pixel has a residual of 0, which is not counted.
    ranked = np.sort(np.abs(thinned(residuals.near)))
    missing = int(ranked.size * (1 - pixels / residuals.near.size))
    quartile, decile = (
        float(ranked[missing + int(share * (ranked.size - missing - 1))]) for share in (0.75, 0.9)
    )
    zeros = int(ranked.searchsorted(np.float32(scale.tolerance), "right"))
    step = _one_count(ranked, zeros, scale.extremes[1] - scale.extremes[0])
    floor = max(2 * TIE_BREAK * quartile, 1.5 * step, scale.tolerance)
    sizes[FLOOR], sizes[STEP], sizes[DECILE] = floor, step, decile
    shares[EXACT], shares[LOG_PIXELS] = zeros / ranked.size, np.log(pixels) / 8

    limits = np.empty_like(noise)
    limits[0], limits[1] = max(floor, 3 * TIE_BREAK * quartile), np.inf
    peaks = peak_figures(residuals, beyond(residuals, *limits), traits, noise[0], floor, pixels)
    table = np.empty((2 * HEIGHT_BINS, SHARES + PEAK_FIGURES), np.float32)
    table[:, :SHARES], table[:, SHARES:] = shares, peaks.reshape(len(table), -1)
    return PlaneStatistics(floor, levels, sizes, table)


def _one_count(ranked: Array, zeros: int, span: float) -> float:
    """Return the step between the values of a plane of counts; or 0 for any other."""
    if zeros == ranked.size:
        return 0.0
    step = float(ranked[zeros])
    steps = ranked.searchsorted(np.float32(TIE_BREAK * step)) - zeros
    is_common = steps >= max(_FEWEST_STEPS, _LEAST_STEP_SHARE * ranked.size)
    has_three_values = TIE_BREAK * span > 2 * step
    return step if is_common and has_three_values else 0.0


@kernel
def _measure_blocks(
    blocks: Array,
    noise: Array,
    tolerance: float,
    levels: Array,
    sizes: Array,
    shares: Array,
    traits: Array,
) -> float:
    """Fill in the means over the blocks, and each block's traits. Return the number of pixels."""
    pixels = level = usual = flat = solid = solid_level = 0.0
    darkest, brightest = np.inf, -np.inf
    for at in np.ndindex(noise.shape):
        block = blocks[at]
        pixels += block[PRESENT]
        level += block[PRESENT] * block[LEVEL]
        usual += block[PRESENT] * noise[at]
        flat += block[PRESENT] * block[FLATNESS]
        darkest, brightest = smaller(darkest, block[LEVEL]), larger(brightest, block[LEVEL])
        if block[FLATNESS] == 1:
            solid += block[PRESENT]
            solid_level += block[PRESENT] * block[LEVEL]
    pixels = larger(pixels, 1.0)
    level, usual = level / pixels, usual / pixels + tolerance
    solid_level /= larger(solid, 1.0)

    spread = solid_spread = 0.0
    for at in np.ndindex(noise.shape):
        block = blocks[at]
        spread += block[PRESENT] * abs(block[LEVEL] - level)
        if block[FLATNESS] == 1:
            solid_spread += block[PRESENT] * abs(block[LEVEL] - solid_level)
    spread = spread / pixels + tolerance

    quiet, bright, busy = traits[0], traits[1], traits[2]
    mean_quiet = mean_bright = mean_busy = 0.0
    for at in np.ndindex(noise.shape):
        weight, rise = blocks[at][PRESENT] / pixels, blocks[at][LEVEL] - level
        bright[at] = rise / (abs(rise) + spread)
        quiet[at] = smaller(larger(0.5 - 2 * bright[at], 0.0), 1.0)
        busy[at] = 2 * noise[at] / (noise[at] + usual)
        mean_quiet += weight * quiet[at]
        mean_bright += weight * bright[at]
        mean_busy += weight * busy[at]
    # Peaks that fall at random then score 0.
    for at in np.ndindex(noise.shape):
        bright[at] -= mean_bright
        busy[at] -= mean_busy

    levels[DARKEST], levels[BRIGHTEST], levels[MEAN_LEVEL] = darkest, brightest, level
    sizes[SPREAD], sizes[NOISE] = spread, usual
    sizes[SOLID_SPREAD] = solid_spread / larger(solid, 1.0)
    shares[FLAT], shares[SOLID], shares[QUIET] = flat / pixels, solid / pixels, mean_quiet
    return pixels
