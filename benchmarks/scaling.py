"""Write docs/scaling.md: threads, time against size, memory and start-up.

python benchmarks/scaling.py
"""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from measuring import DOCS, best_seconds, clean_sample, hardware, table, tiled

import napari_impulse as impulse
from napari_impulse._core.types import Array
from napari_impulse._methods.table import METHODS
from napari_impulse._samples import SAMPLES

NAMES = [*METHODS, "salt_pepper fast", "salt_pepper best"]
SMALL = 512
CASES = {
    "1 %": (0.01, False),
    "50 %": (0.5, False),
    "99 %": (0.99, False),
    "Saturated": (0.1, True),
}
FRAMES = 5

FIRST_CALL = """
import sys, time
start = time.perf_counter()
import napari_impulse as impulse
imported = time.perf_counter()
from napari_impulse._samples import SAMPLES
sample = SAMPLES[sys.argv[1]]
noisy = sample.load()[1]
loaded = time.perf_counter()
impulse.denoise(noisy, channel_axis=sample.channel_axis)
print(imported - start, time.perf_counter() - loaded)
"""


def noisy_for(name: str, side: int, density: float | None = None, saturated: bool = False) -> Array:
    """A 16-bit image with the noise that the method is for, by default at a usual density."""
    method = METHODS[name.split()[0]]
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


def call(name: str, noisy: Array) -> Callable[[], object]:
    method, _, quality = name.partition(" ")
    return partial(impulse.denoise, noisy, method, **({"quality": quality} if quality else {}))


def size_ratio(name: str, density: float, saturated: bool) -> float:
    impulse.set_threads(1)
    small = noisy_for(name, SMALL, density, saturated)
    # Ten mirror images, so that the two differ in nothing but size.
    large = np.pad(small, [(0, 0)] * (small.ndim - 2) + [(0, SMALL), (0, 4 * SMALL)], "symmetric")
    call(name, small)()
    return best_seconds(call(name, large)) / best_seconds(call(name, small), 0.1)


def thread_gain(name: str) -> float | None:
    method = METHODS[name.split()[0]]
    if method.is_recursive(method.check({})):
        return None
    quick = best_seconds(call(name, noisy_for(name, SMALL)), 0.1) < 0.05
    run, times = call(name, noisy_for(name, 4096 if quick else 2048)), []
    for threads in (1, 2) * (2 if quick else 1):  # In turns, so that a busy moment hits both.
        impulse.set_threads(threads)
        times.append(best_seconds(run))
    return min(times[::2]) / min(times[1::2])


def memory_row(name: str) -> tuple[str, str, str]:
    """The peak of NumPy's allocations, as a line through two sizes."""
    impulse.set_threads(2)
    sizes, peaks = [], []
    for side in (3072, 4096):
        noisy = noisy_for(name, side)
        tracemalloc.start()
        call(name, noisy)()
        sizes.append(noisy.nbytes)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    slope = (peaks[1] - peaks[0]) / (sizes[1] - sizes[0])
    return f"`{name}`", f"{slope:.1f}", f"{(peaks[1] - slope * sizes[1]) / 1e6:.0f}"


def start_row(sample: str) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", FIRST_CALL, sample]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        first, later = (subprocess.check_output(command, env=environment).split() for _ in range(2))
    return SAMPLES[sample].title, *(f"{float(s):.2f}" for s in (later[0], first[1], later[1]))


def main() -> None:
    rows = []
    for name in NAMES:
        ratios = [f"{size_ratio(name, *case):.1f}" for case in CASES.values()]
        gain = thread_gain(name)
        rows.append((f"`{name}`", *ratios, "recursive" if gain is None else f"{gain:.2f}"))
        print(*rows[-1], flush=True)
    own = [name for name in NAMES if METHODS[name.split()[0]].standing == "own"]
    parts = [
        "# Scaling",
        f"Written by `python benchmarks/scaling.py`. Measured on {hardware()}, with the samples "
        "mirrored to size as 16-bit images and the noise that each method is for.",
        "## Start-up",
        "Seconds in a new process, for `auto` on each sample. The first call after installation "
        "compiles its kernels; later ones load them from numba's cache.",
        table(("Sample", "Import", "First call", "After a restart"), map(start_row, SAMPLES)),
        "## Size and threads",
        f"The time on ten mirrored copies of a {SMALL}² image over the time on one, on one thread: "
        "at three densities, and at 10 % with four fifths of the image saturated. The last column "
        "is the gain from a second thread on 2048² pixels, or 4096² for the quicker methods. A "
        "recursive method uses one thread for each plane. On a shared machine a single ratio can "
        "be off by a third, so repeat the run before trusting one.",
        table(("Method", *CASES, "Two threads"), rows),
        "## Memory",
        "The peak allocated during a call on two threads, result included, fitted as a multiple of "
        "the input plus a fixed part from planes of 3072² and 4096².",
        table(("Method", "Times the input", "Fixed (MB)"), map(memory_row, own)),
    ]
    (DOCS / "scaling.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
