"""JPEG 2000, which is always written without loss."""

import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from ..image import FileProblem, Image
from ..limits import ReadLimits
from . import jpeg_2000_codec as codec
from .jpeg_2000_codec import Box, Header
from .pillow import METRES_PER_INCH

_BARE_SUFFIXES = (".j2k", ".j2c")
_READ_SPACES = (None, codec.SRGB, codec.GREY, codec.SYCC)
_METADATA_BOXES = (b"xml ", b"uuid", b"uinf", b"asoc", b"jp2i")
_LARGEST_TERM = 2**16 - 1
"""Of the fraction in which a resolution is stored."""


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    data = path.read_bytes()
    header = Header.of(data)
    limits.check((header.height, header.width, header.samples))
    if header.colour_space not in _READ_SPACES or (header.profile or b"")[16:20] == b"CMYK":
        raise FileProblem("has colours other than grey or RGB; convert it with opj_decompress")
    if header.alpha_channels not in ([], [header.samples - 1]):
        raise FileProblem("has alpha before its other channels; convert it with opj_decompress")
    pixels = codec.decode(data, header)
    pixels = pixels[..., 0] if header.samples == 1 else pixels
    if header.bits == header.samples == 1:
        pixels = pixels != 0
    narrow = pixels.dtype.kind == "u" and header.bits < 8 * pixels.itemsize
    if header.colour_space == codec.SYCC or header.box(b"pclr"):
        notes.append("Its palette or YCC colours were turned into plain values.")
    has_metadata = any(name in _METADATA_BOXES for name, _ in header.boxes)
    image = Image(
        pixels,
        "YXS"[: pixels.ndim],
        alpha=bool(header.alpha_channels),
        white=2**header.bits - 1 if narrow else None,
        dpi=_dpi(header),
        icc_profile=header.profile,
        native=header,
        native_only=("XML, Exif and other metadata",) if has_metadata else (),
    )
    return [image]


def _dpi(header: Header) -> tuple[float, float] | None:
    """That of the capture, or else that for display."""
    boxes = dict(codec.split_boxes(header.box(b"res ")))
    if not (body := boxes.get(b"resc") or boxes.get(b"resd")):
        return None
    *terms, row_exponent, column_exponent = struct.unpack(">4H2b", body)
    if not all(terms):
        return None
    down = terms[0] / terms[1] * 10.0**row_exponent * METRES_PER_INCH
    across = terms[2] / terms[3] * 10.0**column_exponent * METRES_PER_INCH
    return round(across, 6), round(down, 6)


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    (image,) = images
    old: Header | None = image.native
    pixels, bits = np.atleast_3d(image.data), 8 * image.data.itemsize
    if pixels.dtype == bool:
        pixels, bits = (pixels != 0).astype(np.uint8), 1
    stream = codec.encode(pixels, old.bits if old else (image.white or 0).bit_length() or bits)
    if old and not old.reversible:
        notes.append("Lossy JPEG 2000 was replaced by lossless, so the file is larger.")
    others = [box for box in old.boxes if box[0] in _METADATA_BOXES] if old else []
    if path.suffix.lower() not in _BARE_SUFFIXES:
        path.write_bytes(codec.as_jp2(stream, list(_description(image)), others))
        return
    path.write_bytes(stream)
    if others or image.dpi or image.icc_profile or image.alpha:
        notes.append("A bare codestream holds no resolution, profile or alpha; .jp2 does.")


def _description(image: Image) -> Iterator[Box]:
    old: Header | None = image.native
    colours = 3 if image.samples - image.alpha >= 3 else 1
    if image.icc_profile:
        yield b"colr", old.box(b"colr") if old else b"\2\0\0" + image.icc_profile
    else:
        yield codec.colour_box(codec.SRGB if colours == 3 else codec.GREY)
    if image.alpha:
        # Each channel's number, its kind, and the colour that it stands for.
        roles = [(n, 0, n + 1) if n < colours else (n, 65535, 65535) for n in range(image.samples)]
        roles[-1] = image.samples - 1, 1, 0
        yield b"cdef", len(roles).to_bytes(2) + np.array(roles, ">u2").tobytes()
    if old and old.box(b"res "):
        yield b"res ", old.box(b"res ")
    elif image.dpi:
        (*across, column_exponent), (*down, row_exponent) = map(_per_metre, image.dpi)
        body = struct.pack(">4H2b", *down, *across, row_exponent, column_exponent)
        yield b"res ", codec.join_boxes([(b"resc", body)])


def _per_metre(dpi: float) -> tuple[int, int, int]:
    """A numerator, a denominator and a power of ten. The fraction is below 1, so both fit."""
    exponent = int(np.log10(dpi / METRES_PER_INCH)) + 1
    fraction = Fraction(dpi / METRES_PER_INCH / 10.0**exponent).limit_denominator(_LARGEST_TERM)
    return fraction.numerator, fraction.denominator, exponent
