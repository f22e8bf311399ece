"""Measure the peak memory of cleaning a large stack and a huge plane from file to file.

    python benchmarks/streaming.py FOLDER [--scale 0.1] [--formats tif zarr] [--method NAME]

At full size the stack takes 8 GiB and the plane is 30,000 x 30,000; FOLDER needs 26 GB free.
The files are removed afterwards. Needs Linux or macOS.
"""

import argparse
import math
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import tifffile
import zarr

FRAME_SIDE, FRAMES, PLANE_SIDE = 2048, 1024, 30_000
BAND_ROWS = 512
TARGET_MB = 1000
SPIKE = 60_000


def make_band(width: int) -> np.ndarray:
    """Shot noise on a ramp, with a spike in every thousand pixels."""
    rng = np.random.default_rng(0)
    band = rng.poisson(np.linspace(200, 2000, width), (BAND_ROWS, width)).astype(np.uint16)
    band[rng.random(band.shape, np.float32) < 0.001] = SPIKE
    return band


def write_input(path: Path, shape: tuple[int, ...]) -> None:
    band = make_band(shape[-1])
    places = [
        (*frame, slice(top, min(top + BAND_ROWS, shape[-2])))
        for frame in np.ndindex(shape[:-2])
        for top in range(0, shape[-2], BAND_ROWS)
    ]
    parts = (band[: place[-1].stop - place[-1].start] for place in places)
    if path.suffix == ".tif":  # One strip for each plane: the hardest layout to read in parts.
        rows = (part.tobytes() for part in parts)
        tifffile.imwrite(path, rows, shape=shape, dtype="u2", bigtiff=True, photometric=1)
        return
    chunks = (*[1] * (len(shape) - 2), BAND_ROWS, 2048)
    array = zarr.create_array(path, shape=shape, dtype="u2", chunks=chunks)
    for place, part in zip(places, parts, strict=True):
        array[place] = part


def spikes_left(path: Path, shape: tuple[int, ...]) -> int:
    """In the last rows, which shows that the work was done to the end."""
    last = (*[-1] * (len(shape) - 2), slice(-BAND_ROWS // 2, None))
    array = tifffile.memmap(path, mode="r") if path.suffix == ".tif" else zarr.open_array(path)
    return int(np.count_nonzero(array[last] == SPIKE))


def run_command(arguments: list[str]) -> tuple[float, float]:
    """The peak resident memory in MB, and the seconds, of the command line."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "napari_impulse", *arguments]
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    _, status, usage = os.wait4(
        os.posix_spawn(command[0], command, os.environ, file_actions=quiet), 0
    )
    if status:
        sys.exit("The command failed.")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * unit / 1e6, time.perf_counter() - start


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the data is made")
    parser.add_argument("--scale", type=float, default=1, help="the share of the full size")
    parser.add_argument("--formats", nargs="+", choices=["tif", "zarr"], default=["tif", "zarr"])
    parser.add_argument("--method", default="hot_pixels")
    options, passed_on = parser.parse_known_args()
    side = round(PLANE_SIDE * math.sqrt(options.scale))
    shapes = [(max(1, round(FRAMES * options.scale)), FRAME_SIDE, FRAME_SIDE), (side, side)]
    peaks = []
    print("| Format | uint16 data | Size (GB) | Peak memory (MB) | Seconds | Spikes left |")
    print("|---|---|---|---|---|---|")
    for suffix in options.formats:
        for shape in shapes:
            with tempfile.TemporaryDirectory(dir=options.folder) as folder:
                source, output = Path(folder, f"in.{suffix}"), Path(folder, f"out.{suffix}")
                write_input(source, shape)
                command = ["denoise", str(source), "-o", str(output), "--method", options.method]
                peak, seconds = run_command([*command, *passed_on])
                size, left = 2 * math.prod(shape) / 1e9, spikes_left(output, shape)
                row = f"{' x '.join(map(str, shape))} | {size:.1f} | {peak:.0f} | {seconds:.0f}"
                print(f"| {suffix} | {row} | {left} |", flush=True)
                peaks.append(peak)
    return max(peaks) >= TARGET_MB


if __name__ == "__main__":
    sys.exit(main())
