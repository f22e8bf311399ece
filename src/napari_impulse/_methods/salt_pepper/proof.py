"""Prove that the pixels at a plane's extremes are impulses, before any is replaced.

The plane is cut into cells that each hold a dozen or more intact pixels. Where those agree on a
value far from a level, the scene cannot give that level, so pixels at it are impulses. A clipped
background, the zeros among counts and the paper of a page are never found there.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..._kernels.levels import Levels

DRASTIC_SHARE = 0.01  # Of the pixels. A repair of so many must prove itself.
_NEGLIGIBLE_SHARE = 0.002  # Of the pixels. So few at one level pass with the other.

_INTACT_PER_CELL = 12  # Pixels, on average: enough for a mean and a deviation.
_SMALLEST_CELL = 5  # Pixels to a side.
_FEWEST_INTACT = 4  # Pixels. A cell with fewer says nothing.
_ENOUGH_HITS = 1500  # Only as many cells are examined as hold this many pixels at the levels,
_FEWEST_CELLS = 600  # but at least so many.

_FAR_SIGMAS = 2.5  # A cell whose mean lies so far from a level cannot give that level.
_NEAR_MISS = 0.2  # Of the way from a level to a cell's mean. Content leaves values there too.
_HITS_PER_NEAR_MISS = 3  # Impulses give at least so many.
_FEWEST_HITS = 3  # Any image has one darkest and one brightest pixel.
_TOLERANCE = 3  # The factor by which two measures of one density may differ.
_MOST_CLUMPING = 0.2  # Impulses are no likelier beside one another. The rim of an area is.

_MOST_UNEXPLAINED = 0.7  # In a scene, the variance within cells is under this share of the whole.
_POSSIBLE_BACKGROUND = 0.02  # Without a scene, a level that covers this share may be a background,
_CERTAIN_BACKGROUND = 0.75  # and one that covers this share is.
_FLAT_SIGMAS = 8  # A flat field lies this far from 0. The heights of single events vary more.

_ZEROS_PER_TOP = 10  # Counts have over so many zeros for each pixel at their maximum.
_ONES_RATIO = 3  # Their ones are over a third of the grey pixels, and under thrice the zeros.


@dataclass(frozen=True)
class _Cells:
    """Arrays of rows, columns and cells, since NumPy is slow on a short last axis.

    Values run from 0 at one level to 1 at the other.
    """

    values: Array
    intact: Mask
    mean: Array
    sigma: Array
    """Each cell's own, or the usual one if that is more: a few pixels can agree by chance."""
    step: float
    """The least difference between two intact values: one count, in an image of counts."""
    show_scene: bool

    @classmethod
    def of(cls, sample: Plane, levels: Levels) -> "_Cells | None":
        """Return None if no cell holds enough intact pixels."""
        hits = int(np.count_nonzero(levels.extremes(sample)))
        known = int(np.count_nonzero(~np.isnan(sample)))
        if known - hits < _FEWEST_INTACT:
            return None
        side = max(math.ceil(math.sqrt(_INTACT_PER_CELL * known / (known - hits))), _SMALLEST_CELL)
        halves = _some_cells(sample, side, hits).astype(float) / 2  # Huge values must not overflow.
        values = ((halves - levels.low / 2) / (levels.high / 2 - levels.low / 2)).astype(np.float32)
        intact = (values > 0) & (values < 1)
        counts = intact.sum((0, 1), np.int32)
        enough = counts >= _FEWEST_INTACT
        if not enough.any():
            return None
        values, intact, counts = (each.compress(enough, -1) for each in (values, intact, counts))
        mean = np.where(intact, values, 0).sum((0, 1)) / counts
        deviations = np.where(intact, values - mean.astype(np.float32), 0)
        variance = np.square(deviations).sum((0, 1)) / (counts - 1)
        sigma = np.sqrt(np.maximum(variance, np.median(variance)))
        show_scene = variance.mean() < _MOST_UNEXPLAINED * (variance.mean() + mean.var())
        first_cells = np.s_[..., : _ENOUGH_HITS // _FEWEST_INTACT]
        tones = np.unique(values[first_cells].T[intact[first_cells].T][:_ENOUGH_HITS])
        step = float(np.diff(tones).min()) if tones.size > 1 else 0.0
        if tones.size == 1 and levels.high - levels.low == 2:  # Counts of 0, 1 and 2.
            step = 0.5
        return cls(values, intact, mean, sigma, step, bool(show_scene and tones.size > 1))


def _some_cells(sample: Plane, side: int, hits: int) -> Array:
    """Return evenly spread cells of a sample that holds so many pixels at the levels."""
    height, width = (min(side, size) for size in sample.shape)
    down, across = sample.shape[0] // height, sample.shape[1] // width
    cells = sample[: down * height, : across * width].reshape(down, height, across, width)
    # Odd, so that the cells do not line up in a few columns.
    stride = min(hits // _ENOUGH_HITS, down * across // _FEWEST_CELLS) | 1
    rows, columns = np.divmod(np.arange(0, down * across, stride), across)
    return np.ascontiguousarray(cells[rows, :, columns].transpose(1, 2, 0))


@dataclass(frozen=True)
class _Evidence:
    """Counts in the cells that are far from one level."""

    pixels: int
    hits: int
    lone_hits: int
    """Those beside no intact pixel that is half way to the level, as a stroke's or a spot's is."""
    lone_near_misses: int
    clumping: float
    """How much likelier a hit is beside another than anywhere, from 0 to 1."""

    @classmethod
    def of(cls, cells: _Cells, level: int) -> "_Evidence":
        """Return the evidence on the low level (0) or the high one (1)."""
        reach = np.abs(cells.mean - level)
        far = reach > _FAR_SIGMAS * cells.sigma + cells.step
        distances = np.abs(cells.values.compress(far, -1).clip(0, 1) - level)
        reach = reach[far].astype(np.float32)
        hit, intact = distances == 0, cells.intact.compress(far, -1)
        lone = ~_beside(intact & (distances < reach / 2))
        near = intact & (distances < np.maximum(_NEAR_MISS * reach, 1.5 * cells.step))
        pixels, hits = np.count_nonzero(~np.isnan(distances)), np.count_nonzero(hit)
        rate = hits / (pixels + 1)
        clumping = (max(_share_followed(hit), _share_followed(hit.swapaxes(0, 1))) - rate) / (
            1 - rate
        )
        return cls(
            int(pixels), int(hits), int((hit & lone).sum()), int((near & lone).sum()), clumping
        )

    @property
    def is_sharp(self) -> bool:
        """Whether pixels jump to the level, and do not merely reach it now and then."""
        return self.lone_hits >= max(_FEWEST_HITS, _HITS_PER_NEAR_MISS * self.lone_near_misses)

    def proves(self, share: float) -> bool:
        scattered = self.clumping < _MOST_CLUMPING and 2 * self.lone_hits > self.hits
        return self.is_sharp and scattered and self.allows(share)

    def allows(self, share: float) -> bool:
        """Return whether the cells were hit nearly as often as by noise of that share."""
        return _TOLERANCE * (self.hits + _FEWEST_HITS) > share * self.pixels


def _beside(marked: Mask) -> Mask:
    """Return the pixels that share a side with a marked one of their cell."""
    beside = np.zeros_like(marked)
    beside[1:] |= marked[:-1]
    beside[:-1] |= marked[1:]
    beside[:, 1:] |= marked[:, :-1]
    beside[:, :-1] |= marked[:, 1:]
    return beside


def _share_followed(hit: Mask) -> float:
    """Return the share of the hits whose next pixel along the row is one too."""
    pairs = np.count_nonzero(hit[:, :-1] & hit[:, 1:])
    return float(pairs / (np.count_nonzero(hit[:, :-1]) + _FEWEST_HITS))


def proven_levels(sample: Plane, levels: Levels, shares: tuple[float, float]) -> tuple[bool, bool]:
    """Return whether the low level may be repaired, and the high one, at these noise shares.

    One level must be proven. The other passes with it if nothing speaks against it, and it is
    no commoner, or also struck far from itself. Salt may do neither on white paper, so dense
    pepper vouches for it. Dense salt does not vouch for pepper: filling zeros invents light.
    """
    cells = _Cells.of(sample, levels)
    if cells is None:
        return False, False
    evidence = [_Evidence.of(cells, level) for level in (0, 1)]
    proven = [each.proves(share) for each, share in zip(evidence, shares, strict=True)]
    if is_count_floor(sample, levels):
        return False, proven[1] and shares[1] >= DRASTIC_SHARE
    at_levels = sample <= levels.low, sample >= levels.high
    black, white = (int(np.count_nonzero(at)) / sample.size for at in at_levels)
    if not cells.show_scene and _may_be_background(cells, (black, shares[1])):
        return False, False
    if not any(proven):
        return False, False
    other = 1 if proven[0] else 0
    rare = (black, white)[other] <= max(_TOLERANCE * shares[1 - other], _NEGLIGIBLE_SHARE)
    beside_pepper = proven[0] and shares[0] >= DRASTIC_SHARE
    likely = rare or beside_pepper or evidence[other].is_sharp
    if likely and evidence[other].allows(shares[other]):
        proven[other] = True
    return bool(proven[0]), bool(proven[1])


def _may_be_background(cells: _Cells, shares: tuple[float, float]) -> bool:
    """Return whether the commoner level may be the ground on which the intact pixels are events."""
    level = 1 if shares[1] > shares[0] else 0
    if shares[level] < max(_POSSIBLE_BACKGROUND, 2 * shares[1 - level]):
        return False
    flat = np.median(np.abs(cells.mean - level)) > _FLAT_SIGMAS * np.median(cells.sigma)
    return shares[level] > _CERTAIN_BACKGROUND or not flat


def is_count_floor(sample: Plane, levels: Levels) -> bool:
    """Return whether the low level is the zero of small counts, which grow rarer as they rise."""
    zeros, tops = (np.count_nonzero(at) for at in (sample <= levels.low, sample >= levels.high))
    if zeros <= _ZEROS_PER_TOP * tops:
        return False
    grey = sample[(sample > levels.low) & (sample < levels.high)]
    one = grey.min(initial=np.inf)
    ones = np.count_nonzero(grey == one)
    # A single grey value is a flat background, unless the three values are spaced as 0, 1 and 2.
    evenly_spaced = abs((one - levels.low) / (levels.high - levels.low) - 0.5) < 1e-4
    if grey.size == ones and not evenly_spaced:
        return False
    return bool(grey.size / _ONES_RATIO < ones < _ONES_RATIO * zeros)
