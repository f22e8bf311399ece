"""Print the mean PSNR of `salt_pepper` and `random_valued` on a folder of 8-bit grey images."""

import argparse
from pathlib import Path

import numpy as np
from measuring import table
from PIL import Image
from quality import filter_named

import napari_impulse as impulse
from napari_impulse._core.types import Array

ROWS = {
    "salt_pepper": (
        (0.1, 0.3, 150 / 255, 200 / 255, 240 / 255),
        ("salt_pepper fast", "auto", "salt_pepper best", "scikit-image biharmonic"),
    ),
    "random_valued": ((0.05, 0.2, 0.4, 0.6), ("random_valued", "SciPy median 3x3")),
}


def mean_psnr(images: list[Array], name: str, kind: str, density: float) -> str:
    noisy = (impulse.add_noise(image, density, kind, rng=0)[0] for image in images)
    cleaned = map(filter_named(name), noisy)
    scores = [
        impulse.evaluate(*pair, data_range=255)["psnr"]
        for pair in zip(images, cleaned, strict=True)
    ]
    return f"{np.mean(scores):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of PNG files that were not trained on")
    paths = sorted(parser.parse_args().folder.glob("*.png"))
    if not paths:
        parser.error("the folder holds no PNG file")
    images = [np.array(Image.open(path).convert("L")) for path in paths]
    for kind, (densities, names) in ROWS.items():
        header = "PSNR (dB)", *(f"{100 * density:.0f} %" for density in densities)
        rows = ([n, *(mean_psnr(images, n, kind, d) for d in densities)] for n in names)
        print(table(header, rows), end="\n\n")


if __name__ == "__main__":
    main()
