"""Mark the spikes of a mirrored tile, each with the cluster or track that it belongs to."""

import numpy as np

from .._core.jit import inlined, kernel
from .._core.types import Array, Mask, Plane
from .spike_rings import Clusters, measure_clusters
from .spike_rules import SHARP, SpikeRules
from .spike_scores import CLEAN, OUTSIDE, SPIKE, value_at
from .spike_singles import HALF, mark_singles

_FRINGE_DOUBTS = 4.2013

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
                new = (value_at(marks, at) != OUTSIDE) & (count < found.size)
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
    background: Array,
    margin: Array,
    fringe: Array,
    largest: Array,
    reach: int,
    found: Array,
    spikes: Array,
) -> int:
    """Mark and list what grows from each seed, unless it is too large; and count the list."""
    marked = 0
    for number in range(seeds.size):
        found[0], ground, steps = seeds[number], background[number], fringe[number]
        count, length = _flood(values, marks, width, ground, reach, found)
        thin = length >= _TRACK_LENGTH and count < _TRACK_WIDTH * length
        if (count > largest[number] or length > reach) and not (thin and steps == _TRACK):
            continue
        steps = steps if thin else min(steps, _CLUSTER)
        sign, least = (1 if value_at(values, found[0]) > ground else -1), margin[number]
        for member in range(count if steps != _SEED_ONLY else 1):
            at = found[member]
            for row in range(-steps, steps + 1):
                for near in range(at + row * width - steps, at + row * width + steps + 1):
                    raised = (near == at) | (sign * (value_at(values, near) - ground) > least)
                    new = raised & (value_at(marks, near) == CLEAN)
                    marks[np.uintp(near)] |= SPIKE * new
                    spikes[np.uintp(marked)] = near
                    marked += new
    return marked


def _kinds(clusters: Clusters, rules: SpikeRules) -> tuple[Mask, Mask]:
    """Which peaks are high and sharp enough for a cluster, and which for a track."""
    size = np.abs(clusters.height)
    scores = size / clusters.doubt
    least = np.where(size > rules.small, rules.sharpness, max(rules.sharpness, rules.sure))
    towering, sharp = clusters.height > rules.track_height, max(SHARP, rules.contrast)
    cluster = np.minimum(scores, clusters.sharpness) > np.where(
        towering, np.minimum(least, sharp), least
    )
    return cluster, towering & (np.minimum(scores, clusters.line_sharpness) > sharp)


def mark_spikes(padded: Plane, marks: Array, rules: SpikeRules) -> Array:
    """Turn the marks of a mirrored tile's spikes from CLEAN to SPIKE, and return their places."""
    singles, places, passed = mark_singles(padded, marks, rules)
    clusters = measure_clusters(padded, marks, places, rules.noise)
    limit = rules.limit.sigma(clusters.background)
    high = np.maximum(clusters.height * rules.bright, -clusters.height * rules.dark) > limit
    cluster, track = _kinds(clusters, rules)
    seeds = np.flatnonzero(high & (passed | cluster | track))
    grown = _grow(
        padded,
        marks,
        places[seeds],
        clusters.background[seeds],
        np.maximum(limit, _FRINGE_DOUBTS * clusters.doubt * ~track)[seeds],
        np.maximum(track * _TRACK, cluster * _CLUSTER)[seeds],
        (passed | cluster)[seeds] * rules.max_cluster,
        rules,
    )
    return np.concatenate([singles, grown])


def are_compact(
    padded: Plane, marks: Array, seeds: Array, background: Array, rules: SpikeRules
) -> Mask:
    """Which peaks are no larger than a cluster may be."""
    marks, margin = marks.copy(), np.zeros_like(background)
    fringe, largest = np.full(seeds.size, _SEED_ONLY), np.full(seeds.size, rules.max_cluster)
    _grow(padded, marks, seeds, background, margin, fringe, largest, rules)
    return np.asarray(marks.take(seeds) == SPIKE)


def _grow(
    padded: Plane,
    marks: Array,
    seeds: Array,
    background: Array,
    margin: Array,
    fringe: Array,
    largest: Array,
    rules: SpikeRules,
) -> Array:
    found = np.empty(max(rules.max_cluster + 1, _TRACK_PIECE), np.intp)
    spikes = np.empty(padded.size, np.int32)
    tile = padded.ravel(), marks.ravel(), padded.shape[1]
    return spikes[
        : _mark_clusters(
            *tile, seeds, background, margin, fringe, largest, rules.reach, found, spikes
        )
    ]
