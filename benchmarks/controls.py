"""Work that holds no filter and divides perfectly: what a machine's second core is worth."""

from collections.abc import Callable
from functools import partial

import numba
import numpy as np

from napari_impulse._core.types import Array
from napari_impulse._engine.threads import run_each

PARTS = 8
SIDE = 8192


@numba.njit(nogil=True)
def _chain(steps: int) -> float:
    value = 1.5
    for _ in range(steps):
        value = np.sqrt(value + 1)
    return value


@numba.njit(nogil=True)
def _vector_sums(repeats: int) -> float:
    terms, sums = np.ones(2048, np.float32), np.zeros(2048, np.float32)
    for _ in range(repeats):
        for index in range(sums.size):
            sums[index] += terms[index]
    return float(sums[0])


def _copy(plane: Array) -> None:
    sources, targets = np.split(plane, PARTS), np.split(np.empty_like(plane), PARTS)
    run_each(lambda part: np.copyto(targets[part], sources[part]), range(PARTS))


def controls() -> dict[str, Callable[[], object]]:
    """Each uses as many threads as the filters do."""
    steps, repeats = [5_000_000] * PARTS, [300_000] * PARTS
    plane = np.ones((SIDE, SIDE), np.uint16)
    return {
        "Square roots, each of which waits for the last": partial(run_each, _chain, steps),
        "Vectorised sums, within the nearest cache": partial(run_each, _vector_sums, repeats),
        f"Finding the maximum of a 16-bit {SIDE}² plane, as every method first does": partial(
            run_each, np.max, np.split(plane, PARTS)
        ),
        "Copying that plane": partial(_copy, plane),
    }
