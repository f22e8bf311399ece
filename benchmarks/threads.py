"""Write docs/threads.md: the gain from a second thread.

python benchmarks/threads.py [METHOD ...]

With methods named, the page is only printed.
"""

import sys
import time
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from cases import NAMES, method_of, noisy_for
from controls import controls
from measuring import hardware, named_call, publish, seconds, table
from rounds import Trial, calm_rounds, how_measured

import napari_impulse as impulse
from napari_impulse._core.types import Array

ROUNDS = 21
PATTERN_SIDE = 1024
SIDES = (2048, 4096, 8192)
LONG_ENOUGH = 0.5


@cache
def pattern(name: str) -> Array:
    noisy = noisy_for(name, PATTERN_SIDE)
    named_call(name, noisy)()  # Compiles the kernels, or loads them.
    return noisy


def call_on(name: str, side: int) -> Callable[[], object]:
    return named_call(name, np.tile(pattern(name), (side // PATTERN_SIDE,) * 2))


def seconds_on(threads: int, call: Callable[[], object]) -> float:
    impulse.set_threads(threads)
    return seconds(call)


def large_side(name: str) -> int:
    long_enough = (side for side in SIDES if seconds_on(1, call_on(name, side)) > LONG_ENOUGH)
    return next(long_enough, SIDES[-1])


def gain(call: Callable[[], object], *, warm_up: bool = True) -> tuple[float, float]:
    """The speed of two threads over one, and how many cores the two kept busy."""
    if warm_up:  # The first call would pay for memory that the system has not yet handed out.
        seconds_on(2, call)
    one, start = seconds_on(1, call), time.process_time()
    two = seconds_on(2, call)
    return one / two, (time.process_time() - start) / two


def gains(name: str, side: int) -> tuple[float, ...]:
    """The figures of `gain` on a large plane, then the gain on the smallest."""
    large = gain(call_on(name, side), warm_up=side > SIDES[0])
    return *large, (large if side == SIDES[0] else gain(call_on(name, SIDES[0])))[0]


def summary(rounds: Sequence[Sequence[float]]) -> list[str]:
    """The median of each figure, with the quartiles of the first after it."""
    lower, medians, upper = np.percentile(rounds, (25, 50, 75), axis=0)
    first, *others = (f"{median:.2f}" for median in medians)
    return [first, f"{lower[0]:.2f} to {upper[0]:.2f}", *others]


def main(chosen: list[str]) -> None:
    local = [name for name in NAMES if not method_of(name).is_recursive(method_of(name).check({}))]
    sides, plain = {name: large_side(name) for name in chosen or local}, controls()
    trials: dict[str, Trial] = {name: partial(gains, name, side) for name, side in sides.items()}
    trials |= {title: partial(gain, call) for title, call in plain.items()}
    cells = {key: summary(rounds) for key, rounds in calm_rounds(trials, ROUNDS).items()}
    parts = [
        "# Threads",
        "Filters use one thread for each core, unless `set_threads`, `--threads` or "
        "`NAPARI_IMPULSE_THREADS` says otherwise, and one thread inside a dask task. The recursive "
        "methods use one thread for each plane, and are left out below.",
        f"Written by `python benchmarks/threads.py`. Measured on {hardware()}, with the samples "
        "mirrored to size as 16-bit images and the noise that each method is for. "
        + how_measured(ROUNDS),
        "The gain is the speed of two threads over that of one, and half of the rounds lay between "
        "its quartiles. Busy cores are the processor time of the two threads over the time that "
        "passed. Waiting and serial steps keep that under 2. The gain is lower still if each core "
        "is slower while the other works, as when both wait for memory.",
        "## The machine",
        "This work holds no filter and divides perfectly. It was timed in the same rounds as the "
        "methods, the quickest of which are mostly vectorised loops and copies.",
        table(
            ("Work", "Gain", "Quartiles", "Busy cores"), ((title, *cells[title]) for title in plain)
        ),
        "## The methods",
        f"Each plane takes one thread {LONG_ENOUGH} s or more, if {SIDES[-1]}² is enough for that. "
        "Most methods are fitted to a plane on one thread, so quick ones gain less on a smaller "
        "plane (last column).",
        table(
            ("Method", "Plane", "Gain", "Quartiles", "Busy cores", f"Gain on {SIDES[0]}²"),
            ((f"`{name}`", f"{side}²", *cells[name]) for name, side in sides.items()),
        ),
    ]
    publish(parts, None if chosen else "threads.md")


if __name__ == "__main__":
    main(sys.argv[1:])
