"""Write docs/performance.md. Needs the `benchmark` extra, and a machine with nothing else to do."""

import argparse
from pathlib import Path

import cv2
from measuring import DOCS, hardware, table
from peers import PEERS
from plot import draw
from quality import SCENARIOS, colour_rows, load_images, measure, quality_table, race_rows
from scaling import DENSITIES, LARGE, ROUNDS, SMALL, scaling_row
from start_up import REPEATS, start_up_row

import napari_impulse as impulse

SCALING = (
    "Method",
    *(f"Growth at {100 * density:g} %" for density in DENSITIES),
    "Memory (times the input)",
    "Fixed memory (MB)",
)


def page() -> list[str]:
    images = load_images(None)
    beside = {s.title: measure(s, ["auto", *s.rivals], images[s.images]) for s in SCENARIOS}
    own = [name for name, method in impulse.methods().items() if method.standing == "own"]
    return [
        "# Performance",
        "Written by `python benchmarks/performance.py`, with the `benchmark` extra. With "
        "`--full FOLDER` it ranks every method instead, on the samples or on your `--images`. "
        f"Measured on {hardware()}, OpenCV {cv2.__version__}.",
        "## `auto` beside the peers",
        "On the project's samples with seeded noise, beside the best peer and the best plain "
        "median. A time is the best of up to seven whole calls, once compiled, with each "
        "library's default threads. On a shared machine, a time can differ by half between runs. "
        "The inpainting peer is given every pixel at 0 or 255 as its "
        "mask, and the threshold peers a fixed 500 counts.",
        quality_table(beside),
        "## Speed on larger images",
        "On the samples, mirrored to size, and timed as above. Below 1, the peer is faster.",
        table(("Method", "Peer", "Image", "Ours (ms)", "Peer (ms)", "Times faster"), race_rows()),
        "Filters use one thread for each core, unless `set_threads`, `--threads` or "
        "`NAPARI_IMPULSE_THREADS` says otherwise. A recursive method uses one for each plane.",
        "## Growth and memory",
        "On one thread, with 16-bit images and the noise that each method is for. Growth is the "
        f"processor time on ten mirrored copies of a {SMALL}² image over that on one, as the "
        f"median of {ROUNDS} rounds: 10 is linear. Memory is the peak allocated, result included, "
        f"fitted to planes of {LARGE[0]}² and {LARGE[1]}². Each further thread adds about the "
        "fixed part again. [Large data](large-data.md) has the figures for streaming.",
        table(SCALING, map(scaling_row, own)),
        "## First call",
        "The first use of a method after installation compiles its kernels, and later starts load "
        "them from numba's cache. That lies beside the package, or in the user's cache folder if "
        "the installation is read-only; `NUMBA_CACHE_DIR` names another place. If none can be "
        f"written, every start compiles. In seconds for `auto`, as the median of {REPEATS} new "
        "processes:",
        table(
            ("Sample", "Import", "First call", "After a restart"),
            map(start_up_row, ("photograph", "fluorescence", "page")),
        ),
        "## Colour",
        "PSNR (dB) of `salt_pepper` on the colour sample, without and with `use_colour`.",
        table(("Density", "Channels alone", "Channels together"), colour_rows()),
    ]


def full_tables(folder: Path, own_images: Path | None) -> list[str]:
    images = load_images(own_images)
    usable = [scenario for scenario in SCENARIOS if images[scenario.images]]
    if not usable:
        raise SystemExit(f"{own_images} holds no 8-bit, 16-bit or bilevel image.")
    results = {s.title: measure(s, s.filters, images[s.images]) for s in usable}
    folder.mkdir(parents=True, exist_ok=True)
    draw(results, PEERS, folder / "quality.png")
    return [
        "# Every method",
        f"Measured on {hardware()}, as docs/performance.md describes.",
        "![PSNR against time](quality.png)",
        quality_table(results),
        table(SCALING, map(scaling_row, impulse.methods())),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", type=Path, help="write tables of every method to this folder")
    parser.add_argument("--images", type=Path, help="with --full: a folder of clean images")
    options = parser.parse_args()
    if options.full:
        path, parts = options.full / "tables.md", full_tables(options.full, options.images)
    elif options.images:
        parser.error("--images needs --full")
    else:
        path, parts = DOCS / "performance.md", page()
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
