"""Estimate the share of a bilevel plane's pixels that were flipped.

The core is equations 3 to 6 of Pyatykh and Hesser (2014): the sums of blank blocks are binomial.
Two refinements keep the edges of strokes, and halftones, from passing for noise.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

from .._core.types import Array, Mask
from .._engine.survey import Survey
from .._engine.tiling import grid
from .boxes import box_sums
from .histogram import histogram
from .padding import mirrored
from .patterns import CENTRE_BIT, block_codes, whole_blocks
from .polarity import Polarity

_BLOCK = 4  # Pixels to a side, as in the paper.
_AREA = _BLOCK**2
_SURROUND_AREA = 8 * _AREA
_REFITS = 3  # Which surrounds look blank depends on the rate, so it is fitted repeatedly.
_SIGMAS = 4.0  # By which a context must lack flips to disprove a rate.
_REGION = (128, 256)  # Pixels. Holes must occur at their rate in each such part of the page.
_LEAST_SOLID_PIXELS = 2000  # Holes are measured only if so many pixels lie inside thick strokes,
_LEAST_SOLID_SHARE = 0.1  # and this share of the ink.
_LEAST_HOLE_RATE = 0.02  # Rarer holes cannot be told from the eyes of letters.
_RATES = np.concatenate([[0], np.geomspace(1e-6, 0.02, 500), np.linspace(0.02, 0.499, 960)])


@dataclass(frozen=True)
class FlipRates:
    """The chance that a pixel of paper shows as ink, and that one of ink shows as paper."""

    paper: float
    ink: float

    @property
    def highest(self) -> float:
        return max(self.paper, self.ink)


def estimate_flip_rate(survey: Survey) -> float:
    """Return the flip rate of a two-valued plane, from 0 to just under 0.5."""
    return flip_rates(survey).highest


def flip_rates(survey: Survey, given: float | None = None) -> FlipRates:
    """Return the rates, which are equal unless the page shows otherwise. One may be `given`."""
    if given is not None:
        return FlipRates(given, given)
    polarity = Polarity.of(survey)
    patches = [(polarity.ink_mask(patch), np.isnan(patch)) for patch in survey.patches]
    sums = np.sum([_sum_histogram(*patch) for patch in patches], axis=0)
    codes = np.concatenate([_code_histograms(*patch) for patch in patches])
    (paper_blocks, on_paper), (ink_blocks, on_ink) = _blank_fit(sums), _blank_fit(sums[::-1, ::-1])
    if paper_blocks >= ink_blocks:
        return FlipRates(*_checked_rates(on_paper, codes))
    return FlipRates(*reversed(_checked_rates(on_ink, codes[:, ::-1])))


def _checked_rates(rate: float, codes: Array) -> tuple[float, float]:
    """Return the rates of background and strokes, from the former's first estimate.

    In the histograms of `codes`, set bits are strokes.
    """
    by_context = codes.sum(axis=0).reshape(-1, 2, CENTRE_BIT)
    centre_clear, centre_set = by_context[:, 0].ravel(), by_context[:, 1].ravel()
    background = _capped(rate, centre_set, centre_clear)
    holes = _hole_rate(codes, centre_set.sum())
    if (
        holes > max(_LEAST_HOLE_RATE, 2 * background)
        and _capped(holes, centre_clear, centre_set) == holes
    ):
        return background, holes
    return background, _capped(background, centre_clear, centre_set)


def _hole_rate(codes: Array, stroke_pixels: int) -> float:
    """Return the share of holes inside thick strokes, if every region of the page bears it out."""
    holes, solid = codes[:, -1 - CENTRE_BIT], codes[:, -1]
    if solid.sum() < max(_LEAST_SOLID_PIXELS, _LEAST_SOLID_SHARE * stroke_pixels):
        return 0.0
    rate = min(float(holes.sum() / (holes + solid).sum()), float(_RATES[-1]))
    return rate if _capped(rate, holes, solid) == rate else 0.0


def _code_histograms(ink: Mask, missing: Mask) -> Array:
    """Return how often each 3 x 3 code occurs (columns), in each region (rows)."""
    regions = grid(ink.shape, _REGION)
    codes = [whole_blocks(block_codes(ink[part], 3), missing[part], 3) for part in regions]
    return np.array([histogram(part, 2**9) for part in codes])


def _sum_histogram(ink: Mask, missing: Mask) -> Array:
    """Return how many blocks have each sum (columns), by that of the eight around (rows)."""
    own, wide = _spaced_sums(ink, _BLOCK), _spaced_sums(mirrored(ink, _BLOCK), 3 * _BLOCK)
    cells = (wide - own).astype(np.uint16) * (_AREA + 1) + own
    if missing.any():
        cells = cells[_spaced_sums(missing, _BLOCK) == 0]
    return histogram(cells, (_SURROUND_AREA + 1) * (_AREA + 1)).reshape(-1, _AREA + 1)


def _spaced_sums(ink: Mask, size: int) -> Array:
    """Return the sums of the blocks of an even size that start on every other row and column."""
    rows = ink[:-1:2].astype(np.uint8) + ink[1::2]
    return box_sums(rows[:, :-1:2] + rows[:, 1::2], size // 2)


def _binomial(trials: int, rate: float | Array) -> Array:
    hits = np.arange(trials + 1)
    ways = np.array([float(comb(trials, count)) for count in range(trials + 1)])
    chances: Array = ways * rate**hits * (1 - rate) ** (trials - hits)
    return chances


@cache
def _blank_sums() -> tuple[Array, Array]:
    """Return the distribution of a blank block's sum at each rate tried, and its squared norm."""
    expected = _binomial(_AREA, _RATES[:, None])
    return expected, np.einsum("rs,rs->r", expected, expected)


def fit_binomial(counts: Array) -> tuple[float, float]:
    """Return the number of blank blocks and the rate that minimise the paper's equation 4."""
    expected, norm = _blank_sums()
    overlap = np.einsum("rs,s->r", expected, counts)
    best = np.argmax(overlap**2 / norm)
    return float(overlap[best] / norm[best]), float(_RATES[best])


def _blank_fit(sums: Array) -> tuple[float, float]:
    """Return the number of blank blocks, and the rate in those whose surround looks blank.

    The surround says nothing of a block's own flips.
    """
    blocks, rate = fit_binomial(sums.sum(axis=0))
    for _ in range(_REFITS):
        median = np.searchsorted(np.cumsum(_binomial(_SURROUND_AREA, rate)), 0.5)
        quiet = sums[: median + 1].sum(axis=0)
        if not quiet.any():
            break
        rate = fit_binomial(quiet)[1]
    return blocks, rate


def _capped(rate: float, hits: Array, misses: Array) -> float:
    """Return the rate, or a lower one if some context or region has clearly fewer hits."""
    totals = np.maximum(hits + misses, 1)
    ceilings = (np.sqrt(hits + 1) + _SIGMAS / 2) ** 2 / totals
    tightest = np.argmin(ceilings)
    if rate <= ceilings[tightest]:
        return rate
    # Content causes some of these hits too, so take the low end of what they allow.
    return float(max(np.sqrt(hits[tightest]) - _SIGMAS / 2, 0) ** 2 / totals[tightest])
