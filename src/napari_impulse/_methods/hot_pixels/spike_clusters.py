"""Mark the spikes of a mirrored tile, each with the cluster or track that it belongs to."""

import numpy as np

from ..._core.arrays import number_type
from ..._core.jit import inlined, kernel
from ..._core.types import Array, Mask, Plane
from ..._kernels.nine import larger, smaller
from .pairs import prefetch_around
from .spike_rings import measure_clusters
from .spike_rules import SHARP, SpikeRules
from .spike_singles import HALF, mark_singles
from .spike_tile import (
    CLEAN,
    OUTSIDE,
    SPIKE,
    Variance,
    as_variance,
    stored_at,
    value_at,
    variance_at,
)

_FRINGE_DOUBTS = 4.2013
_AHEAD = 4

# How many steps around its members the weaker pixels of each kind are taken.
_SEED_ONLY, _CLUSTER, _TRACK = 0, 1, 2

# A track is followed for a piece from each of its peaks, and that piece must be thin.
_TRACK_PIECE = 16
_TRACK_WIDTH = 2.6
_TRACK_LENGTH = 5

_ROWS, _COLUMNS = np.delete(np.indices((3, 3)).reshape(2, 9) - 1, 4, axis=1).copy()


@inlined
def _flood(
    values: Array, marks: Array, width: int, ground: float, reach: int, found: Array
) -> tuple[int, int]:
    """Collect the pixels joined to `found[0]` above half its height, until `found` is full.

    Returns how many there are, and the longer side of the box around them.
    """
    seed = found[0]
    scale = 1 / (value_at(values, seed) - ground)
    count, done, length = 1, 0, 1
    top = bottom = seed // width
    left = right = seed - top * width
    while done < count < found.size and length <= reach:
        for neighbour in range(8):
            at = found[np.uintp(done)] + _ROWS[neighbour] * width + _COLUMNS[neighbour]
            if (value_at(values, at) - ground) * scale > HALF:
                new = (stored_at(marks, at) != OUTSIDE) & (count < found.size)
                for other in range(count):
                    new &= found[other] != at
                if new:
                    found[np.uintp(count)], row = at, at // width
                    count += 1
                    top, bottom = min(top, row), max(bottom, row)
                    left, right = min(left, at - row * width), max(right, at - row * width)
                    length = max(bottom - top, right - left) + 1
        done += 1
    return count, length


@kernel
def _mark_clusters(
    values: Array,
    marks: Array,
    width: int,
    seeds: Array,
    heights: Array,
    reach: int,
    found: Array,
    spikes: Array,
) -> int:
    """Mark and list what grows from each seed, unless it is too large; and count the list.

    A row of `seeds` holds a place, its kind and the most pixels it may have if it is no track.
    A row of `heights` holds its background, and how far above that its weaker pixels must be.
    """
    marked = 0
    for number in range(len(seeds)):
        prefetch_around(values, marks, width, seeds[min(number + _AHEAD, len(seeds) - 1), 0])
        found[0], steps, largest = seeds[number, 0], seeds[number, 1], seeds[number, 2]
        ground, margin = heights[number, 0], heights[number, 1]
        count, length = _flood(values, marks, width, ground, reach, found)
        thin = length >= _TRACK_LENGTH and count < _TRACK_WIDTH * length
        if (count > largest or length > reach) and not (thin and steps == _TRACK):
            continue
        steps = steps if thin else min(steps, _CLUSTER)
        sign = 1 if value_at(values, found[0]) > ground else -1
        for member in range(count if steps != _SEED_ONLY else 1):
            at = found[member]
            for row in range(-steps, steps + 1):
                for near in range(at + row * width - steps, at + row * width + steps + 1):
                    raised = (near == at) | (sign * (value_at(values, near) - ground) > margin)
                    new = raised & (stored_at(marks, near) == CLEAN)
                    marks[np.uintp(near)] |= SPIKE * new
                    spikes[np.uintp(marked)] = near
                    marked += new
    return marked


@kernel
def _choose_seeds(
    places: Array,
    passed: Array,
    clusters: tuple[Array, ...],
    limit: Variance,
    settings: tuple[float, ...],
    seeds: Array,
    heights: Array,
) -> int:
    """List the peaks that are high and sharp enough to grow from, and count them."""
    background, height, doubt, sharpness, line_sharpness = clusters
    bright, dark, usual, small, sure, track_height, track_sharpness, max_cluster = settings
    count = 0
    for number in range(places.size):
        least = np.sqrt(variance_at(background[number], limit))
        size = larger(height[number] * bright, -height[number] * dark)
        score, towering = size / doubt[number], height[number] > track_height
        needed = usual if size > small else larger(usual, sure)
        needed = smaller(needed, track_sharpness) if towering else needed
        cluster = smaller(score, sharpness[number]) > needed
        track = towering & (smaller(score, line_sharpness[number]) > track_sharpness)
        seeds[count, 0] = places[number]
        seeds[count, 1] = _TRACK if track else (_CLUSTER if cluster else _SEED_ONLY)
        seeds[count, 2] = max_cluster * (passed[number] | cluster)
        heights[count, 0] = background[number]
        heights[count, 1] = least if track else max(least, _FRINGE_DOUBTS * doubt[number])
        count += (size > least) & (passed[number] | cluster | track)
    return count


def _grow(padded: Plane, marks: Array, seeds: Array, heights: Array, rules: SpikeRules) -> Array:
    found = np.empty(max(rules.max_cluster + 1, _TRACK_PIECE), np.intp)
    spikes = np.empty(min(padded.size, len(seeds) * found.size * (2 * _TRACK + 1) ** 2), np.intp)
    tile = padded.ravel(), marks.ravel(), padded.shape[1]
    return spikes[: _mark_clusters(*tile, seeds, heights, rules.reach, found, spikes)]


def mark_spikes(padded: Plane, marks: Array, rules: SpikeRules) -> Array:
    """Turn the marks of a mirrored tile's spikes from CLEAN to SPIKE, and return their places."""
    singles, places, passed = mark_singles(padded, marks, rules)
    settings = (
        *(rules.bright, rules.dark, rules.sharpness, rules.small, rules.sure),
        *(rules.track_height, max(SHARP, rules.contrast), rules.max_cluster),
    )
    number = number_type(padded)
    seeds, heights = np.empty((places.size, 3), np.intp), np.empty((places.size, 2), number)
    count = _choose_seeds(
        places,
        passed,
        tuple(measure_clusters(padded, marks, places, rules.noise)),
        as_variance(rules.limit, padded),
        tuple(map(number, settings)),
        seeds,
        heights,
    )
    return np.concatenate([singles, _grow(padded, marks, seeds[:count], heights[:count], rules)])


def are_compact(
    padded: Plane, marks: Array, places: Array, background: Array, rules: SpikeRules
) -> Mask:
    """Which peaks are no larger than a cluster may be."""
    marks, seeds = marks.copy(), np.empty((places.size, 3), np.intp)
    seeds[:, 0], seeds[:, 1:] = places, (_SEED_ONLY, rules.max_cluster)
    _grow(padded, marks, seeds, np.column_stack([background, np.zeros_like(background)]), rules)
    return np.asarray(marks.take(places) == SPIKE)
