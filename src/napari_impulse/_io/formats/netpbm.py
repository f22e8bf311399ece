"""PBM, PGM and PPM, binary or ASCII.

Pillow reads the header and bilevel pixels. It would rescale other values to 8 or 16 bits, and cut
colour to 8, so those are taken as they are stored.
"""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL.PpmImagePlugin import PpmImageFile

from ..._core.types import Array
from ..image import FileProblem, Image, picture
from ..limits import ReadLimits
from .pillow import pixels_of, to_pillow

_SUFFIX_CONTENT = {".pbm": ("P4", "bilevel"), ".pgm": ("P5", "grey"), ".ppm": ("P6", "RGB")}
_COMMENT = re.compile(rb"#[^\r\n]*")
_NEXT_IMAGE = re.compile(rb"\s*P[1-6]\s")


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with PpmImageFile(path) as opened:
        shape = (opened.height, opened.width, 3)[: 2 + (opened.mode == "RGB")]
        limits.check(shape)
        content, start = path.read_bytes(), opened.tile[0].offset
        if opened.mode == "1":
            _check_end(content[start + shape[0] * math.ceil(shape[1] / 8) :])
            return [picture(pixels_of(opened)[0])]
    white = int(_COMMENT.sub(b"", content[:start]).split()[-1])
    dtype: np.dtype[Any] = np.dtype(np.uint8 if white < 256 else np.uint16)
    values = _values(content, start, math.prod(shape), dtype)
    if values.min() < 0 or values.max() > white:
        raise FileProblem(f"is damaged (it has values outside the declared 0 to {white})")
    data = values.astype(dtype).reshape(shape)
    return [picture(data, white=white if white < np.iinfo(dtype).max else None)]


def _values(content: bytes, start: int, count: int, dtype: np.dtype[Any]) -> Array:
    if content.startswith((b"P5", b"P6")):
        if len(content) < (end := start + count * dtype.itemsize):
            raise FileProblem("is truncated: it ends before its pixels do")
        _check_end(content[end:])
        return np.frombuffer(content, dtype.newbyteorder(">"), count, start)
    words = _COMMENT.sub(b"", content[start:].rstrip(b"\x1a")).split()
    if len(words) != count:
        raise FileProblem(f"is truncated or damaged (it has {len(words)} values, not {count})")
    return np.array(words, np.int64)


def _check_end(rest: bytes) -> None:
    if _NEXT_IMAGE.match(rest):
        raise FileProblem("holds several images in a row; split it, or save it as a TIFF stack")


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    (image,) = images
    data = image.data
    kind = "P6" if image.samples == 3 else "P4" if data.dtype == bool else "P5"
    named, content = _SUFFIX_CONTENT.get(path.suffix.lower(), (kind, ""))
    if (kind, named) == ("P4", "P5"):
        data = data * np.uint8(255)
        notes.append("Black and white are stored as 0 and 255.")
    elif kind != named:
        raise FileProblem(f"{path.suffix} is for {content} images only; use .pnm or .png")
    if named == "P4":
        to_pillow(image).save(path, "PPM")
        return
    white = image.white or np.iinfo(data.dtype).max
    header = f"{named}\n{data.shape[1]} {data.shape[0]}\n{white}\n"
    path.write_bytes(header.encode() + data.astype(">u1" if white < 256 else ">u2").tobytes())
