"""kFill's test of the ring of pixels around a window's core."""

import numpy as np

from ...._core.jit import kernel
from ...._core.types import Array, Mask
from ...._kernels.aligned import aligned_zeros


@kernel
def _test_rings(marks: Array, width: int, ring: Array, lines: tuple[Array, ...], out: Mask) -> None:
    count, corners, run_starts = lines[0], lines[1], lines[2]
    side = ring.size // 4
    enough = np.uint8(3 * side - 1)
    for y in range(out.shape[0]):
        count[:] = corners[:] = run_starts[:] = 0
        for place in range(ring.size):
            here, before = marks[y * width + ring[place] :], marks[y * width + ring[place - 1] :]
            is_corner = np.uint8(place % side == 0)
            for x in range(count.size):
                count[x] += here[x]
                corners[x] += here[x] & is_corner
                run_starts[x] += here[x] > before[x]
        for x in range(count.size):
            plenty = (count[x] > enough) | ((count[x] == enough) & (corners[x] == 2))
            out[y, x] = plenty & (run_starts[x] <= 1)


def ring_dominates(marks: Mask, size: int) -> Mask:
    """Return for each window whether the marks on its ring pass kFill's test.

    They must form one run of over 3k - 4 pixels, or of that many with two corners.
    """
    height, width = marks.shape
    side = size - 1
    steps = np.repeat([0, 1, width, -1, -width], [1, side, side, side, side - 1])
    clockwise = np.cumsum(steps)
    out = np.empty((height - side, width - side), np.bool_)
    lines = tuple(aligned_zeros(width - side, dtype=np.uint8) for _ in range(3))
    _test_rings(marks.ravel().view(np.uint8), width, clockwise, lines, out)
    return out
