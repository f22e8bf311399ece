"""How a TIFF stored an image, so that it can be written back in the same way."""

from dataclasses import dataclass
from typing import Any

from tifffile import COMPRESSION, DATATYPE, PHOTOMETRIC, TIFF, TiffPage

from ..._core.types import Array

Tag = tuple[int, int, int | None, Any, bool]
"""As tifffile takes one: code, type, count, value, and whether only the first page gets it."""

DESCRIPTION, ORIENTATION, COLOUR_MAP = 270, 274, 320

POINTING_TAGS = {
    330: "pyramid levels",
    33471: "Olympus SIS metadata",
    33560: "Olympus SIS metadata",
    34412: "LSM metadata",
    34665: "Exif data",
    34853: "GPS data",
    37706: "TVIPS header",
}
"""Tags that hold places in their file, and so would point at anything in another."""

# Tags that describe the old encoding, point into the old file, or are written from `Image`.
_NOT_CARRIED = {
    *TIFF.TAG_FILTERED,
    *(255, 282, 283, 288, 289, 292, 293, 296, 347),
    *range(512, 533),
    *range(33628, 33632),
    *(34675, 50674),
    *POINTING_TAGS,
}
_OFFSET_TYPES = (DATATYPE.IFD, DATATYPE.IFD8)
_FRACTION_TYPES = (DATATYPE.RATIONAL, DATATYPE.SRATIONAL)


@dataclass(frozen=True, kw_only=True)
class TiffDetails:
    photometric: int = PHOTOMETRIC.MINISBLACK
    inverted: bool = False
    """Whether the stored values are the complement of the image's."""
    interleaved: bool = False
    planar: bool = False
    extra_samples: tuple[int, ...] | None = None
    index_bits: int | None = None
    """The depth of a palette image."""
    compression: int = COMPRESSION.NONE
    predictor: bool = False
    tile: tuple[int, int] | None = None
    resolution: Any = None
    resolution_unit: int | None = None
    byte_order: Any = None
    big: bool = False
    one_page: bool = False
    """Whether all pixels follow the first page's, as in ImageJ's stacks of over 4 GB."""
    tags: tuple[tuple[Tag, ...], ...] = ((),)
    """Those of the first page, or of every page if they are pages of their own."""
    page_order: tuple[int, ...] = ()
    """The plane that each page holds, where that is not the order of the axes."""
    metadata: dict[str, Any] | None = None
    """What tifffile is to describe, where no description is carried across."""


def carried_tags(page: TiffPage) -> tuple[Tag, ...]:
    """A page's descriptive tags, byte for byte."""
    file, tags = page.parent.filehandle, []
    for tag in page.tags.values():
        if tag.code in _NOT_CARRIED or tag.dtype in _OFFSET_TYPES:
            continue
        file.seek(tag.valueoffset)
        value = tag.value if tag.dtype in _FRACTION_TYPES else file.read(tag.valuebytecount)
        on_every_page = tag.code in (ORIENTATION, COLOUR_MAP)
        tags.append((tag.code, int(tag.dtype), tag.count, value, not on_every_page))
    return tuple(tags)


def dropped_tags(page: TiffPage) -> list[str]:
    """What is lost with the tags that point into the file, in words."""
    pointing = (
        t for t in page.tags.values() if t.code in POINTING_TAGS or t.dtype in _OFFSET_TYPES
    )
    return list(dict.fromkeys(POINTING_TAGS.get(t.code, f"tag {t.name}") for t in pointing))


def complement(data: Array, white: int | None) -> Array:
    """Between min-is-white and min-is-black."""
    return ~data if white is None else data ^ data.dtype.type(white)
