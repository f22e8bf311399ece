"""Write docs/threads.md: the gain from a second thread.

python benchmarks/threads.py [METHOD ...]

With methods named, the page is only printed.
"""

import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache, lru_cache, partial

import numpy as np
from cases import NAMES, method_of, noisy_for
from measuring import DOCS, hardware, named_call, seconds, table
from rounds import calm_medians, how_measured

import napari_impulse as impulse
from napari_impulse._core.types import Array

ROUNDS = 5
PATTERN_SIDE = 1024
SIDES = (2048, 4096, 8192)
LONG_ENOUGH = 0.5


@cache
def pattern(name: str) -> Array:
    noisy = noisy_for(name, PATTERN_SIDE)
    named_call(name, noisy)()  # Compiles the kernels, or loads them.
    return noisy


@lru_cache(maxsize=2)
def call_on(name: str, side: int) -> Callable[[], object]:
    return named_call(name, np.tile(pattern(name), (side // PATTERN_SIDE,) * 2))


def prepare(name: str, side: int) -> None:
    """A large plane is cleaned once, or the first call timed would pay for unused memory."""
    call = call_on(name, side)
    if side > SIDES[0]:
        impulse.set_threads(2)
        call()


def seconds_on(threads: int, name: str, side: int) -> float:
    impulse.set_threads(threads)
    return seconds(call_on(name, side))


def large_side(name: str) -> int:
    return next((side for side in SIDES if seconds_on(1, name, side) > LONG_ENOUGH), SIDES[-1])


def gains(name: str, side: int, other_process: Executor) -> list[float]:
    """Of two threads and of two processes on a large plane, and of two threads on the smallest."""
    prepared = other_process.submit(prepare, name, side)
    prepare(name, side)
    prepared.result()
    two, one = seconds_on(2, name, side), seconds_on(1, name, side)
    beside = other_process.submit(seconds_on, 1, name, side)
    processes = one / seconds_on(1, name, side) + one / beside.result()
    if side == SIDES[0]:
        return [one / two, processes, one / two]
    return [one / two, processes, seconds_on(1, name, SIDES[0]) / seconds_on(2, name, SIDES[0])]


def rows(names: list[str]) -> list[tuple[str, ...]]:
    sides = {name: large_side(name) for name in names}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other_process:
        trials = {name: partial(gains, name, sides[name], other_process) for name in names}
        found = calm_medians(trials, ROUNDS)
    return [(f"`{n}`", f"{sides[n]}²", *(f"{gain:.2f}" for gain in found[n])) for n in names]


def main(chosen: list[str]) -> None:
    local = [name for name in NAMES if not method_of(name).is_recursive(method_of(name).check({}))]
    header = "Method", "Plane", "Two threads", "Two processes", f"Two threads on {SIDES[0]}²"
    parts = [
        "# Threads",
        "Filters use one thread for each core, unless `set_threads`, `--threads` or "
        "`NAPARI_IMPULSE_THREADS` says otherwise, and one thread inside a dask task. The recursive "
        "methods use one thread for each plane, and are left out below.",
        f"Written by `python benchmarks/threads.py`. Measured on {hardware()}, with the samples "
        "mirrored to size as 16-bit images and the noise that each method is for. "
        + how_measured(ROUNDS),
        f"The figures are speeds over that of one thread, on a plane that takes it {LONG_ENOUGH} s "
        f"or more if {SIDES[-1]}² is enough for that. Two processes, each with one thread and its "
        "own image, are a guide to what the machine itself gains, though they need twice the "
        "memory. A method is fitted to a plane on one thread, so quick methods gain less on a "
        "smaller plane (last column).",
        table(header, rows(chosen or local)),
    ]
    print(page := "\n\n".join(parts))
    if not chosen:
        (DOCS / "threads.md").write_text(page + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
