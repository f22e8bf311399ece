"""PBM, PGM and PPM, binary or ASCII."""

from collections.abc import Sequence
from pathlib import Path

import netpbmfile
import numpy as np

from ..image import FileProblem, Image, picture
from ..limits import Limits

_SUFFIX_CONTENT = {".pbm": ("P4", "bilevel"), ".pgm": ("P5", "grey"), ".ppm": ("P6", "RGB")}


def read(path: Path, limits: Limits, notes: list[str]) -> list[Image]:
    with netpbmfile.NetpbmFile(path) as opened:
        limits.check((opened.height, opened.width, opened.depth))
        data, white = opened.asarray(), opened.maxval
        if data.ndim > 2 + (opened.depth > 1):
            raise FileProblem("holds more than the one image that its header declares")
    if data.dtype == bool:
        return [picture(~data)]  # In PBM, 1 is black.
    if data.max(initial=0) > white:
        raise FileProblem(f"is damaged (it has values above its declared maximum, {white})")
    data = data.astype(data.dtype.newbyteorder("="))
    return [picture(data, white=white if white < np.iinfo(data.dtype).max else None)]


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    (image,) = images
    data, white = image.data, image.white
    kind = "P6" if image.samples == 3 else "P4" if data.dtype == bool else "P5"
    named, content = _SUFFIX_CONTENT.get(path.suffix.lower(), (kind, ""))
    if (kind, named) == ("P4", "P5"):
        kind, data = "P5", data * np.uint8(255)
        notes.append("Black and white are stored as 0 and 255.")
    elif kind != named:
        raise FileProblem(f"{path.suffix} is for {content} images only; use .pnm or .png")
    if kind == "P4":
        netpbmfile.imwrite(path, ~data, magicnumber="P4", maxval=1)
    else:
        maxval = white or np.iinfo(data.dtype).max
        netpbmfile.imwrite(path, data, magicnumber="P6" if kind == "P6" else "P5", maxval=maxval)
