"""Write docs/performance.md: quality against time, for every method and its peers.

    python benchmarks/performance.py [FOLDER]

FOLDER holds clean images; by default the samples are used. Needs the `benchmark` extra.
"""

import argparse
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measuring import DOCS, best_seconds, clean_sample, hardware, named_call, publish, table, tiled
from peers import PEERS, Peer
from plot import Row, draw

import napari_impulse as impulse
from napari_impulse._core.types import Array
from napari_impulse._io.read import read_image
from napari_impulse._methods.table import METHODS
from napari_impulse._noise import two_values
from napari_impulse._samples import SAMPLES

MEDIANS = ["SciPy median 3x3", "SciPy median 5x5", "OpenCV median 3x3", "OpenCV median 7x7"]
INPAINTERS = ["scikit-image biharmonic", "OpenCV FSR"]
THRESHOLDS = ["SciPy median and threshold", "OpenCV median and threshold"]
QUALITIES = [f"salt_pepper {quality}" for quality in ("fast", "balanced", "best")]
GREY = [n for n, m in METHODS.items() if m.images in ("grey", "any") and n != "salt_pepper"]
BILEVEL = ["auto", "median", *(name for name, m in METHODS.items() if m.images == "bilevel")]
LARGEST_CROP = {"photo": 512, "frame": 512, "page": 1500}


@dataclass(frozen=True)
class Scenario:
    title: str
    images: str
    kind: str
    density: float
    filters: list[str]


SCENARIOS = [
    Scenario(
        "Salt and pepper, 50 %",
        "photo",
        "salt_pepper",
        0.5,
        QUALITIES + GREY + MEDIANS + INPAINTERS,
    ),
    Scenario(
        "Random values, 20 %",
        "photo",
        "random_valued",
        0.2,
        [
            "auto",
            "random_valued",
            "dwm",
            "nef",
            "center_weighted_median",
            "switching_median",
            *MEDIANS,
        ],
    ),
    Scenario(
        "Hot pixels, 0.2 %",
        "frame",
        "hot_pixels",
        0.002,
        [
            "auto",
            "hot_pixels",
            "stack_outliers",
            "switching_median",
            "OpenCV median 3x3",
            *THRESHOLDS,
        ],
    ),
    Scenario(
        "Flipped pixels, 5 %",
        "page",
        "flip",
        0.05,
        [*BILEVEL, "SciPy median 3x3", "OpenCV median 3x3", "scikit-image area filter"],
    ),
]

RACES = [
    ("hot_pixels", "SciPy median and threshold", "fluorescence", "hot_pixels", 0.002, 2048),
    ("hot_pixels", "OpenCV median and threshold", "fluorescence", "hot_pixels", 0.002, 2048),
    ("salt_pepper fast", "OpenCV median 7x7", "photograph", "salt_pepper", 0.5, 2048),
    ("salt_pepper fast", "OpenCV median 3x3", "photograph", "salt_pepper", 0.5, 2048),
    ("auto", "scikit-image biharmonic", "photograph", "salt_pepper", 0.5, 512),
    ("salt_pepper best", "scikit-image biharmonic", "photograph", "salt_pepper", 0.5, 512),
    ("fusion", "SciPy median 3x3", "photograph", "salt_pepper", 0.5, 2048),
    ("peak_valley", "SciPy median 3x3", "photograph", "salt_pepper", 0.5, 2048),
    ("despeckle", "SciPy median 3x3", "page", "flip", 0.05, 2048),
]


def filter_named(name: str) -> Peer:
    if name in PEERS:
        peer = PEERS[name]
        return lambda noisy: np.stack([*map(peer, noisy)]) if noisy.ndim == 3 else peer(noisy)
    return lambda noisy: named_call(name, noisy)().image


def load_images(folder: Path | None) -> dict[str, list[Array]]:
    """8-bit images are photographs, 16-bit ones camera frames, and two-valued ones pages."""
    if folder is None:
        clean = {name: sample.load()[0] for name, sample in SAMPLES.items()}
        clean["colour"] = clean["colour"][..., 1]
        arrays = list(clean.values())
    else:
        arrays = []
        for path in sorted(folder.iterdir()):
            try:
                image = read_image(path).image
            except impulse.ImpulseError as error:
                print("Skipped", error)
                continue
            axis = image.channel_axis
            arrays.append(image.data if axis is None else image.data.take(0, axis))
    found: dict[str, list[Array]] = {kind: [] for kind in LARGEST_CROP}
    for array in arrays:
        if two_values(array):
            kind, array = "page", (array == array.max()).astype(np.uint8) * 255
        elif not (kind := {"uint8": "photo", "uint16": "frame"}.get(array.dtype.name, "")):
            continue
        planes = array.reshape(-1, *array.shape[-2:])[
            :8, : LARGEST_CROP[kind], : LARGEST_CROP[kind]
        ]
        found[kind].append(np.ascontiguousarray(planes if len(planes) > 1 else planes[0]))
    return found


