"""FITS. A result is a copy of its source in which only the changed pixels are written."""

import gzip
import io
import math
import os
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits

from ..._core.arrays import OnDemand
from ..._core.atomic import scratch_path
from ..._core.types import Array
from ..frames import Converted, RawFrames, band_keys
from ..image import FileProblem, Image
from ..limits import ReadLimits, within_limits
from .fits_checksum import update_checksums
from .fits_survey import candidates_in
from .selection import choose

_GZIP = b"\x1f\x8b"
_BLOCK = 2880
_EXTENSION_START = b"XTENSION"
_EXACT_COMPRESSION = ("RICE_1", "GZIP_1", "GZIP_2", "PLIO_1")


@dataclass(frozen=True)
class _Scaling:
    """Between the stored numbers and the values that they stand for."""

    stored: np.dtype[Any]
    scale: float
    zero: float
    blank: int | None

    @classmethod
    def of(cls, header: Any) -> "_Scaling":
        bits = header["BITPIX"]
        stored = np.dtype("u1" if bits == 8 else f">{'i' if bits > 0 else 'f'}{abs(bits) // 8}")
        blank = header.get("BLANK") if bits > 0 else None
        return cls(stored, header.get("BSCALE", 1), header.get("BZERO", 0), blank)

    @property
    def flips_sign(self) -> bool:
        """FITS has unsigned integers, and signed bytes, only by an offset of half their range."""
        offset = -128 if self.stored.kind == "u" else 2 ** (8 * self.stored.itemsize - 1)
        return self.stored.kind != "f" and (self.scale, self.zero) == (1, offset)

    @property
    def dtype(self) -> np.dtype[Any]:
        size = self.stored.itemsize
        if self.flips_sign:
            return np.dtype(f"{'i' if size == 1 else 'u'}{size}")
        if (self.scale, self.zero, self.blank) == (1, 0, None):
            return self.stored.newbyteorder("=")
        return np.result_type(self.stored, np.float32)

    def values(self, stored: Array) -> Array:
        values = stored.astype(self.dtype)
        if self.flips_sign:
            values += self.dtype.type(self.zero)
        elif (self.scale, self.zero) != (1, 0):
            values = values * self.scale + self.zero
        if self.blank is not None and self.dtype.kind == "f":
            values[stored == self.blank] = np.nan
        return values

    def numbers(self, values: Array) -> Array:
        if self.flips_sign:
            return np.asarray(values - self.dtype.type(self.zero)).astype(self.stored)
        if values.dtype.kind == "f":
            values = (values.astype(float) - self.zero) / self.scale
            if self.stored.kind != "f":
                limits = np.iinfo(self.stored)
                values = np.rint(np.nan_to_num(values, nan=self.blank or 0))
                values = values.clip(limits.min, limits.max)
        return values.astype(self.stored)


@dataclass(frozen=True)
class _Extension:
    path: Path
    number: int


@dataclass(frozen=True, eq=False)
class _Packed(OnDemand):
    """The stored numbers of a compressed extension, or of one in a compressed file."""

    extension: _Extension
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def __getitem__(self, key: Any) -> Array:
        with _opened(self.extension.path) as units:
            return np.array(units[self.extension.number].data[key])


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    # Real headers often bend the standard; that is neither reported nor mended.
    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        units = fits.open(file, memmap=False, do_not_scale_image_data=True)
        try:
            yield units
        finally:
            units.close(output_verify="ignore")


def read(
    path: Path, limits: ReadLimits, notes: list[str], dataset: str | None = None
) -> list[Image]:
    with _opened(path) as units:
        found = candidates_in(units)
        _check_complete(path, units)
        names = choose(list(found.values()), dataset and dataset.upper(), notes)
        numbers = [number for number, each in found.items() if each.name in names]
        lost = ("FITS header", "other extensions")[: 1 + (len(units) > len(numbers))]
        images = []
        for number, name in zip(numbers, names, strict=True):
            limits.check(units[number].shape, streamed=limits.stream)
            extension = _Extension(path.absolute(), number)
            scaling, stored = _Scaling.of(units[number].header), _stored(extension, units[number])
            limits = replace(limits, stream=limits.stream and isinstance(stored, RawFrames))
            data = Converted(stored, stored.shape, scaling.dtype, scaling.values)
            axes = "YX".rjust(len(data.shape), "Q")
            images.append(Image(data, axes, name=name, native=extension, native_only=lost))
    return within_limits(images, limits)


def _is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == _GZIP


def _unpacked(path: Path) -> Any:
    return gzip.open(path) if _is_gzipped(path) else path.open("rb")


