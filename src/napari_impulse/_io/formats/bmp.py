"""Windows bitmaps."""

from collections.abc import Sequence
from pathlib import Path

import imagecodecs
from PIL.BmpImagePlugin import BmpImageFile

from ..image import Image, picture
from ..limits import ReadLimits
from .pillow import METRES_PER_INCH, details_of, pixels_of, to_pillow

_DEPTH_OFFSET = 28
_DEPTHS_NOT_WRITTEN = {4: 8, 16: 24}


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with path.open("rb") as file, BmpImageFile(file) as opened:
        limits.check((*opened.size, len(opened.getbands())))
        data, palette = pixels_of(opened)
        file.seek(_DEPTH_OFFSET)
        if (depth := int.from_bytes(file.read(2), "little")) in _DEPTHS_NOT_WRITTEN:
            notes.append(f"{depth} bits per pixel were widened to {_DEPTHS_NOT_WRITTEN[depth]}.")
        return [picture(data, palette=palette, **details_of(opened))]


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    (image,) = images
    dpi = image.dpi or (0, 0)
    if not image.alpha:
        to_pillow(image).save(path, "BMP", dpi=dpi)
        return
    # Pillow writes a header under which viewers ignore alpha.
    path.write_bytes(imagecodecs.bmp_encode(image.data, ppm=round(dpi[0] / METRES_PER_INCH)))
    if dpi[0] != dpi[1]:
        notes.append("BMP with alpha is written with the horizontal dpi in both directions.")
