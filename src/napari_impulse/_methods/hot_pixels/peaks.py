"""What a whole plane says about its peaks of each height: how many, how sharp, and where.

A patch cannot tell a photon from a hot pixel, nor a cosmic ray from an undersampled star. The plane
can. Photons fill its bright parts, and defects fall anywhere. Light that came through optics
spreads along both axes, in every peak; hot pixels and rays mostly do not.
"""

import numpy as np

from ..._core.jit import inlined, kernel, subroutine
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .residuals import BLOCK, MARGIN, Residuals

HEIGHT_BINS = 72
"""Heights are counted in bins of half an octave, starting at the floor."""

_NARROW_WIDTHS = np.array([0.0, 0.04, 0.1, 0.22, 0.5, 1.0])
_WIDE_WIDTHS = np.array([0.0, 0.1, 0.3, 0.7, 1.4])
"""The centres of the histograms' bins, for a peak's narrower and its wider axis."""
_PROMINENT_SIGMAS = 5
"""A peak's widths count from this height, and in full from twice it."""
_TALL_BIN = 8
"""The height bin, about 35 sigma, above which noise no longer blurs a width."""
_PRIOR_PEAKS = 2
"""Added to each count, so that a few peaks make a weak case."""

# The columns of a tally. The first three after COUNT say what kind of block the peaks lie in.
_COUNT, _QUIET, _BRIGHT, _BUSY, _SHARP, _SOFT, _PROMINENT, _SKIRT, _NARROW = range(9)
_WIDE = _NARROW + len(_NARROW_WIDTHS)
_COLUMNS = _WIDE + len(_WIDE_WIDTHS)

_OCTAVES = (-5, -3, -1, 1, 3)
"""In height bins from a pixel's own: from a fifth of its height to three times it."""
PEAK_FIGURES = 2 * len(_OCTAVES) + 2 + 4 * (_PROMINENT - _BRIGHT) + 3 * (_COLUMNS - _PROMINENT)


def peak_widths(padded: Array, places: Array, heights: Array) -> Array:
    """Return, for each axis, the sum of a peak's two neighbours as a share of its height."""
    steps = np.array([[1], [padded.shape[1]]])
    pairs = padded.take(places - steps) + padded.take(places + steps)
    return np.asarray(2 + (pairs - 2 * padded.take(places)) / heights)


def peak_figures(
    residuals: Residuals, places: Array, traits: Array, noise: Array, floor: float, pixels: float
) -> Array:
    """Return, for each sign and height bin, figures on the peaks at, above and below it.

    `places` are the raised pixels. `traits` has three planes of blocks: quiet, bright and busy.
    """
    tally = np.zeros((2, HEIGHT_BINS, _COLUMNS))
    _count_peaks(residuals, places, traits, noise, floor, tally)
    figures = np.empty((2, HEIGHT_BINS, PEAK_FIGURES), np.float32)
    _summarise(tally, pixels, np.empty(tally.shape, np.float32), figures)
    return figures


@inlined
def height_bin(height: float, floor: float) -> tuple[int, float]:
    """Return the bin below a height, and how far it lies towards the next."""
    position = smaller(larger(2 * np.log2(np.float32(height / floor)), 0.0), HEIGHT_BINS - 1.0)
    lower = smaller(int(position), HEIGHT_BINS - 2)
    return lower, position - lower


@inlined
def _clipped(value: float, low: float, high: float) -> float:
    return smaller(larger(value, low), high)


@subroutine
def _add_width(width: float, centres: Array, weight: float, histogram: Array) -> None:
    """Share a width between its two nearest bins, so that rounding decides nothing."""
    upper = 1
    while upper < centres.size - 1 and centres[upper] < width:
        upper += 1
    part = _clipped((width - centres[upper - 1]) / (centres[upper] - centres[upper - 1]), 0.0, 1.0)
    histogram[upper - 1] += weight * (1 - part)
    histogram[upper] += weight * part


