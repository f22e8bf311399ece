"""Write docs/scaling.md: time and memory against size.

python benchmarks/scaling.py [METHOD ...]

With methods named, the page is only printed.
"""

import sys
import time
import tracemalloc

import numpy as np
from cases import NAMES, method_of, noisy_for
from measuring import hardware, named_call, publish, seconds, table

import napari_impulse as impulse
from napari_impulse._core.types import Array

SMALL = 512
CASES = {
    "1 %": (0.01, False),
    "50 %": (0.5, False),
    "99 %": (0.99, False),
    "Saturated": (0.1, True),
}
ROUNDS = 5
LEAST_SECONDS = 1


def size_ratio(name: str, density: float, saturated: bool) -> float:
    impulse.set_threads(1)
    small = noisy_for(name, SMALL, density, saturated)
    # Ten mirror images, so that the two differ in nothing but size.
    large = np.pad(small, [(0, 0)] * (small.ndim - 2) + [(0, SMALL), (0, 4 * SMALL)], "symmetric")
    on_small, on_large = named_call(name, small), named_call(name, large)
    on_small()
    ratios: list[float] = []
    end = time.process_time() + LEAST_SECONDS
    while len(ratios) < ROUNDS or time.process_time() < end:
        calls = on_small, on_large, on_small
        before, long, after = (seconds(call, time.process_time) for call in calls)
        ratios.append(2 * long / (before + after))
    return float(np.median(ratios))


def size_row(name: str) -> tuple[str, ...]:
    row = f"`{name}`", *(f"{size_ratio(name, *case):.1f}" for case in CASES.values())
    print(*row, file=sys.stderr)
    return row


def peak_bytes(name: str, noisy: Array, threads: int) -> int:
    impulse.set_threads(threads)
    tracemalloc.start()
    named_call(name, noisy)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory_row(name: str) -> tuple[str, ...]:
    """The slope is taken on one thread, because the peaks of two coincide only by chance."""
    small, large = (noisy_for(name, side) for side in (3072, 4096))
    lower, *peaks = (peak_bytes(name, *case) for case in ((small, 1), (large, 1), (large, 2)))
    slope = (peaks[0] - lower) / (large.nbytes - small.nbytes)
    fixed = (f"{(peak - slope * large.nbytes) / 1e6:.0f}" for peak in peaks)
    return f"`{name}`", f"{slope:.1f}", *fixed


def main(chosen: list[str]) -> None:
    names = chosen or NAMES
    own = [name for name in names if method_of(name).standing == "own"]
    parts = [
        "# Scaling",
        f"Written by `python benchmarks/scaling.py`. Measured on {hardware()}, with the samples "
        "mirrored to size as 16-bit images and the noise that each method is for.",
        "## Time",
        f"The processor time on ten mirrored copies of a {SMALL}² image over that on one, on one "
        "thread: at three densities, and at 10 % with four fifths of the image saturated. Each "
        f"ratio is the median of {ROUNDS} or more rounds.",
        table(("Method", *CASES), map(size_row, names)),
        "## Memory",
        "The peak allocated during a call, result included, fitted as a multiple of the input plus "
        "a fixed part from planes of 3072² and 4096².",
        table(
            ("Method", "Times the input", "Fixed, one thread (MB)", "Fixed, two threads (MB)"),
            map(memory_row, own),
        ),
    ]
    publish(parts, None if chosen else "scaling.md")


if __name__ == "__main__":
    main(sys.argv[1:])
