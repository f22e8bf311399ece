"""JPEG, which is only read."""

from pathlib import Path

from PIL.JpegImagePlugin import JpegImageFile

from ..image import Image, picture
from ..limits import ReadLimits
from .pillow import details_of, pixels_of

SMEARED = (
    "JPEG compression smears impulses over their neighbours, so some will remain; "
    "use the uncompressed original if there is one."
)


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with JpegImageFile(path) as opened:
        limits.check((*opened.size, len(opened.getbands())))
        notes.append(SMEARED)
        details = details_of(opened)
        if opened.mode == "CMYK":
            notes.append("CMYK was converted to RGB, without its colour profile.")
            return [picture(pixels_of(opened.convert("RGB"))[0], **details | {"icc_profile": None})]
        lost = ("Exif data",) if "exif" in opened.info else ()
        return [picture(pixels_of(opened)[0], native_only=lost, **details)]
