"""Tell impulses from extreme pixels that are content, in truly black or white areas.

Areas and lines in which grey pixels are missing are found first. Each remaining extreme is then
tested against a fill made without it. Both steps ask for more evidence as the noise gets denser.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._core.jit import fast_kernel
from ..._core.types import Array, Mask, Plane
from ..._kernels.blur import blur
from ..._kernels.interpolation.spline import blanked, relax, spline_fill
from ..._kernels.levels import Levels
from ..._kernels.padding import framed, mirrored
from .rulings import find_rulings

_EXPECTED_GREY_PIXELS = 12  # In the window that must lack them.
_CORE_GREY_SHARE = 0.08  # Of the grey pixels expected: the core of a solid area has fewer.
_RIM_GREY_SHARE = 0.4  # The same for its rim.
_COLOUR_SIGMAS = 6  # Of chance variation, between a black and a white area.
_WIDEST_BLUR = 24.0  # Pixels, so that a tile's halo holds it.
_SOLID_SHARE = 0.002  # Above it, a level is known to occur as content.

_ROUNDS = 2  # Of testing the extremes against the fill.
_NEGLIGIBLE_SHARE = 1e-3  # Of the pixels. If no more were kept, the fill is not made again.
_FARTHEST_FILL = 0.16  # As a share of the range, at density 1. A farther pixel is never content.
_LOG_ODDS_AGAINST_CONTENT = 2.0  # Where no solid area of that level was seen.
_SHORTFALL_WEIGHT = 10.7  # Log odds lost as the fill misses the level by the local contrast.
_NEIGHBOUR_AGREES = 0.27  # The chance that a neighbour of true black or white is so too.
_NEIGHBOUR_WEIGHT = 0.8  # Of each neighbour's log odds, since they are not independent.
_LEAST_RATE = 1e-6  # Stands for a rate of 0, whose logarithm is needed.


@dataclass(frozen=True)
class SaltPepperNoise:
    """Salt and pepper on a plane: the levels, the share set to each, and which occur as content."""

    levels: Levels
    pepper: float
    salt: float
    has_black: bool = False
    has_white: bool = False

    @property
    def density(self) -> float:
        return min(max(self.pepper + self.salt, _LEAST_RATE), 0.999)

    @property
    def gap_sigma(self) -> float:
        """Of the window in which grey pixels are looked for."""
        return _sigma_holding(_EXPECTED_GREY_PIXELS / (1 - self.density))

    @property
    def colour_sigma(self) -> float:
        """Of the window in which black is told from white."""
        return _sigma_holding(_COLOUR_SIGMAS**2 * self.density / (1 - self.density) ** 2)

    def seen_in(self, sample: Plane) -> "SaltPepperNoise":
        """Return a copy that knows which levels form solid areas in a sample of the plane."""
        solid = sample[_solid_areas(sample, self.levels.extremes(sample), self)]
        least = _SOLID_SHARE * sample.size
        return replace(
            self,
            has_black=bool(np.count_nonzero(solid <= self.levels.low) > least),
            has_white=bool(np.count_nonzero(solid >= self.levels.high) > least),
        )


def _sigma_holding(pixels: float) -> float:
    """Return the Gaussian window that averages as well as this many equal weights."""
    return min(max(math.sqrt(pixels / (4 * math.pi)), 0.8), _WIDEST_BLUR)


def _solid_areas(plane: Plane, extreme: Mask, noise: SaltPepperNoise) -> Mask:
    """Return the extremes that lie in truly black or white areas and lines."""
    white, black = plane >= noise.levels.high, plane <= noise.levels.low
    signs = white.view(np.int8) - black.view(np.int8)
    solid = find_rulings(signs, noise.pepper, noise.salt)
    intact = 1 - noise.density
    grey = blur((~(extreme | np.isnan(plane))).view(np.int8).astype(np.float32), noise.gap_sigma)
    cores = grey < _CORE_GREY_SHARE * intact**1.5
    if not cores.any():
        return solid
    near_core = blur(cores.astype(np.float32), noise.gap_sigma + 1) > 0
    gaps = extreme & near_core & (grey < _RIM_GREY_SHARE * intact**1.5)
    lead = blur(signs.astype(np.float32), noise.colour_sigma) - (noise.salt - noise.pepper)
    chance = math.sqrt(noise.density / (4 * math.pi)) / noise.colour_sigma
    needed = max(0.2 * intact, 2 * chance)
    solid |= gaps & ((white & (lead > needed)) | (black & (lead < -needed)))
    return solid


def _log_odds(own_rate: float, other_rate: float, occurs: bool) -> tuple[float, float, float]:
    """Return the log odds for content at a level: at first, and per equal or grey neighbour."""
    ratio = max(1 - other_rate, _LEAST_RATE) / max(own_rate, _LEAST_RATE)
    same = _NEIGHBOUR_WEIGHT * math.log(_NEIGHBOUR_AGREES * ratio + 1 - _NEIGHBOUR_AGREES)
    start = math.log(ratio) if occurs else math.log(ratio) - _LOG_ODDS_AGAINST_CONTENT
    # The kernel counts the pixel among its own neighbours.
    return start - same, same, _NEIGHBOUR_WEIGHT * math.log(1 - _NEIGHBOUR_AGREES)


@fast_kernel
def _retest(plane: Plane, fill: Plane, bounds: Array, odds: Array, content: Mask) -> None:
    """Mark which pixels would pass as content if extreme. The planes have a margin of one."""
    low, high, scale, farthest = bounds[0], bounds[1], bounds[2], bounds[3]
    (black, by_black, by_grey), (white, by_white, _) = odds[0], odds[1]
    zero = np.float32(0)
    for row in range(content.shape[0]):
        for x in range(content.shape[1]):
            guess, bright = fill[row + 1, x + 1], plane[row + 1, x + 1] >= high
            by_high, by_low = (by_white, zero) if bright else (zero, by_black)
            evidence, squares = (white if bright else black), zero
            for down in range(3):
                for across in range(3):
                    value = plane[row + down, x + across]
                    grey = by_grey if value == value else zero
                    evidence += by_high if value >= high else (by_low if value <= low else grey)
                    contrast = np.float32((fill[row + down, x + across] - guess) * scale)
                    squares += contrast * contrast
            shortfall = (high - guess if bright else guess - low) * scale
            close = evidence * np.sqrt(squares) >= np.float32(_SHORTFALL_WEIGHT) * shortfall
            content[row, x] = close & (shortfall < farthest)


def find_impulses(plane: Plane, noise: SaltPepperNoise, steps: int) -> tuple[Mask, Plane, Plane]:
    """Return the impulses, the plane with NaN in their place, and the fill that tested them."""
    low, high = noise.levels.low, noise.levels.high
    extreme = noise.levels.extremes(plane)
    impulses = extreme & ~_solid_areas(plane, extreme, noise)
    samples = blanked(plane, impulses)
    fill = spline_fill(samples, steps)
    odds = np.array(
        [
            _log_odds(noise.pepper, noise.salt, noise.has_black),
            _log_odds(noise.salt, noise.pepper, noise.has_white),
        ],
        np.float32,
    )
    farthest = _FARTHEST_FILL / math.sqrt(noise.density)
    bounds = np.array([low, high, 1 / (high - low), farthest], plane.dtype)
    padded, content = framed(plane, 1, np.nan), np.empty_like(impulses)
    for _ in range(_ROUNDS):
        _retest(padded, mirrored(fill, 1, repeat_border=True), bounds, odds, content)
        kept = np.flatnonzero(content & impulses)
        impulses.flat[kept] = False
        samples.flat[kept] = fill.flat[kept] = plane.flat[kept]
        if len(kept) <= _NEGLIGIBLE_SHARE * plane.size:
            break
        fill = relax(samples, fill, steps)
    return impulses, samples, fill
