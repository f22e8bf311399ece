"""Mark the spikes of a mirrored tile, each with the cluster or track that it belongs to."""

import numpy as np

from .._core.jit import inlined, kernel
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
    peak_at,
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

_ROWS, _COLUMNS = np.delete(np.indices((3, 3)).reshape(2, 9) - 1, 4, axis=1).copy()


@kernel
def _mark_lone(
    values: Array,
    marks: Array,
    width: int,
    places: Array,
    limit: Variance,
    settings: tuple[float, float, float, float],
    signs: tuple[bool, bool],
    passed: Array,
    spikes: Array,
) -> tuple[int, int]:
    """Mark and list the spikes that touch no other, and count them.

    The peaks that may touch others move to the front of `places`, and are counted too.
    """
    least_contrast, small, caution, tolerance = settings
    marked = undecided = 0
    for number in range(places.size):
        at = places[number]
        level, excess, contrast, weakest, strongest = peak_at(values, width, at, tolerance)
        least = np.sqrt(variance_at(level, limit))
        factor = caution if abs(excess) < small else 1.0
        large = (signs[0] if excess > 0 else signs[1]) & (abs(excess) > factor * least)
        sharp = large & (contrast > factor * least_contrast)
        alone = sharp & (weakest > _ALONE * strongest)
        if large & ~alone & (weakest > tolerance):
            height, contrast, company = along_edge(values, width, at, tolerance)
            if abs(height) > factor * least and contrast > factor * least_contrast:
                sharp, alone = True, company < _HALF * abs(height)
        # Written whatever the verdict, because no processor could predict it.
        marks[np.uintp(at)], spikes[np.uintp(marked)] = SPIKE * alone, at
        places[np.uintp(undecided)], passed[np.uintp(undecided)] = at, sharp
        marked += alone
        tall = (strongest > _WORTH_A_RING * least) & (abs(excess) > _HALF * least)
        undecided += ~alone & (sharp | tall)
    return marked, undecided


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
            if (value_at(values, at) - ground) * scale > _HALF:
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
    max_cluster: int,
    reach: int,
    found: Array,
    spikes: Array,
) -> int:
    """With a `fringe` of 0 only the seed is marked; with 2, it may lie on a track."""
    marked = 0
    for number in range(seeds.size):
        found[0], ground, steps = seeds[number], background[number], fringe[number]
        count, length = _flood(values, marks, width, ground, reach, found)
        thin = length >= _TRACK_LENGTH and count < _TRACK_WIDTH * length
        if (count > max_cluster or length > reach) and not (thin and steps == 2):
            continue
        sign, least = (1 if value_at(values, found[0]) > ground else -1), margin[number]
        for member in range(count if steps else 1):
            at = found[member]
            for row in range(-steps, steps + 1):
                for near in range(at + row * width - steps, at + row * width + steps + 1):
                    raised = (near == at) | (sign * (value_at(values, near) - ground) > least)
                    new = raised & (value_at(marks, near) == CLEAN)
                    marks[np.uintp(near)] |= SPIKE * new
                    spikes[np.uintp(marked)] = near
                    marked += new
    return marked


def _mark_singles(padded: Plane, marks: Array, rules: SpikeRules) -> tuple[Array, Array, Array]:
    """Returns the spikes marked, the places that may lie in clusters, and which of those passed."""
    places = screen(padded, marks, rules.limit, rules.bright, rules.dark)
    spikes, passed = np.empty_like(places), np.empty(places.size, bool)
    settings = (rules.contrast, rules.small, rules.sure / rules.contrast, rules.tolerance)
    marked, undecided = _mark_lone(
        padded.ravel(),
        marks.ravel(),
        padded.shape[1],
        places,
        as_variance(rules.limit, padded),
        tuple(map(padded.dtype.type, settings)),
        (rules.bright, rules.dark),
        passed,
        spikes,
    )
    return spikes[:marked], places[:undecided], passed[:undecided]


def _fringes(clusters: Clusters, limit: Array, rules: SpikeRules) -> Array:
    """How far the weak pixels around each peak are taken: 1 for a cluster, 2 for a track."""
    size = np.abs(clusters.height)
    scores = np.minimum(size / clusters.doubt, clusters.sharpness) * (size > limit)
    cluster = scores > np.where(
        size > rules.small, rules.sharpness, max(rules.sharpness, rules.sure)
    )
    track = (clusters.height > rules.track_height) & (scores > max(SHARP, rules.contrast))
    return np.where(track, 2, cluster).astype(np.intp)


def mark_spikes(padded: Plane, marks: Array, rules: SpikeRules) -> Array:
    """Turn the marks of a mirrored tile's spikes from CLEAN to SPIKE, and return their places."""
    singles, places, passed = _mark_singles(padded, marks, rules)
    clusters = measure_clusters(padded, marks, places, rules.noise)
    limit = rules.limit.sigma(clusters.background)
    fringe = _fringes(clusters, limit, rules)
    allowed = np.where(clusters.height > 0, rules.bright, rules.dark)
    seeds = np.flatnonzero((passed | (fringe > 0)) & allowed & (np.abs(clusters.height) > limit))
    members = np.empty(padded.size, np.int32)
    marked = _mark_clusters(
        padded.ravel(),
        marks.ravel(),
        padded.shape[1],
        places[seeds],
        clusters.background[seeds],
        np.maximum(limit[seeds], _FRINGE_DOUBTS * clusters.doubt[seeds]),
        fringe[seeds],
        rules.max_cluster,
        rules.reach,
        np.empty(max(rules.max_cluster + 1, _TRACK_PIECE), np.intp),
        members,
    )
    return np.concatenate([singles, members[:marked]])