@kernel
def _count_peaks(
    residuals: Residuals, places: Array, traits: Array, noise: Array, floor: float, tally: Array
) -> None:
    padded, near, far, _ = residuals
    reach = 1 if len(near) > 1 else 0  # A single row is its own mirror image.
    for place in places:
        y, x = place // near.shape[1], place % near.shape[1]
        sign = -1.0 if near[y, x] < 0 else 1.0
        patch = padded[y + MARGIN - 1 :, x + MARGIN - 1 :]
        own, rival = sign * patch[1, 1], -np.inf
        for row in range(1 - reach, 2 + reach):
            for column in range(3):
                if row != 1 or column != 1:
                    rival = larger(rival, sign * patch[row, column])
        if own < rival:
            continue
        height = larger(sign * near[y, x], sign * far[y, x])
        ground = own - height
        above, below = sign * patch[0, 1] - ground, sign * patch[2, 1] - ground
        left, right = sign * patch[1, 0] - ground, sign * patch[1, 2] - ground
        vertical, horizontal = (above + below) / height, (left + right) / height
        # A star lights both sides of its top. A ray or a shifted hot pixel may leave one dark.
        skirt = (smaller(above, below) + smaller(left, right)) / height
        lead = (own - rival) / height

        down, across = y // BLOCK, x // BLOCK
        sigmas = height / larger(noise[down, across], floor / 4)
        prominence = _clipped(sigmas / _PROMINENT_SIGMAS - 1, 0.0, 1.0)
        lower, part = height_bin(height, floor)
        for step in range(2):
            row, share = tally[np.intp(sign < 0), lower + step], part if step else 1 - part
            row[_COUNT] += share
            for trait in range(3):
                row[_QUIET + trait] += share * traits[trait, down, across]
            row[_SHARP] += share * _clipped(5 * (lead - 0.7), 0.0, 1.0)
            row[_SOFT] += share * _clipped(5 * (0.7 - lead), 0.0, 1.0)
            if prominence > 0:
                weight = share * prominence
                row[_PROMINENT] += weight
                row[_SKIRT] += weight * skirt / (abs(skirt) + 0.05)
                _add_width(smaller(vertical, horizontal), _NARROW_WIDTHS, weight, row[_NARROW:])
                _add_width(larger(vertical, horizontal), _WIDE_WIDTHS, weight, row[_WIDE:])


@inlined
def _bin_at(own: int, step: int) -> int:
    return smaller(larger(own + step, 0), HEIGHT_BINS - 1)


@subroutine
def _scale_tally(tally: Array, pixels: float, scaled: Array) -> None:
    """Turn a tally's counts into log rates, and its histograms into shares, all of about 1."""
    for column in range(_BRIGHT):
        scaled[column] = np.log(np.float32((tally[column] + 0.5) / pixels)) / 4 + 2
    scaled[_PROMINENT] = np.log(np.float32(1 + tally[_PROMINENT])) / 6
    share = 1 / (tally[_PROMINENT] + _PRIOR_PEAKS)
    scaled[_SKIRT] = share * tally[_SKIRT]
    for column in range(_NARROW, _COLUMNS):
        scaled[column] = np.sqrt(np.float32(share * tally[column]))


@kernel
def _summarise(tally: Array, pixels: float, scaled: Array, figures: Array) -> None:
    # From here on a row of the tally holds all peaks of at least its height.
    for dark in range(2):
        for own in range(HEIGHT_BINS - 1, -1, -1):
            if own < HEIGHT_BINS - 1:
                for column in range(_COLUMNS):
                    tally[dark, own, column] += tally[dark, own + 1, column]
            _scale_tally(tally[dark, own], pixels, scaled[dark, own])

    for dark in range(2):
        for own in range(HEIGHT_BINS):
            out, at = figures[dark, own], 0
            # How many peaks reach each height, in the whole plane and in its quiet parts.
            for step in _OCTAVES:
                out[at] = scaled[dark, _bin_at(own, step), _COUNT]
                out[at + 1] = scaled[dark, _bin_at(own, step), _QUIET]
                at += 2
            # Noise has as many of the other sign.
            out[at] = scaled[1 - dark, _bin_at(own, -3), _COUNT]
            out[at + 1] = scaled[1 - dark, _bin_at(own, -1), _COUNT]
            at += 2
            # Where the peaks of each octave lie, and how sharp they are. The last is open above.
            for octave in range(4):
                lower = tally[dark, _bin_at(own, _OCTAVES[octave])]
                upper = tally[dark, _bin_at(own, _OCTAVES[octave + 1]) if octave < 3 else -1]
                share = 1 / (lower[_COUNT] - upper[_COUNT] + _PRIOR_PEAKS)
                for column in range(_BRIGHT, _PROMINENT):
                    out[at] = share * (lower[column] - upper[column])
                    at += 1
            # The widths of all peaks, of the tall ones, and of those at least half as high.
            for first in (0, _TALL_BIN, _bin_at(own, -2)):
                for column in range(_PROMINENT, _COLUMNS):
                    out[at] = scaled[dark, first, column]
                    at += 1
