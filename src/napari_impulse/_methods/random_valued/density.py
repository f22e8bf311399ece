"""Estimate the share of pixels that were replaced by values uniform over the plane's range.

A pixel's surroundings tell which values the scene does not take there, whatever the pixel itself
holds. Impulses take such values at one rate, be they near or far, darker or brighter. Content,
grain and hot pixels do not: their rate falls away somewhere, and then the answer is 0.

Sparse noise is measured against each pixel's eight neighbours. Dense noise leaves no ring intact,
so blocks are split like a chessboard, and the pixels of each colour are measured against the other.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.types import Array, Mask
from ..._engine.survey import Survey

_BINS = 32  # Of the range. A bin that the scene does not take at a pixel is "vacant" there.
_EDGE_SHIFT = 1e-3  # Bins. Keeps whole numbers off their edges, where rounding would decide.
_GUARD = 3  # Bins beside the scene's values that are left out, since content strays there.
_GROSS = _BINS // 4  # Bins by which a gross outlier lies beyond its neighbours.

_DENSE = 0.25  # From this density up, the chessboard is used.
_BLOCK = 8  # Pixels to a side.
_ROUNDS = 4  # The density decides which bins are vacant, so it is measured repeatedly.
_INTACT_PER_BLOCK = 48  # The last measurement is in blocks that hold about so many intact pixels,
_LARGEST_BLOCK = 48  # up to this side.

_FEWEST_IMPULSES = 24  # Fewer give no rate.
_LEAST_EXPOSURE = 0.03  # Of the range. Grain that leaves less of it vacant hides the impulses.
_HOT_PIXEL_DENSITY = 0.01  # Sparser impulses are taken for hot pixels,
_FEWEST_DARK = 4  # unless so many are darker than the scene.
_EXCESS_FACTOR = 1.2  # Content has raised a bin that exceeds its expected count by this factor
_EXCESS_SIGMAS = 2.5  # and by so many standard deviations.
_GAP_WIDTH = 0.03  # A gap is a run of bins that should hold this share of all impulses,
_GAP_FILL = 0.6  # holds under this share of those,
_GAP_EVIDENCE = 6.5  # and is too empty for chance by this log-likelihood.

_MOST_DENSITY = 0.9  # Above it, too few pixels are intact to tell a noisy scene from noise alone.
_MOST_BLACK = 0.9  # Of the intact pixels. If more are at the minimum, the others are counts.


@dataclass(frozen=True)
class _Counts:
    """Histograms of value (first axis) for groups of pixels with like surroundings (second)."""

    table: Array

    def rate(self, vacant: Mask) -> float:
        """Return the density that the vacant cells show, in bins that content did not raise."""
        found, exposure = self.by_value(vacant)
        kept = exposure > 0
        while found[kept].sum() >= _FEWEST_IMPULSES:
            rate = float(found[kept].sum() / exposure[kept].sum())
            due = rate * exposure
            raised = kept & (found > _EXCESS_FACTOR * due + _EXCESS_SIGMAS * np.sqrt(due) + 1)
            if not raised.any():
                return min(rate, 1.0)
            kept &= ~raised
        return 0.0

    def is_even(self, vacant: Mask, distance: Array, density: float) -> bool:
        """Return whether no value, and no signed distance from the scene, lacks its impulses."""
        group = (distance + _BINS).ravel()
        found = np.bincount(group, (self.table * vacant).ravel())
        exposure = np.bincount(group, (self.table.sum(axis=0) * vacant).ravel()) / _BINS
        return not any(
            _has_gap(seen, density * exposed)
            for seen, exposed in (self.by_value(vacant), (found, exposure))
        )

    def by_value(self, vacant: Mask) -> tuple[Array, Array]:
        """Return for each bin the pixels found in vacant cells, and those due at density 1."""
        sizes = self.table.sum(axis=0, dtype=self.table.dtype)
        return (self.table * vacant).sum(axis=1), (sizes * vacant).sum(axis=1) / _BINS


def estimate_random_density(survey: Survey) -> float:
    """Return the density of random-valued impulses, or 0 if they are not significant."""
    if survey.constant or survey.two_valued:
        return 0.0
    bins = _binned(survey)
    return _dense_density(bins) or _sparse_density(bins)


def proven_density(survey: Survey) -> float:
    """Return the density of the impulses, or 0 if they may be the image's content."""
    density = estimate_random_density(survey)
    black = np.count_nonzero(survey.sample == survey.minimum)
    intact = (1 - density) * np.count_nonzero(~np.isnan(survey.sample))
    return density if density < _MOST_DENSITY and black < _MOST_BLACK * intact else 0.0


def outlier_share(survey: Survey) -> float:
    """Return the density that gross outliers suggest, however few and whatever their values."""
    counts, distance, vacant = _ring_counts(_binned(survey))
    found, exposure = counts.by_value(vacant & (np.abs(distance) > _GROSS))
    return float(found.sum() / max(exposure.sum(), found.sum(), 1))


