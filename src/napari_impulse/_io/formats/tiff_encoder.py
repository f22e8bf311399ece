"""Encode a TIFF's strips or tiles a band of rows at a time, however large the page."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import imagecodecs
import numpy as np
import PIL.Image
from PIL.TiffImagePlugin import STRIPBYTECOUNTS, STRIPOFFSETS, TiffImageFile
from tifffile import COMPRESSION, PREDICTOR, TIFF

from ..._core.types import Array, Index, Sliceable
from ..._engine.tiling import grid
from ..frames import bands
from ..image import Image
from .tiff_details import TiffDetails, complement

_STRIP_BYTES = 2**18


@dataclass(frozen=True)
class Encoder:
    details: TiffDetails
    frame_shape: tuple[int, ...]
    """Rows, columns and interleaved samples."""
    segment_shape: tuple[int, int]
    dtype: np.dtype[Any]
    bits: int
    white: int | None
    predictor: int

    @classmethod
    def of(cls, image: Image, details: TiffDetails, byte_order: Any) -> "Encoder":
        shape, dtype = tuple(image.data.shape), image.data.dtype.newbyteorder(byte_order)
        height, width, samples = shape[-3:] if details.interleaved else (*shape[-2:], 1)
        full = 8 * dtype.itemsize
        bits = 1 if dtype.kind == "b" else details.index_bits or (image.white or 0).bit_length()
        bits = bits or full
        rows = min(height, math.ceil(8 * _STRIP_BYTES / (width * samples * bits)))
        predictor = PREDICTOR.FLOATINGPOINT if dtype.kind == "f" else PREDICTOR.HORIZONTAL
        predicts = details.predictor and bits == full and details.compression != COMPRESSION.NONE
        return cls(
            details,
            (height, width, samples),
            details.tile or (rows, width),
            dtype,
            bits,
            image.white,
            predictor if predicts and (dtype.kind == "f" or bits <= 32) else PREDICTOR.NONE,
        )

    def segments(self, data: Sliceable, pages: Sequence[Index]) -> Iterator[bytes]:
        planes = [(n,) for n in range(data.shape[-3])] if self.details.planar else [()]
        for frame in ((*page, *plane) for page in pages for plane in planes):
            for rows in bands(self.frame_shape, self.dtype, self.segment_shape[0]):
                band = data[(*frame, rows)].reshape(-1, *self.frame_shape[1:])
                for window in grid(band.shape, self.segment_shape):
                    yield self._encode(band[window])

    def _encode(self, segment: Array) -> bytes:
        if self.details.inverted:
            segment = complement(segment, self.white)
        if tile := self.details.tile:
            missing = (tile[0] - segment.shape[0], tile[1] - segment.shape[1], 0)
            segment = np.pad(segment, [(0, count) for count in missing])
        rows = len(segment)
        if self.details.compression == COMPRESSION.CCITTFAX4:
            return group_4(segment[..., 0] != 0)
        if self.bits == 1:
            stored = np.packbits(segment.reshape(rows, -1), axis=1)
        elif self.bits < 8 * self.dtype.itemsize:
            values = np.ascontiguousarray(segment, self.dtype.name)
            packed = imagecodecs.packints_encode(values, self.bits, runlen=values[0].size)
            stored = np.frombuffer(packed, np.uint8)
        else:
            stored = np.ascontiguousarray(segment, self.dtype)
            stored = TIFF.PREDICTORS[self.predictor](stored, axis=1)
        row_bytes = stored.reshape(rows, -1).view(np.uint8)
        if self.details.compression == COMPRESSION.NONE:
            return row_bytes.tobytes()
        return bytes(TIFF.COMPRESSORS[self.details.compression](row_bytes))


def group_4(bits: Array) -> bytes:
    """Only Pillow encodes it, so take the one strip out of a file that Pillow writes."""
    file = io.BytesIO()
    PIL.Image.fromarray(bits).save(file, "TIFF", compression="group4", strip_size=bits.size)
    file.seek(0)
    tags = TiffImageFile(file).tag_v2
    (start,), (size,) = tags[STRIPOFFSETS], tags[STRIPBYTECOUNTS]
    return file.getvalue()[start : start + size]
