"""What a whole plane says about peaks of each height: how many, how sharp, and where they lie.

A patch of background cannot tell a photon from a hot pixel. The plane can: photons of that height
fill its bright parts, and defects fall anywhere.
"""

from typing import NamedTuple

import numpy as np

from ..._core.jit import inlined, kernel
from ..._core.types import Array
from .relief import BLOCK, FLATNESS, LEVEL, MARGIN, PRESENT, Relief

RUNGS = 72
"""Heights are counted on a ladder of half octaves, which starts at the floor."""
_COUNT, _QUIET, _BRIGHT, _BUSY, _SHARP, _SOFT = range(6)
_FEWEST_STEPS, _STEP_SHARE = 8, 0.005
_ENOUGH_VALUES = 4096


class Census(NamedTuple):
    """In the units of the relief. Arrays, so that a kernel can take it whole."""

    floor: float
    """Residuals up to this are the plane's ordinary grain."""
    level: float
    spread: float
    noise: float
    """Means over the blocks: of the level, of its distance from that, and of the noise."""
    values: Array
    """The plane's extremes, and the levels of its darkest and brightest blocks."""
    sizes: Array
    shares: Array
    peaks: Array
    """For each sign and rung, figures on the peaks at, above and below it."""


def thinned(values: Array) -> Array:
    """Enough of the values for a quantile."""
    return values.ravel()[:: values.size // _ENOUGH_VALUES | 1]


@inlined
def rung_of(height: float, floor: float) -> float:
    return min(max(2 * np.log2(height / floor), 0.0), RUNGS - 1.001)


@inlined
def lean(excess: float, scale: float) -> float:
    """From -1 to 1."""
    return excess / (abs(excess) + scale)


@kernel
def _count_peaks(relief: Relief, places: Array, traits: Array, floor: float, tally: Array) -> None:
    padded, width = relief.padded, relief.near.shape[1]
    for place in places:
        row, column = place // width, place % width
        near = relief.near[row, column]
        sign = np.float32(1 if near > 0 else -1)
        own, rival = sign * padded[row + MARGIN, column + MARGIN], np.float32(-np.inf)
        for y in range(row + MARGIN - 1, row + MARGIN + 2):
            for x in range(column + MARGIN - 1, column + MARGIN + 2):
                if x != column + MARGIN or (y != row + MARGIN and relief.near.shape[0] > 1):
                    rival = max(rival, sign * padded[y, x])
        if rival > own:
            continue
        height = max(sign * near, sign * relief.far[row, column])
        sharpness = (own - rival) / height
        rung = rung_of(height, floor)
        for step in range(2):  # Shared between two rungs, so that rounding decides nothing.
            weight, sums = 1 - abs(int(rung) + step - rung), tally[int(near < 0), int(rung) + step]
            sums[_COUNT] += weight
            for kind in range(_QUIET, _SHARP):
                sums[kind] += weight * traits[kind - _QUIET, row // BLOCK, column // BLOCK]
            sums[_SHARP] += weight * min(max(5 * sharpness - 3.5, 0.0), 1.0)
            sums[_SOFT] += weight * min(max(3.5 - 5 * sharpness, 0.0), 1.0)


def _peak_figures(tally: Array, pixels: float) -> Array:
    above = tally[:, ::-1].cumsum(1)[:, ::-1]
    # From a quarter of each height to four times it, in octaves.
    at = above[:, (np.arange(RUNGS)[:, None] + np.arange(-5, 5, 2)).clip(0, RUNGS - 1)]
    rates = np.log((at[..., :_BRIGHT] + 0.5) / pixels).reshape(2, RUNGS, -1) / 4 + 2
    bands = at[:, :, :-1].copy()
    bands[:, :, :-1] -= at[:, :, 1:-1]
    means = (bands[..., _BRIGHT:] / (bands[..., :1] + 3)).reshape(2, RUNGS, -1)
    return np.concatenate([rates, rates[::-1, :, 2:6:2], means], -1, dtype=np.float32)


def take_census(
    relief: Relief, noise: Array, extremes: tuple[float, float], tolerance: float
) -> Census:
    """From the relief of a plane's sample. Differences up to `tolerance` are rounding."""
    blocks, span = relief.blocks, extremes[1] - extremes[0]
    pixels = max(float(blocks[..., PRESENT].sum()), 1.0)
    weights = blocks[..., PRESENT] / pixels

    def mean(values: Array) -> float:
        return float(np.vdot(weights, values))

    residuals = np.sort(np.abs(thinned(relief.near)))
    zeros = int(residuals.searchsorted(tolerance, "right"))
    absent = int(residuals.size * (1 - pixels / relief.near.size))
    quartile, decile = (
        float(residuals[absent + int(share * (residuals.size - absent - 1))])
        for share in (0.75, 0.9)
    )
    # The smallest step is one count if it is common. On a noiseless background it is a spike.
    step = float(residuals[zeros]) if zeros < residuals.size else 0.0
    steps = residuals.searchsorted(1.013 * step) - zeros
    step *= steps >= max(_FEWEST_STEPS, _STEP_SHARE * residuals.size) and 1.9 * step < span
    floor = max(2.013 * quartile, 1.5 * step, tolerance)

    levels, flatness = blocks[..., LEVEL], blocks[..., FLATNESS]
    level, usual = mean(levels), mean(noise[1]) + tolerance
    spread = mean(np.abs(levels - level)) + tolerance
    bright, busy = (levels - level) / (np.abs(levels - level) + spread), noise[1] / usual
    busy /= busy + 1
    quiet = (0.5 - 2 * bright).clip(0, 1)
    traits = np.stack([quiet, bright - mean(bright), 2 * (busy - mean(busy))])
    tally = np.zeros((2, RUNGS, _SOFT + 1))
    raised = np.flatnonzero(np.abs(relief.near) > max(floor, 3.013 * quartile))
    _count_peaks(relief, raised, traits, floor, tally)

    solid = flatness == 1
    solids = mean(solid)
    solid_level = mean(levels * solid) / (solids or 1)
    solid_spread = mean(np.abs(levels - solid_level) * solid) / (solids or 1)
    values = (*extremes, levels.min(), levels.max())
    sizes = (floor, step, decile, spread, usual, solid_spread)
    shares = (mean(flatness), solids, mean(quiet), zeros / residuals.size, np.log(pixels) / 8)
    figures = (np.array(each, np.float32) for each in (values, sizes, shares))
    return Census(floor, level, spread, usual, *figures, _peak_figures(tally, pixels))  # type: ignore[call-arg]
