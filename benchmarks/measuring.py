"""What the benchmarks share: timing, test images and Markdown."""

import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

import napari_impulse as impulse
from napari_impulse._core.types import Array
from napari_impulse._samples import SAMPLES

DOCS = Path(__file__).resolve().parent.parent / "docs"


def seconds(call: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    call()
    return clock() - start


def best_seconds(call: Callable[[], object], budget: float = 0.5) -> float:
    """The shortest of up to seven runs, stopping once `budget` seconds are spent."""
    times: list[float] = []
    while len(times) < 7 and sum(times) < budget:
        times.append(seconds(call))
    return min(times)


def named_call(name: str, noisy: Array) -> Callable[[], impulse.Result]:
    """The name is a method's, and may go on with a quality."""
    method, _, quality = name.partition(" ")
    return partial(impulse.denoise, noisy, method, **({"quality": quality} if quality else {}))


def tiled(image: Array, side: int) -> Array:
    """A square of any size, by mirroring a plane."""
    padding = [(0, max(0, side - size)) for size in image.shape]
    return np.ascontiguousarray(np.pad(image, padding, mode="symmetric")[:side, :side])


def clean_sample(name: str) -> Array:
    """One clean plane of a sample."""
    clean = SAMPLES[name].load()[0]
    return clean[0] if name == "fluorescence" else clean


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].partition(":")[2].strip() if names else processor
    libraries = ", ".join(f"{n} {version(n)}" for n in ("numpy", "numba", "scipy", "scikit-image"))
    return (
        f"{processor}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, {libraries}"
    )
