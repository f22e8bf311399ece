"""Write docs/scaling.md: time against size, threads and memory.

python benchmarks/scaling.py [METHOD ...]

With methods named, their rows are only printed.
"""

import multiprocessing
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import lru_cache

import numpy as np
from measuring import DOCS, clean_sample, hardware, named_call, seconds, table, tiled

import napari_impulse as impulse
from napari_impulse._core.types import Array
from napari_impulse._methods.method import Method
from napari_impulse._methods.table import METHODS

NAMES = [*METHODS, "salt_pepper fast", "salt_pepper best"]
SMALL = 512
CASES = {
    "1 %": (0.01, False),
    "50 %": (0.5, False),
    "99 %": (0.99, False),
    "Saturated": (0.1, True),
}
FRAMES = 5
ROUNDS = 5
THREAD_SIDES = (2048, 4096, 8192)
LONG_ENOUGH = 0.5


def noisy_for(name: str, side: int, density: float | None = None, saturated: bool = False) -> Array:
    """A 16-bit image with the noise that the method is for, by default at a usual density."""
    method = method_of(name)
    sample, kind, usual = "photograph", "salt_pepper", 0.3
    if method.images == "bilevel":
        sample, kind, usual = "page", "flip", 0.05
    elif method.name in ("hot_pixels", "stack_outliers"):
        sample, kind, usual = "fluorescence", "hot_pixels", 0.002
    elif method.name == "random_valued":
        kind = "random_valued"
    clean = tiled(clean_sample(sample), side).astype(np.uint16)
    if saturated:
        clean[side // 5 :] = clean.max()
    clean = np.stack([clean] * FRAMES) if method.images == "stack" else clean
    return impulse.add_noise(clean, usual if density is None else density, kind, rng=0)[0]


def medians_in_turns(one_round: Callable[[], Sequence[float]], budget: float) -> list[float]:
    """Each ratio comes from calls made one after the other, so that a busy moment hits both."""
    rounds, end = [], time.perf_counter() + budget
    while len(rounds) < ROUNDS or time.perf_counter() < end:
        rounds.append(one_round())
    return np.median(rounds, axis=0).tolist()


def size_ratio(name: str, density: float, saturated: bool) -> float:
    impulse.set_threads(1)
    small = noisy_for(name, SMALL, density, saturated)
    # Ten mirror images, so that the two differ in nothing but size.
    large = np.pad(small, [(0, 0)] * (small.ndim - 2) + [(0, SMALL), (0, 4 * SMALL)], "symmetric")
    on_small, on_large = named_call(name, small), named_call(name, large)
    on_small()

    def one_round() -> list[float]:
        before, long, after = seconds(on_small), seconds(on_large), seconds(on_small)
        return [2 * long / (before + after)]

    return medians_in_turns(one_round, 1)[0]


@lru_cache(maxsize=1)
def large_call(name: str, side: int) -> Callable[[], object]:
    run = named_call(name, np.tile(noisy_for(name, 1024), (side // 1024, side // 1024)))
    run()
    return run


def seconds_on(threads: int, name: str, side: int) -> float:
    impulse.set_threads(threads)
    return seconds(large_call(name, side))


def thread_row(name: str, other_process: Executor) -> tuple[str, ...]:
    side = next((s for s in THREAD_SIDES if seconds_on(1, name, s) > LONG_ENOUGH), THREAD_SIDES[-1])
    other_process.submit(seconds_on, 1, name, side).result()

    def one_round() -> list[float]:
        two, one = seconds_on(2, name, side), seconds_on(1, name, side)
        beside = other_process.submit(seconds_on, 1, name, side)
        return [one / two, one / seconds_on(1, name, side) + one / beside.result()]

    return f"`{name}`", f"{side}²", *(f"{gain:.2f}" for gain in medians_in_turns(one_round, 8))


def size_row(name: str) -> tuple[str, ...]:
    return f"`{name}`", *(f"{size_ratio(name, *case):.1f}" for case in CASES.values())


def memory_row(name: str) -> tuple[str, str, str]:
    """The peak of NumPy's allocations, as a line through two sizes."""
    impulse.set_threads(2)
    sizes, peaks = [], []
    for side in (3072, 4096):
        noisy = noisy_for(name, side)
        tracemalloc.start()
        named_call(name, noisy)()
        sizes.append(noisy.nbytes)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    slope = (peaks[1] - peaks[0]) / (sizes[1] - sizes[0])
    return f"`{name}`", f"{slope:.1f}", f"{(peaks[1] - slope * sizes[1]) / 1e6:.0f}"


def method_of(name: str) -> Method:
    return METHODS[name.split()[0]]


def shown(rows: Iterable[tuple[str, ...]]) -> Iterator[tuple[str, ...]]:
    for row in rows:
        print(*row, flush=True)
        yield row


def main(chosen: list[str]) -> None:
    names = chosen or NAMES
    local = [name for name in names if not method_of(name).is_recursive(method_of(name).check({}))]
    own = [name for name in names if method_of(name).standing == "own"]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other_process:
        thread_rows = list(shown(thread_row(name, other_process) for name in local))
    parts = [
        "# Scaling",
        f"Written by `python benchmarks/scaling.py`. Measured on {hardware()}, with the samples "
        "mirrored to size as 16-bit images and the noise that each method is for. Each ratio is "
        f"the median of {ROUNDS} or more rounds.",
        "## Size",
        f"The time on ten mirrored copies of a {SMALL}² image over the time on one, on one thread: "
        "at three densities, and at 10 % with four fifths of the image saturated.",
        table(("Method", *CASES), shown(map(size_row, names))),
        "## Threads",
        f"The gain from a second thread, on a plane that takes one thread {LONG_ENOUGH} s or more "
        f"if {THREAD_SIDES[-1]}² is enough for that. The last column is what the machine itself "
        "gains on that work: the speed of two separate processes, each on one thread, over that "
        "of one. The recursive methods are left out, because they use one thread for each plane.",
        table(("Method", "Plane", "Two threads", "Two processes"), thread_rows),
        "## Memory",
        "The peak allocated during a call on two threads, result included, fitted as a multiple of "
        "the input plus a fixed part from planes of 3072² and 4096².",
        table(("Method", "Times the input", "Fixed (MB)"), shown(map(memory_row, own))),
    ]
    if not chosen:
        (DOCS / "scaling.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