def _check_complete(path: Path, units: Any) -> None:
    """astropy only warns of a file that ends early. Many writers leave off the last padding."""
    last = units[-1].fileinfo()
    end = last["datLoc"] + last["datSpan"]
    with _unpacked(path) as file:
        if end - file.seek(0, os.SEEK_END) >= _BLOCK:
            raise FileProblem("is truncated: it ends before its pixels do")
        file.seek(end)
        following = file.read(len(_EXTENSION_START))
    if following and _EXTENSION_START.startswith(following):
        raise FileProblem(f"is truncated or damaged in the header of extension {len(units)}")


def _stored(extension: _Extension, unit: Any) -> RawFrames | _Packed:
    shape, dtype = tuple(unit.shape), _Scaling.of(unit.header).stored
    if isinstance(unit, fits.CompImageHDU) or _is_gzipped(extension.path):
        return _Packed(extension, shape, dtype)
    return RawFrames.packed(extension.path, shape, dtype, False, unit.fileinfo()["datLoc"])


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    if path.suffix.lower() == ".gz":
        with scratch_path(path.with_suffix(".fits")) as plain:
            write(plain, images, notes)
            with (
                plain.open("rb") as old,
                path.open("wb") as new,
                gzip.GzipFile("", "wb", fileobj=new) as packed,
            ):
                shutil.copyfileobj(old, packed)
        return
    if images[0].native is None:
        _create(path, images)
    else:
        with _unpacked(images[0].native.path) as old, path.open("wb") as new:
            shutil.copyfileobj(old, new)
    for number, image in enumerate(images):
        _update(_Extension(path, image.native.number if image.native else number), image, notes)


def _update(extension: _Extension, image: Image, notes: list[str]) -> None:
    with _opened(extension.path) as units:
        unit = units[extension.number]
        scaling, stored = _Scaling.of(unit.header), _stored(extension, unit)
        summed = "CHECKSUM" in unit.header or "DATASUM" in unit.header
        header_start, data_start, size = map(unit.fileinfo().get, ("hdrLoc", "datLoc", "datSpan"))
    numbers = stored[()] if isinstance(stored, _Packed) else stored
    touched = False
    for key in band_keys(image):
        old, new = numbers[key], image.data[key]
        before = scaling.values(old)
        if (changed := (new != before) & ((new == new) | (before == before))).any():
            numbers[key], touched = np.where(changed, scaling.numbers(new), old), True
    if touched and numbers is not stored:
        with _opened(extension.path) as units:
            data = _compressed(units[extension.number], numbers, notes)
        _splice(extension.path, header_start, data_start + size, data)
    elif touched and summed:
        update_checksums(extension.path, header_start, data_start, size)


def _splice(path: Path, start: int, end: int, data: bytes) -> None:
    with path.open("rb+") as file:
        file.seek(end)
        rest = None if len(data) == end - start else file.read()
        file.seek(start)
        file.write(data)
        if rest is not None:
            file.write(rest)
            file.truncate()


def _compressed(old: Any, numbers: Any, notes: list[str]) -> bytes:
    exact = numbers.dtype.kind != "f" and old.compression_type in _EXACT_COMPRESSION
    if not exact:
        notes.append("The extension is now compressed without loss, and so may be larger.")
    kind = old.compression_type if exact else "GZIP_2"
    new = fits.CompImageHDU(numbers, old.header, compression_type=kind, quantize_level=0)
    for key in ("BSCALE", "BZERO", "BLANK"):  # astropy takes given data for unscaled.
        if key in old.header:
            new.header[key] = old.header[key]
    for key in ("CHECKSUM", "DATASUM"):
        new.header.remove(key, ignore_missing=True)
    fits.HDUList([fits.PrimaryHDU(), new]).writeto(file := io.BytesIO(), output_verify="ignore")
    return file.getvalue()[_BLOCK:]


def _create(path: Path, images: Sequence[Image]) -> None:
    with path.open("wb") as file:
        for number, image in enumerate(images):
            dtype = image.data.dtype
            if dtype.name in ("bool", "float16") or image.axes.endswith("S"):
                what = "colour" if image.axes.endswith("S") else dtype.name
                raise FileProblem(f"FITS cannot hold {what} values; use .tif")
            blank = np.broadcast_to(np.zeros((), dtype), image.data.shape)
            header = (fits.ImageHDU if number else fits.PrimaryHDU)(blank).header
            file.write(header.tostring().encode())
            file.seek(math.ceil(blank.nbytes / _BLOCK) * _BLOCK, 1)
            file.truncate()
