"""PNG of every depth and colour type.

Pillow drops the low byte of 16-bit colour and cannot write 2- or 4-bit grey, and libpng through
imagecodecs knows no metadata. So either codes the pixels, and the other chunks are carried across.
"""

import io
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import imagecodecs
import numpy as np
import PIL.Image
from PIL.PngImagePlugin import PngImageFile

from ..._core.types import Array
from ..image import FileProblem, Image, picture
from ..limits import ReadLimits
from .pillow import METRES_PER_INCH, details_of, pixels_of, to_pillow
from .table import PNG

Chunk = tuple[bytes, bytes]

_GREY, _INDEXED = 0, 3
_PIXEL_CHUNKS = {b"IHDR", b"PLTE", b"IDAT", b"IEND"}
_ANIMATION_CHUNKS = {b"acTL", b"fcTL", b"fdAT"}
_BY_COLOUR_TYPE = {b"tRNS", b"bKGD", b"hIST", b"sBIT"}
_AFTER_PALETTE = {b"tRNS", b"bKGD", b"hIST"}
_WORTH_A_NOTE = {
    b"gAMA": "gamma",
    b"tRNS": "transparent colour",
    b"eXIf": "Exif data",
    b"tEXt": "text",
    b"iTXt": "text",
    b"zTXt": "text",
}


@dataclass(frozen=True)
class PngDetails:
    depth: int
    colour_type: int
    chunks: tuple[Chunk, ...]


def _split(content: bytes) -> Iterator[Chunk]:
    at, name = len(PNG.signatures[0]), b""
    while name != b"IEND":
        end = at + 8 + int.from_bytes(content[at : at + 4])
        if end + 4 > len(content):
            raise FileProblem("is truncated: it ends before its last chunk")
        if zlib.crc32(content[at + 4 : end]) != int.from_bytes(content[end : end + 4]):
            raise FileProblem("is damaged (a checksum is wrong)")
        name = content[at + 4 : at + 8]
        yield name, content[at + 8 : end]
        at = end + 4


def _join(chunks: Sequence[Chunk]) -> bytes:
    return PNG.signatures[0] + b"".join(
        len(body).to_bytes(4) + name + body + zlib.crc32(name + body).to_bytes(4)
        for name, body in chunks
    )


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with PngImageFile(path) as opened:
        limits.check((*opened.size, len(opened.getbands())))
        chunks = list(_split(path.read_bytes()))
        if any(name in _ANIMATION_CHUNKS for name, _ in chunks):
            raise FileProblem("is an animated PNG; save its frames as a TIFF stack")
        depth, colour_type = chunks[0][1][8:10]
        if depth == 16:
            pixels = _join([chunk for chunk in chunks if chunk[0] in _PIXEL_CHUNKS])
            data, palette = imagecodecs.png_decode(pixels), None
        else:
            data, palette = pixels_of(opened)
        details = details_of(opened)
    white = 2**depth - 1 if colour_type == _GREY and depth in (2, 4) else None
    others = tuple(chunk for chunk in chunks if chunk[0] not in _PIXEL_CHUNKS)
    named = {name for name, _ in others} - ({b"tRNS"} if colour_type == _INDEXED else set())
    return [
        picture(
            data // (255 // white) if white else data,
            white=white,
            palette=palette,
            native=PngDetails(depth, colour_type, others),
            native_only=tuple(sorted({_WORTH_A_NOTE[name] for name in named & {*_WORTH_A_NOTE}})),
            **details,
        )
    ]


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    (image,) = images
    header, *rest = _encode(image)
    if isinstance(image.native, PngDetails):
        same_type = header[1][9] == image.native.colour_type
        stale = set() if same_type else _BY_COLOUR_TYPE
        others = [chunk for chunk in image.native.chunks if chunk[0] not in stale]
    else:
        others = list(_metadata_chunks(image))
    palette = [chunk for chunk in rest if chunk[0] == b"PLTE"]
    present = {name for name, _ in others} | {b"PLTE"}
    chunks = [
        header,
        *(chunk for chunk in others if chunk[0] not in _AFTER_PALETTE),
        *palette,
        *(chunk for chunk in others if chunk[0] in _AFTER_PALETTE),
        *(chunk for chunk in rest if chunk[0] not in present),
    ]
    path.write_bytes(_join(chunks))


def _encode(image: Image) -> list[Chunk]:
    if image.white in (3, 15) and image.samples == 1:
        return _narrow_grey(image.data, image.white.bit_length())
    if image.data.dtype.itemsize == 2:
        return list(_split(bytes(imagecodecs.png_encode(np.ascontiguousarray(image.data, "u2")))))
    indexed = image.palette is not None and isinstance(image.native, PngDetails)
    chunks = _by_pillow(to_pillow(image), **({"bits": image.native.depth} if indexed else {}))
    if image.palette is None:
        return chunks
    # Pillow pads the palette to the depth, which would not match a carried histogram.
    colours = image.palette[:, :3].tobytes()
    return [(name, colours if name == b"PLTE" else body) for name, body in chunks]


def _by_pillow(converted: PIL.Image.Image, **options: int) -> list[Chunk]:
    converted.save(buffer := io.BytesIO(), "PNG", **options)
    return list(_split(buffer.getvalue()))


def _narrow_grey(data: Array, depth: int) -> list[Chunk]:
    """Grey values are packed just as palette indices are."""
    indexed = PIL.Image.fromarray(data)
    indexed.putpalette(bytes(3 * 2**depth))
    (name, header), *rest = _by_pillow(indexed, bits=depth)
    grey_header = header[:9] + bytes([_GREY]) + header[10:]
    return [(name, grey_header), *(chunk for chunk in rest if chunk[0] != b"PLTE")]


def _metadata_chunks(image: Image) -> Iterator[Chunk]:
    if image.icc_profile:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(image.icc_profile)
    if image.dpi:
        per_metre = (min(round(dpi / METRES_PER_INCH), 2**31 - 1) for dpi in image.dpi)
        yield b"pHYs", struct.pack(">IIB", *per_metre, 1)
