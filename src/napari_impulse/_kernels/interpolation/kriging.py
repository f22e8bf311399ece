"""Kriging from the nearest intact pixels, which follows edges that a spline blurs."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array, Mask, Plane
from ..aligned import aligned_zeros
from ..padding import framed
from .kriging_systems import (
    LANES,
    fill_covariances,
    find_neighbours,
    nearest_offsets,
    stretch,
    structure_tensor,
    whiten,
)

_PASSES = 2
_NUGGET = 0.002

# Lengths in pixels when samples are one pixel apart. They grow with the samples' spacing.
_RANGE = 13.0
_TENSOR_SIGMA = 1.8
_REACH = 5
_MOST_REACH = 48


@kernel
def _krige(
    values: Array,
    targets: Array,
    found: Array,
    offsets: Array,
    steps: Array,
    tensors: tuple[Array, Array, Array],
    scale: float,
    inverse_range: float,
    system: Array,
    work: Array,
    out: Array,
) -> None:
    """Correct `out` at the targets. Differences from it are small enough to solve in float32."""
    count = found.shape[1]
    rows = count + 1  # The row after the neighbours' offsets is the target's, which stays zero.
    downs, acrosses = work[:rows], work[rows : 2 * rows]
    tensor, products = work[2 * rows : 2 * rows + 3], work[2 * rows + 3 :]
    ones, differences = system[count + 1], system[count + 2]
    yy, xy, xx = tensors
    for start in range(0, len(targets), LANES):
        for lane in range(LANES):
            pixel = min(start + lane, len(targets) - 1)
            at = targets[pixel]
            tensor[0, lane], tensor[1, lane], tensor[2, lane] = yy[at], xy[at], xx[at]
            for k in range(count):
                rank = np.uint16(found[pixel, k])
                downs[k, lane], acrosses[k, lane] = offsets[0, rank], offsets[1, rank]
                differences[k, lane] = (values[np.uint64(at + steps[rank])] - out[at]) * scale
        for k in range(count):
            for lane in range(LANES):
                system[k, k, lane], ones[k, lane] = 1 + _NUGGET, 1
        stretch(tensor, inverse_range, downs, acrosses)
        fill_covariances(downs, acrosses, system)
        whiten(system, products)
        for lane in range(min(LANES, len(targets) - start)):
            level = products[4, lane] / products[2, lane]
            shift = products[3, lane] + (1 - products[1, lane]) * level
            out[targets[start + lane]] += shift / scale


def krige(samples: Plane, wanted: Mask, first_fill: Plane, span: float, spacing: float) -> Plane:
    """Improve a fill of the NaNs in `samples` at the wanted ones.

    `spacing` is the usual distance between samples. A pixel deep inside a hole, with too few
    samples in reach, keeps its first fill.
    """
    count = 12 if spacing < 1.8 else 20
    reach = min(round(_REACH * spacing), _MOST_REACH)
    offsets, width = nearest_offsets(reach), samples.shape[1]
    known, targets = framed(~np.isnan(samples), reach), np.flatnonzero(wanted)
    places = np.flatnonzero(framed(wanted, reach))
    found = np.empty((len(targets), count), np.int16)
    find_neighbours(known.ravel(), places, offsets[0] * known.shape[1] + offsets[1], found)
    if not (enough := found[:, -1] >= 0).all():
        targets, found = targets[enough], found[enough]
    out = first_fill.copy()
    for _ in range(_PASSES if len(targets) else 0):
        yy, xy, xx = structure_tensor(out, 1 / span, _TENSOR_SIGMA * spacing**0.9)
        _krige(
            samples.ravel(),
            targets,
            found,
            offsets.astype(np.float32),
            offsets[0] * width + offsets[1],
            (yy.ravel(), xy.ravel(), xx.ravel()),
            1 / span,
            1 / (_RANGE * spacing**1.4),
            aligned_zeros(count + 3, count, LANES),
            aligned_zeros(2 * (count + 1) + 9, LANES),
            out.ravel(),
        )
    return out
