"""What a whole plane says about peaks of each height: how many, how sharp, and where they lie.

A patch of background cannot tell a photon from a hot pixel. The plane can: photons of that height
fill its bright parts, and defects fall anywhere.
"""

from typing import NamedTuple

import numpy as np

from ..._core.types import Array
from .relief import BLOCK, FLATNESS, LEVEL, MARGIN, PRESENT, Relief

RUNGS = 72
"""Heights are counted on a ladder of half octaves, which starts at the floor."""
TOP_RUNG = RUNGS - 1.001
_BRIGHT = 2
"""The columns of a tally: the count, then quiet, bright, busy, sharp and soft."""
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


def _count_peaks(relief: Relief, places: Array, traits: Array, floor: float) -> Array:
    """For each sign and rung, the number of peaks among these pixels, and their summed traits."""
    (height, width), stride = relief.near.shape, relief.padded.shape[1]
    rows, columns = np.divmod(places, width)
    near, at = relief.near.take(places), (rows + MARGIN) * stride + columns + MARGIN
    sign = np.sign(near)
    steps = [y * stride + x for y in (-1, 0, 1) for x in (-1, 0, 1) if x or (y and height > 1)]
    rival = (sign * relief.padded.take(np.add.outer(steps, at))).max(0)
    lead = sign * relief.padded.take(at) - rival
    peaks = np.flatnonzero(lead >= 0)
    heights = np.maximum(sign * near, sign * relief.far.take(places))[peaks]
    sharp = 5 * (lead[peaks] / heights).astype(float) - 3.5
    own = traits[:, rows[peaks] // BLOCK, columns[peaks] // BLOCK]
    part, under = np.modf((2 * np.log2(heights / np.float64(floor))).clip(0, TOP_RUNG))
    # Shared between two rungs, so that rounding decides nothing.
    slots = np.add.outer((0, 1), under.astype(np.intp) + RUNGS * (near[peaks] < 0)).ravel()
    shares = np.stack([1 - part, part])
    figures = 1, *own, sharp.clip(0, 1), (-sharp).clip(0, 1)
    sums = [np.bincount(slots, (shares * figure).ravel(), 2 * RUNGS) for figure in figures]
    return np.stack(sums, -1, dtype=float).reshape(2, RUNGS, -1)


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
    raised = np.flatnonzero(np.abs(relief.near) > max(floor, 3.013 * quartile))
    tally = _count_peaks(relief, raised, traits, floor)

    solid = flatness == 1
    solids = mean(solid)
    solid_level = mean(levels * solid) / (solids or 1)
    solid_spread = mean(np.abs(levels - solid_level) * solid) / (solids or 1)
    values = (*extremes, levels.min(), levels.max())
    sizes = (floor, step, decile, spread, usual, solid_spread)
    shares = (mean(flatness), solids, mean(quiet), zeros / residuals.size, np.log(pixels) / 8)
    figures = (np.array(each, np.float32) for each in (values, sizes, shares))
    return Census(floor, level, spread, usual, *figures, _peak_figures(tally, pixels))  # type: ignore[call-arg]
