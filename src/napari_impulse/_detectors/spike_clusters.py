"""Mark the spikes of a mirrored tile, each with the cluster or track that it belongs to."""

import numpy as np

from .._core.jit import kernel
from .._core.types import Array, Plane
from .spike_rings import Clusters, measure_clusters
from .spike_rules import SHARP, SpikeRules
from .spike_scores import (
    CLEAN,
    OUTSIDE,
    SPIKE,
    Variance,
    along_edge,
    as_variance,
    measure,
    screen,
    value_at,
    variance_at,
)

_HALF = 0.4987  # Not quite a half, on which whole numbers would often tie.

_ALONE = 0.7013
"""A spike with no neighbour of half its height keeps this share of its excess in all directions."""

_WORTH_A_RING = 1.3013
"""A cluster passes the limit by this factor in its strongest direction."""

_FRINGE_DOUBTS = 4.2013
_TRACK_PIECE = 16
_TRACK_WIDTH = 2.6
_TRACK_LENGTH = 5


@kernel
def _mark_lone(
    values: Array,
    marks: Array,
    width: int,
    places: Array,
    peaks: tuple[Array, ...],
    limit: Variance,
    settings: tuple[float, float, float, float],
    signs: tuple[bool, bool],
    undecided: Array,
    passed: Array,
) -> int:
    """Mark the spikes that touch no other. List the peaks that may, and whether each passed."""
    level, excess, contrast, weakest, strongest = peaks
    least_contrast, small, caution, tolerance = settings
    count = 0
    for number in range(places.size):
        at, size = places[number], abs(excess[number])
        least = np.sqrt(variance_at(level[number], limit))
        factor = caution if size < small else 1.0
        allowed = signs[0] if excess[number] > 0 else signs[1]
        large = allowed & (size > factor * least)
        sharp = large & (contrast[number] > factor * least_contrast)
        alone = sharp & (weakest[number] > _ALONE * strongest[number])
        if large & ~sharp & (weakest[number] > tolerance):
            height, edge_contrast = along_edge(values, width, at, tolerance)
            alone = (abs(height) > factor * least) & (edge_contrast > factor * least_contrast)
        marks[np.uintp(at)] = SPIKE if alone else CLEAN
        undecided[np.uintp(count)], passed[np.uintp(count)] = at, sharp
        count += ~alone & (sharp | (strongest[number] > _WORTH_A_RING * least))
    return count


@kernel
def _flood(
    values: Array, marks: Array, width: int, seed: int, ground: float, reach: int, found: Array
) -> tuple[int, int]:
    """Collect the pixels joined to a seed above half its height, until `found` is full.

    Returns how many there are, and the longer side of the box around them.
    """
    scale = 1 / (value_at(values, seed) - ground)
    found[0, 0] = found[0, 1] = 0
    count, done, length = 1, 0, 1
    top = bottom = left = right = 0
    while done < count:
        for row in range(found[done, 0] - 1, found[done, 0] + 2):
            for column in range(found[done, 1] - 1, found[done, 1] + 2):
                at = seed + row * width + column
                new = (value_at(values, at) - ground) * scale > _HALF and marks[at] != OUTSIDE
                for other in range(count if new else 0):
                    new &= (found[other, 0] != row) | (found[other, 1] != column)
                if new:
                    found[count, 0], found[count, 1] = row, column
                    count += 1
                    top, bottom = min(top, row), max(bottom, row)
                    left, right = min(left, column), max(right, column)
                    length = max(bottom - top, right - left) + 1
                    if count == len(found) or length > reach:
                        return count, length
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
    max_cluster: int,
    reach: int,
    found: Array,
) -> None:
    """With a `fringe` of 0 only the seed is marked; with 2, it may lie on a track."""
    for number in range(seeds.size):
        seed, ground, steps = seeds[number], background[number], fringe[number]
        count, length = _flood(values, marks, width, seed, ground, reach, found)
        thin = length >= _TRACK_LENGTH and count < _TRACK_WIDTH * length
        if (count > max_cluster or length > reach) and not (thin and steps == 2):
            continue
        sign = 1 if value_at(values, seed) > ground else -1
        for member in range(count if steps else 1):
            at = seed + found[member, 0] * width + found[member, 1]
            marks[at] = SPIKE
            for row in range(-steps, steps + 1):
                for near in range(at + row * width - steps, at + row * width + steps + 1):
                    raised = sign * (value_at(values, near) - ground) > margin[number]
                    if raised and marks[near] == CLEAN:
                        marks[near] = SPIKE


def _mark_singles(padded: Plane, marks: Array, rules: SpikeRules) -> tuple[Array, Array]:
    """Returns the places that may lie in clusters, and which of those passed as spikes."""
    places = screen(padded, marks, rules.limit, rules.bright, rules.dark)
    undecided, passed = np.empty_like(places), np.empty(places.size, bool)
    settings = (rules.contrast, rules.small, rules.sure / rules.contrast, rules.tolerance)
    count = _mark_lone(
        padded.ravel(),
        marks.ravel(),
        padded.shape[1],
        places,
        tuple(measure(padded, places, rules.tolerance)),
        as_variance(rules.limit, padded),
        tuple(map(padded.dtype.type, settings)),
        (rules.bright, rules.dark),
        undecided,
        passed,
    )
    return undecided[:count], passed[:count]


def _fringes(clusters: Clusters, limit: Array, rules: SpikeRules) -> Array:
    """How far the weak pixels around each peak are taken: 1 for a cluster, 2 for a track."""
    size = np.abs(clusters.height)
    scores = np.minimum(size / clusters.doubt, clusters.sharpness) * (size > limit)
    cluster = scores > np.where(
        size > rules.small, rules.sharpness, max(rules.sharpness, rules.sure)
    )
    track = (clusters.height > rules.track_height) & (scores > max(SHARP, rules.contrast))
    return np.where(track, 2, cluster).astype(np.intp)


def mark_spikes(padded: Plane, marks: Array, rules: SpikeRules) -> None:
    """Turn the marks of a mirrored tile's spikes from CLEAN to SPIKE."""
    places, passed = _mark_singles(padded, marks, rules)
    clusters = measure_clusters(padded, marks, places, rules.noise)
    limit = rules.limit.sigma(clusters.background)
    fringe = _fringes(clusters, limit, rules)
    allowed = np.where(clusters.height > 0, rules.bright, rules.dark)
    seeds = np.flatnonzero((passed | (fringe > 0)) & allowed & (np.abs(clusters.height) > limit))
    _mark_clusters(
        padded.ravel(),
        marks.ravel(),
        padded.shape[1],
        places[seeds],
        clusters.background[seeds],
        np.maximum(limit[seeds], _FRINGE_DOUBTS * clusters.doubt[seeds]),
        fringe[seeds],
        rules.max_cluster,
        rules.reach,
        np.empty((max(rules.max_cluster + 1, _TRACK_PIECE), 2), np.intp),
    )
