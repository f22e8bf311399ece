"""Write docs/start-up.md: how long the first result takes, in Python and in the viewer.

python benchmarks/start_up.py

It needs a display.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import hardware, publish, table

from napari_impulse._samples import SAMPLES

REPEATS = 3
READING_SECONDS = 1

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


def twice(*arguments: str) -> list[float]:
    """A script's first figure after a restart, then its second before and after that restart."""
    with tempfile.TemporaryDirectory() as cache:
        command, environment = [sys.executable, *arguments], os.environ | {"NUMBA_CACHE_DIR": cache}
        first, later = (subprocess.check_output(command, env=environment).split() for _ in range(2))
    return [float(figure) for figure in (later[0], first[1], later[1])]


def rows(*script: str) -> list[tuple[str, ...]]:
    found = []
    for name, sample in SAMPLES.items():
        figures = np.median([twice(*script, name) for _ in range(REPEATS)], axis=0)
        found.append((sample.title, *(f"{figure:.2f}" for figure in figures)))
        print(*found[-1], flush=True)
    return found


def main() -> None:
    click = str(Path(__file__).with_name("first_click.py"))
    parts = [
        "# Start-up",
        f"Written by `python benchmarks/start_up.py`. Measured on {hardware()}. Each figure is the "
        f"median of {REPEATS} new processes, in seconds, for `auto` on a sample.",
        "The first use of a method after installation compiles its kernels, and later starts load "
        "them from numba's cache. That lies beside the package, or in the user's cache folder if "
        "the installation is read-only; `NUMBA_CACHE_DIR` names another place. If none can be "
        "written, every start compiles.",
        "## In Python",
        table(("Sample", "Import", "First call", "After a restart"), rows("-c", FIRST_CALL)),
        "## In the viewer",
        f"From pressing **Clean**, {READING_SECONDS} s after the dock has opened, until the result "
        "and its noise map are on screen. Opening the dock compiles nothing.",
        table(
            ("Sample", "Opening the dock", "First click", "After a restart"),
            rows(click, str(READING_SECONDS)),
        ),
    ]
    publish(parts, "start-up.md")


if __name__ == "__main__":
    main()
