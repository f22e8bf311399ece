"""Scanned PDF. A result is its source with new streams for the images that changed."""

import shutil
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pypdf

from ..._core.types import Array, Window
from ..._engine.recent import Recent
from ..frames import Frames
from ..image import FileProblem, Image
from ..limits import Limits, within_limits
from .jpeg import SMEARED
from .pdf_pages import Key, entry, image_streams, open_document, scanned_images
from .pdf_scan import JPEG, Scan, Unsupported

_REMEMBERED_BYTES = 64 * 2**20


@dataclass(frozen=True, eq=False)
class _PageFrames(Frames):
    key: Key
    scan: Scan
    recent: Recent

    def read(self, frame: int, window: Window) -> Array:
        pixels = self.recent.get(self.key, self.scan.decode, lambda decoded: decoded.nbytes)
        return np.array(pixels.reshape(self.frame_shape)[window])


def _with_long_streams(path: Path) -> AbstractContextManager[Any]:
    """pypdf's own limit is less than one large scan."""
    return pypdf.apply_configuration(maximum_declared_stream_length=path.stat().st_size)


def read(path: Path, limits: Limits, notes: list[str]) -> list[Image]:
    images: dict[Key, Image] = {}
    recent = Recent(_REMEMBERED_BYTES)
    with _with_long_streams(path):
        streams = image_streams(open_document(path))
        for placed in scanned_images(path):
            if placed.key in images:
                continue
            limits.check(placed.key[:2])
            try:
                if placed.key not in streams:
                    raise Unsupported("it is written into the page's drawing commands")
                scan = Scan.of(streams[placed.key][0])
            except Unsupported as why:
                notes.append(f"An image on page {placed.page} is left as it is, because {why}.")
                continue
            limits.check(shape := scan.shape)
            notes += [SMEARED] * (scan.codec == JPEG)
            colour = len(shape) > 2
            data = _PageFrames(path.absolute(), shape, scan.dtype, colour, placed.key, scan, recent)
            few_bits = scan.dtype != bool and scan.bits < 8 and scan.palette is None
            images[placed.key] = Image(
                data,
                "YXS"[: len(shape)],
                white=2**scan.bits - 1 if few_bits else None,
                dpi=placed.dpi,
                name=f"Page {placed.page}",
                native=data,
                native_only=("text", "page layout", *["colour space"] * (scan.samples == 4)),
            )
    if not images:
        raise FileProblem(" ".join(["holds no scanned page that can be read.", *notes[:1]])[:-1])
    return within_limits(list(images.values()), limits)


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    source = images[0].native.path
    with _with_long_streams(source):
        old = open_document(source)
        new = pypdf.PdfWriter(clone_from=old, keep_initial_header=True)
        streams, changed = image_streams(new), False
        for image in images:
            page: _PageFrames = image.native
            if not np.array_equal(pixels := image.data[()], page[()]):
                changed = True
                notes += filter(None, [page.scan.encode_into(s, pixels) for s in streams[page.key]])
        if not changed:
            shutil.copyfile(source, path)
            return
        if entry(entry(old.root_object, "/AcroForm", {}), "/SigFlags"):
            notes.append("The document's digital signatures do not hold for the cleaned copy.")
        new.write(path)