def measure(scenario: Scenario, images: list[Array]) -> list[Row]:
    """Name, mean PSNR, clean pixels changed (%) and milliseconds per megapixel, best first."""
    noisy = [
        impulse.add_noise(image, scenario.density, scenario.kind, rng=0)[0] for image in images
    ]
    rows = []
    for name in scenario.filters:
        run = filter_named(name)
        try:
            scores = [
                impulse.evaluate(a, run(b), noisy=b) for a, b in zip(images, noisy, strict=True)
            ]
        except impulse.ImpulseError as error:
            print("Skipped", name, error)
            continue
        seconds = sum(best_seconds(partial(run, image)) for image in noisy)
        psnr, changed = (np.mean([s[key] for s in scores]) for key in ("psnr", "clean_modified"))
        rows.append((name, psnr, changed, 1e9 * seconds / sum(image.size for image in images)))
    return sorted(rows, key=lambda row: -row[1])


def race_rows() -> list[tuple[str, ...]]:
    rows = []
    for ours, peer, sample, kind, density, side in RACES:
        noisy, _ = impulse.add_noise(tiled(clean_sample(sample), side), density, kind, rng=0)
        filter_named(ours)(noisy)  # It may not be compiled yet.
        mine, theirs = (best_seconds(partial(filter_named(n), noisy), 2) for n in (ours, peer))
        case = f"{side}², {kind} {100 * density:g} %"
        times = (f"{1e3 * mine:.1f}", f"{1e3 * theirs:.1f}", f"{theirs / mine:.3g}")
        rows.append((f"`{ours}`", peer, case, *times))
    return rows


def colour_rows() -> list[tuple[str, ...]]:
    clean, rows = clean_sample("colour"), []
    for density in (0.1, 0.5, 0.9):
        noisy, _ = impulse.add_noise(clean, density, rng=0)
        run = partial(impulse.denoise, noisy, "salt_pepper", channel_axis=-1)
        results = (run(use_colour=use).image for use in (False, True))
        scores = (impulse.evaluate(clean, result, channel_axis=-1)["psnr"] for result in results)
        rows.append((f"{100 * density:g} %", *(f"{score:.2f}" for score in scores)))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    folder = parser.parse_args().folder
    images = load_images(folder)
    results = {s.title: measure(s, images[s.images]) for s in SCENARIOS if images[s.images]}
    if not results:
        parser.error(f"{folder} holds no 8-bit, 16-bit or bilevel image")
    draw(results, PEERS, DOCS / "images" / "performance.png")
    source = f"the images in `{folder.name}`" if folder else "the project's samples"
    parts = [
        "# Performance",
        "Written by `python benchmarks/performance.py [FOLDER]`, with the `benchmark` extra. "
        f"Measured on {hardware()}, OpenCV {cv2.__version__}. A time is the best of up to seven "
        "whole calls, once compiled, with each library's default threads. "
        "[Scaling](scaling.md) covers size and memory, [Threads](threads.md) the gain from a "
        "second core, and [Start-up](start-up.md) the first call.",
        "## Speed beside the peers",
        "On the samples, mirrored to size. Below 1, the peer is faster.",
        table(("Method", "Peer", "Image", "Ours (ms)", "Peer (ms)", "Times faster"), race_rows()),
        "## Quality against time",
        f"On {source}, with seeded noise and default parameters. PSNR is the mean over the images. "
        "The inpainting peers are given every pixel at 0 or 255 as their mask, and the threshold "
        "peers a fixed 500 counts. Peers are in italics below.",
        "![PSNR against time](images/performance.png)",
    ]
    header = ("Filter", "PSNR (dB)", "Clean pixels changed (%)", "ms per megapixel")
    for title, rows in results.items():
        cells = [
            (
                f"*{name}*" if name in PEERS else f"`{name}`",
                f"{psnr:.2f}",
                f"{changed:.3f}",
                f"{cost:,.1f}",
            )
            for name, psnr, changed, cost in rows
        ]
        parts += [f"### {title}", table(header, cells)]
    parts += [
        "## Colour",
        "PSNR (dB) of `salt_pepper` on the colour sample, without and with `use_colour`.",
        table(("Density", "Channels alone", "Channels together"), colour_rows()),
    ]
    publish(parts, "performance.md")


if __name__ == "__main__":
    main()
