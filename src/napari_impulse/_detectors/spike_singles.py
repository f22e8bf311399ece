"""Mark the spikes of a mirrored tile that touch no other."""

import numpy as np

from .._core.jit import inlined, kernel
from .._core.types import Array, Plane
from .spike_rules import SpikeRules
from .spike_scores import (
    OUTSIDE,
    SPIKE,
    Variance,
    along_edge,
    as_variance,
    peak_at,
    screen,
    variance_at,
)

HALF = 0.4987
"""Not quite a half, on which whole numbers would often tie."""

_ALONE = 0.7013
"""A spike with no neighbour of half its height keeps this share of its excess in all directions."""

_WORTH_A_RING = 1.3013
"""A cluster passes the limit by this factor in its strongest direction."""


@inlined
def _is_inside(marks: Array, width: int, at: int) -> bool:
    """At a border, the line into the mirror image would always seem the steadiest."""
    return bool(max(marks[at - 1], marks[at + 1], marks[at - width], marks[at + width]) < OUTSIDE)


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
        if large & ~alone & (weakest > tolerance) and _is_inside(marks, width, at):
            height, contrast, company = along_edge(values, width, at, tolerance)
            if abs(height) > factor * least and contrast > factor * least_contrast:
                sharp, alone = True, company < HALF * abs(height)
        # Written whatever the verdict, because no processor could predict it.
        marks[np.uintp(at)], spikes[np.uintp(marked)] = SPIKE * alone, at
        places[np.uintp(undecided)], passed[np.uintp(undecided)] = at, sharp
        marked += alone
        tall = (strongest > _WORTH_A_RING * least) & (abs(excess) > HALF * least)
        undecided += ~alone & (sharp | tall)
    return marked, undecided


def mark_singles(padded: Plane, marks: Array, rules: SpikeRules) -> tuple[Array, Array, Array]:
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
