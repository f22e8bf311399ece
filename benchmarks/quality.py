"""Quality and speed beside the peers."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from measuring import best_seconds, clean_sample, named_call, table, tiled
from peers import PEERS, Peer
from plot import Row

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
BILEVEL = [
    "auto",
    "median",
    *(name for name, m in METHODS.items() if m.images in ("bilevel", "scan")),
]
LARGEST_CROP = {"photo": 512, "frame": 512, "page": 1500}


@dataclass(frozen=True)
class Scenario:
    title: str
    images: str
    kind: str
    density: float
    filters: list[str]
    rivals: list[str]
    """The best peer and the best plain median, which `auto` is shown beside."""


SCENARIOS = [
    Scenario(
        "Salt and pepper, 50 %",
        "photo",
        "salt_pepper",
        0.5,
        QUALITIES + GREY + MEDIANS + INPAINTERS,
        ["scikit-image biharmonic", "OpenCV median 7x7"],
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
        ["SciPy median 3x3"],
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
        ["SciPy median and threshold", "OpenCV median 3x3"],
    ),
    Scenario(
        "Flipped pixels, 5 %",
        "page",
        "flip",
        0.05,
        [*BILEVEL, "SciPy median 3x3", "OpenCV median 3x3", "scikit-image area filter"],
        ["scikit-image area filter", "SciPy median 3x3"],
    ),
]

RACES = [
    ("auto", "SciPy median and threshold", "fluorescence", "hot_pixels", 0.002, (2048, 2048)),
    ("auto", "SciPy median and threshold", "fluorescence", "hot_pixels", 0, (2048, 2048)),
    ("auto", "SciPy median and threshold", "fluorescence", "hot_pixels", 0.002, (200, 256, 256)),
    ("auto", "SciPy median and threshold", "fluorescence", "hot_pixels", 0, (200, 256, 256)),
    ("auto", "scikit-image biharmonic", "photograph", "salt_pepper", 0.5, (512, 512)),
    ("hot_pixels", "SciPy median and threshold", "fluorescence", "hot_pixels", 0.002, (2048, 2048)),
    (
        "hot_pixels",
        "OpenCV median and threshold",
        "fluorescence",
        "hot_pixels",
        0.002,
        (2048, 2048),
    ),
    ("salt_pepper fast", "OpenCV median 7x7", "photograph", "salt_pepper", 0.5, (2048, 2048)),
    ("salt_pepper best", "scikit-image biharmonic", "photograph", "salt_pepper", 0.5, (512, 512)),
    ("fusion", "SciPy median 3x3", "photograph", "salt_pepper", 0.5, (2048, 2048)),
    ("peak_valley", "SciPy median 3x3", "photograph", "salt_pepper", 0.5, (2048, 2048)),
    ("despeckle", "SciPy median 3x3", "page", "flip", 0.05, (2048, 2048)),
]


def filter_named(name: str) -> Peer:
    if name in PEERS:
        peer = PEERS[name]
        return lambda noisy: np.stack([*map(peer, noisy)]) if noisy.ndim == 3 else peer(noisy)
    return lambda noisy: named_call(name, noisy)().image


def load_images(folder: Path | None) -> dict[str, list[Array]]:
    """8-bit images are photographs, 16-bit ones camera frames, and two-valued ones pages."""
    if folder is None:
        clean = {name: sample.load()[0] for name, sample in SAMPLES.items() if name != "dusty_scan"}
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


def measure(scenario: Scenario, names: list[str], images: list[Array]) -> list[Row]:
    """Name, mean PSNR, clean pixels changed (%) and milliseconds per megapixel, best first."""
    noisy = [
        impulse.add_noise(image, scenario.density, scenario.kind, rng=0)[0] for image in images
    ]
    rows = []
    for name in names:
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
    for ours, peer, sample, kind, density, shape in RACES:
        clean = tiled(clean_sample(sample), shape[-1])
        if len(shape) == 3:  # A scene that drifts.
            clean = np.stack([np.roll(clean, frame, 1) for frame in range(shape[0])])
        noisy, _ = impulse.add_noise(clean, density, kind, rng=0)
        filter_named(ours)(noisy)  # It may not be compiled yet.
        mine, theirs = (best_seconds(partial(filter_named(n), noisy), 2) for n in (ours, peer))
        case = f"{' x '.join(map(str, shape))}, {kind} {100 * density:g} %"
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


def quality_table(results: dict[str, list[Row]]) -> str:
    header = ("Noise", "Filter", "PSNR (dB)", "Clean pixels changed (%)", "ms per megapixel")
    cells = [
        (
            "" if number else title,
            name if name in PEERS else f"`{name}`",
            f"{psnr:.2f}",
            f"{changed:.3f}",
            f"{cost:,.1f}",
        )
        for title, rows in results.items()
        for number, (name, psnr, changed, cost) in enumerate(rows)
    ]
    return table(header, cells)
