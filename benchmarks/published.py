"""Measure our filters beside the figures that their papers print, and rewrite the docs' tables.

    python benchmarks/published.py LENA CAMERAMAN

The images are your own copies, in 8-bit grey: Lena of 512x512 and Cameraman of 256x256 pixels.
"""

import argparse
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from measuring import DOCS
from numpy.typing import NDArray
from PIL import Image

import napari_impulse as impulse

PAGE = DOCS / "published.md"

Grey = NDArray[np.uint8]

# From table 1 of Sharma and Singh.
DENSITIES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.95, 0.99)
PRINTED_IEF = {
    "fusion": (204.4, 194.4, 159.7, 114.2, 55.5, 35.2, 11.2),
    "mdbutmf": (268.8, 208.0, 135.5, 47.9, 9.9, 6.5, 4.9),
    "mdbutmf_gm": (268.8, 208.1, 141.0, 66.0, 16.5, 11.3, 8.6),
    "emdbutmf": (268.8, 207.2, 104.2, 14.9, 2.3, 1.5, 1.1),
    "dbanmf": (72.2, 74.5, 70.5, 40.2, 9.6, 6.4, 4.8),
    "dbutwmf": (204.4, 194.4, 143.7, 49.1, 9.9, 6.5, 4.9),
}
PRINTED_MDBUTMF_PSNR = (46.14, 40.51, 37.67, 34.94, 30.58, 29.25, 28.10)


def table(corner: str, densities: Sequence[float], rows: Mapping[str, Iterable[str]]) -> str:
    lines = [
        [corner, *(f"{100 * density:.0f} %" for density in densities)],
        ["---", *["---:"] * len(densities)],
        *([label, *cells] for label, cells in rows.items()),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def salted(image: Grey, density: float) -> Grey:
    return impulse.add_noise(image, density, rng=0, low=0, high=255)[0]


def scores(
    image: Grey, densities: Sequence[float], method: str, **params: Any
) -> list[dict[str, float]]:
    trials = (salted(image, density) for density in densities)
    return [
        impulse.evaluate(
            image, impulse.denoise(noisy, method, **params).image, noisy=noisy, data_range=255
        )
        for noisy in trials
    ]


def decibels(mse: float) -> str:
    return f"{10 * np.log10(255**2 / mse):.2f}"


def saturated_mse(image: Grey, restored: Grey) -> float:
    """The error if both the difference and its square are clipped to 8 bits."""
    difference = np.clip(image.astype(int) - restored, 0, 255)
    return float(np.mean(np.minimum(difference**2, 255)))


def ief_table(lena: Grey) -> str:
    rows = {}
    for method, printed in PRINTED_IEF.items():
        rows[f"`{method}`, printed"] = [f"{ief:.1f}" for ief in printed]
        rows[f"`{method}`, ours"] = [f"{s['ief']:.1f}" for s in scores(lena, DENSITIES, method)]
    rows["`dbutmf`, ours"] = [f"{s['ief']:.1f}" for s in scores(lena, DENSITIES, "dbutmf")]
    return table("IEF", DENSITIES, rows)


def psnr_table(lena: Grey) -> str:
    noisy = [salted(lena, density) for density in DENSITIES]
    restored = [impulse.denoise(image, "mdbutmf").image for image in noisy]
    implied = [
        impulse.evaluate(lena, image)["mse"] / ief
        for image, ief in zip(noisy, PRINTED_IEF["mdbutmf"], strict=True)
    ]
    rows = {
        "Printed": [f"{psnr:.2f}" for psnr in PRINTED_MDBUTMF_PSNR],
        "Implied by the printed IEF": [decibels(mse) for mse in implied],
        "Ours": [decibels(impulse.evaluate(lena, image)["mse"]) for image in restored],
        "Ours, in saturating 8 bits": [decibels(saturated_mse(lena, image)) for image in restored],
    }
    return table("PSNR of `mdbutmf` (dB)", DENSITIES, rows)


def order_table(cameraman: Grey) -> str:
    densities = (0.01, 0.1, 0.3, 0.6, 0.9)
    titles = {
        "mse": "MSE",
        "clean_modified": "Clean pixels modified (%)",
        "noisy_attenuated": "Noisy pixels attenuated (%)",
        "noisy_restored": "Noisy pixels restored exactly (%)",
    }
    found = {
        order: scores(cameraman, densities, "peak_valley", order=order)
        for order in ("raster", "priority")
    }
    rows = {
        f"{title}, {order}": [f"{score[key]:.1f}" for score in found[order]]
        for key, title in titles.items()
        for order in found
    }
    return table("`peak_valley`", densities, rows)


def rivals_table(image: Grey, methods: Sequence[str]) -> str:
    densities = (0.1, 0.3, 0.5, 0.7, 0.9)
    rows = {
        f"`{method}`": [f"{score['psnr']:.1f}" for score in scores(image, densities, method)]
        for method in methods
    }
    return table("PSNR (dB)", densities, rows)


def with_blocks(image: Grey) -> Grey:
    """Paint a black and a white block, each a third of the image's side."""
    rows, columns = (size // 12 for size in image.shape)
    painted = image.copy()
    painted[rows : 5 * rows, columns : 5 * columns] = 0
    painted[7 * rows : 11 * rows, 7 * columns : 11 * columns] = 255
    return painted


def rewrite(page: str, tables: Mapping[str, str]) -> str:
    """Put each table after its marker, in place of the one that is there."""
    return re.sub(
        r"<!-- table: (\w+) -->\n(?:\|.*\n)*",
        lambda m: f"<!-- table: {m[1]} -->\n{tables[m[1]]}\n",
        page,
    )


def grey_image(path: str) -> Grey:
    try:
        with Image.open(path) as image:
            if image.mode not in ("L", "P", "RGB", "RGBA"):
                raise argparse.ArgumentTypeError(f"{path} is not an 8-bit image")
            return np.array(image.convert("L"))
    except OSError as error:
        raise argparse.ArgumentTypeError(f"{path} cannot be read as an image") from error


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("lena", type=grey_image)
    parser.add_argument("cameraman", type=grey_image)
    images = parser.parse_args()
    tables = {
        "ief": ief_table(images.lena),
        "psnr": psnr_table(images.lena),
        "order": order_table(images.cameraman),
        "blocks": rivals_table(
            with_blocks(images.lena), ("local_global", "mdwf", "sawm", "dwm", "bdnd", "mdbutmf")
        ),
        "dense": rivals_table(
            images.lena,
            ("neutrosophic", "sawm", "mdbutmf", "dbutmf", "dba", "amf", "nef", "median"),
        ),
    }
    PAGE.write_text(rewrite(PAGE.read_text(encoding="utf-8"), tables), encoding="utf-8")
    print(f"Rewrote {len(tables)} tables in {PAGE}")


if __name__ == "__main__":
    main()