def _binned(survey: Survey) -> Array:
    """Return each pixel's bin. Those without a value get a further one, which is not counted."""
    position = (survey.sample - survey.minimum) * (_BINS / survey.span) + _EDGE_SHIFT
    bins: Array = np.fmin(np.minimum(position, _BINS - 1), _BINS).astype(np.uint8)
    return bins


def _sparse_density(bins: Array) -> float:
    counts, distance, vacant = _ring_counts(bins)
    vacant[[0, -1]] = False  # Clipped grain piles up in the end bins.
    density = counts.rate(vacant)
    intact_rings = counts.table.sum() * (1 - density) ** 8
    if counts.by_value(vacant)[1].sum() < _LEAST_EXPOSURE * intact_rings:
        return 0.0
    if density < _HOT_PIXEL_DENSITY and counts.table[vacant & (distance < 0)].sum() < _FEWEST_DARK:
        return 0.0
    return density if counts.is_even(distance != 0, distance, density) else 0.0


def _ring_counts(bins: Array) -> tuple[_Counts, Array, Mask]:
    """Return histograms by the ring's extremes, each cell's distance from it, and the vacant."""
    darkest, brightest = (_over_ring(pick, bins).astype(np.uint16) for pick in (np.fmin, np.fmax))
    size = _BINS + 1
    cells = (bins[1:-1, 1:-1] * np.uint16(size) + darkest) * size + brightest
    table = np.bincount(cells.ravel(), minlength=size**3).reshape(size, size, size)
    counts = _Counts(table[:_BINS, :_BINS, :_BINS].reshape(_BINS, -1))
    value, low, high = np.indices((_BINS,) * 3).reshape(3, _BINS, -1)
    distance = value - np.minimum(np.maximum(value, low), high)
    return counts, distance, np.abs(distance) > _GUARD + high - low


def _over_ring(pick: np.ufunc, bins: Array) -> Array:
    """Return the least or greatest of the eight neighbours of each inner pixel."""
    beside = pick(bins[:, :-2], bins[:, 2:])
    three = pick(beside, bins[:, 1:-1])
    ring: Array = pick(pick(three[:-2], three[2:]), beside[1:-1])
    return ring


def _dense_density(bins: Array) -> float:
    """Return the density if it is at least `_DENSE`, else 0."""
    counts, others = _chessboard_counts(bins, _BLOCK)
    density = 1.0
    for _ in range(_ROUNDS):
        density = counts.rate(_vacant(others, density, _GUARD))
        if density < _DENSE:
            return 0.0
    distance = np.arange(_BINS)[:, None] - others.argmax(axis=0)
    if not counts.is_even(_vacant(others, density, 1), distance, density):
        return 0.0
    intact = max(1 - density, _INTACT_PER_BLOCK / _LARGEST_BLOCK**2)
    counts, others = _chessboard_counts(bins, round((_INTACT_PER_BLOCK / intact) ** 0.5))
    return counts.rate(_vacant(others, density, _GUARD)) or density


def _chessboard_counts(bins: Array, block: int) -> tuple[_Counts, Array]:
    """Return the histograms of each colour of each block, and those of the other colour."""
    rows, columns = np.ogrid[: bins.shape[0], : bins.shape[1]]
    across = columns.max() // block + 1
    blocks = (rows.max() // block + 1) * across
    cells = bins.astype(np.intp) * (2 * blocks) + rows // block * across
    cells[0::2] += columns // block + columns % 2 * blocks
    cells[1::2] += columns // block + (1 - columns % 2) * blocks
    flat = np.bincount(cells.ravel(), minlength=(_BINS + 1) * 2 * blocks)
    counts = flat.astype(np.int16).reshape(_BINS + 1, -1)[:_BINS]
    return _Counts(counts), np.roll(counts, blocks, axis=1)


def _vacant(others: Array, density: float, guard: int) -> Mask:
    """Return where the other colour has no more values within `guard` bins than impulses give."""
    padded = np.pad(others, ((guard, guard), (0, 0)), "symmetric")
    nearby = sum(padded[shift : shift + _BINS] for shift in range(2 * guard + 1))
    sizes = others.sum(axis=0)
    by_chance = (sizes * density * (2 * guard + 1) / _BINS).astype(others.dtype)
    vacant: Mask = (nearby <= by_chance) & (sizes > 0)
    return vacant


def _has_gap(found: Array, due: Array) -> bool:
    """Return whether any run of consecutive bins holds far fewer impulses than are due."""
    first, last = np.triu_indices(len(found) + 1, 1)
    totals = np.pad(np.cumsum([found, due], axis=1), ((0, 0), (1, 0)))
    seen, expected = totals[:, last] - totals[:, first]
    short = (seen < _GAP_FILL * expected) & (expected > _GAP_WIDTH * due.sum())
    seen, expected = seen[short], expected[short]
    evidence = expected - seen + seen * np.log(np.maximum(seen, 1e-9) / expected)
    return bool(np.any(evidence > _GAP_EVIDENCE))
