"""Mark the spikes of a mirrored tile that touch no other."""

from typing import TypeAlias, cast

import numpy as np

from ..._core.arrays import number_type
from ..._core.jit import inlined, kernel
from ..._core.types import Array, Plane
from ..._kernels.nine import larger
from .spike_rules import SpikeRules
from .spike_scores import along_edge, batch_arrays, measure_batch
from .spike_screen import screen
from .spike_tile import BATCH, OUTSIDE, SPIKE, Variance, as_variance, variance_at

HALF = cast(float, np.float32(0.4987))
"""Not quite a half, on which whole numbers would often tie."""

_ALONE = cast(float, np.float32(0.7013))
"""A spike with no neighbour of half its height keeps this share of its excess in all directions."""

_WORTH_A_RING = cast(float, np.float32(1.3013))
"""A cluster passes the limit by this factor in its strongest direction."""

_UNCHANGED = cast(float, np.float32(1))
_SHARP, _LONE, _TALL, _ON_EDGE = 1, 2, 4, 8
"""The bits of a verdict. What may lie on an edge is tested once more, along it."""

Settings: TypeAlias = tuple[float, ...]


@inlined
def _is_inside(marks: Array, width: int, at: int) -> bool:
    """At a border, the line into the mirror image would always seem the steadiest."""
    return bool(max(marks[at - 1], marks[at + 1], marks[at - width], marks[at + width]) < OUTSIDE)


@inlined
def _judge(
    peaks: Array, count: int, limit: Variance, settings: Settings, verdicts: Array, bars: Array
) -> None:
    """Give each peak of a batch its verdict, and the height and contrast that it needs."""
    least_contrast, small, caution, tolerance, bright, dark = settings
    for number in range(count):
        level, excess, contrast = peaks[number], peaks[BATCH + number], peaks[2 * BATCH + number]
        weakest, strongest = peaks[3 * BATCH + number], peaks[4 * BATCH + number]
        least = np.sqrt(variance_at(level, limit))
        factor = caution if abs(excess) < small else _UNCHANGED
        large = larger(excess * bright, -excess * dark) > factor * least
        sharp = large & (contrast > factor * least_contrast)
        alone = sharp & (weakest > _ALONE * strongest)
        tall = (strongest > _WORTH_A_RING * least) & (abs(excess) > HALF * least)
        on_edge = large & ~alone & (weakest > tolerance)
        verdicts[number] = _SHARP * sharp | _LONE * alone | _TALL * tall | _ON_EDGE * on_edge
        bars[number], bars[BATCH + number] = factor * least, factor * least_contrast


@kernel
def _mark_lone(
    values: Array,
    marks: Array,
    width: int,
    places: Array,
    limit: Variance,
    settings: Settings,
    room: tuple[Array, ...],
    passed: Array,
    spikes: Array,
) -> tuple[int, int]:
    """Mark and list the spikes that touch no other, and count them.

    The peaks that may touch others move to the front of `places`, and are counted too.
    """
    (windows, peaks, verdicts, bars), tolerance = room, settings[3]
    marked = undecided = 0
    for start in range(0, places.size, BATCH):
        batch = places[start : start + BATCH]
        measure_batch(values, width, batch, tolerance, windows, peaks)
        _judge(peaks, batch.size, limit, settings, verdicts, bars)
        for number in range(batch.size):
            at, verdict = batch[number], verdicts[number]
            sharp, alone = verdict & _SHARP != 0, verdict & _LONE != 0
            if verdict & _ON_EDGE and _is_inside(marks, width, at):
                height, contrast, company = along_edge(values, width, at, tolerance)
                clear = (abs(height) > bars[number]) & (contrast > bars[BATCH + number])
                sharp, alone = sharp | clear, clear & (company < HALF * abs(height))
            # Written whatever the verdict, because no processor could predict it.
            marks[np.uintp(at)], spikes[np.uintp(marked)] = SPIKE * alone, at
            places[np.uintp(undecided)], passed[np.uintp(undecided)] = at, sharp
            marked += alone
            undecided += ~alone & (sharp | (verdict & _TALL != 0))
    return marked, undecided


def mark_singles(padded: Plane, marks: Array, rules: SpikeRules) -> tuple[Array, Array, Array]:
    """Returns the spikes marked, the places that may lie in clusters, and which of those passed."""
    places = screen(padded, marks, rules.limit, rules.bright, rules.dark)
    number = number_type(padded)
    spikes, passed = np.empty_like(places), np.empty(places.size, bool)
    settings = (rules.contrast, rules.small, rules.sure / rules.contrast, rules.tolerance)
    marked, undecided = _mark_lone(
        padded.ravel(),
        marks.ravel(),
        padded.shape[1],
        places,
        as_variance(rules.limit, padded),
        tuple(map(number, (*settings, rules.bright, rules.dark))),
        (*batch_arrays(padded), np.empty(BATCH, np.int32), np.empty(2 * BATCH, number)),
        passed,
        spikes,
    )
    return spikes[:marked], places[:undecided], passed[:undecided]
