"""Scanned PDF. A result is its source with new streams for the images that changed."""

import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pypdf

from ..._core.types import Array, Window
from ..._engine.recent import Recent
from ..frames import Frames
from ..image import FileProblem, Image
from ..limits import ReadLimits, within_limits
from .jpeg import SMEARED
from .pdf_joining import JoinedImage, PdfImage, join
from .pdf_pages import Key, Placed, Streams, entry, mask_of, open_document, scanned_pages
from .pdf_render import drawn_page
from .pdf_scan import JPEG, Scan

_REMEMBERED_BYTES = 64 * 2**20
_FINEST_DRAWING_DPI = 1200
_LEAST_LAYER = 0.01
"""A smaller share of the largest layer is a logo, whose resolution is not the page's."""


@dataclass(frozen=True, eq=False)
class _JoinedFrames(Frames):
    joined: JoinedImage
    page: int
    is_whole_page: bool
    """Whether the page shows this image through no mask, and nothing else."""
    recent: Recent

    def read(self, frame: int, window: Window) -> Array:
        pixels = self.recent.get(self.joined, self.joined.decode, lambda decoded: decoded.nbytes)
        return np.array(pixels.reshape(self.frame_shape)[window])


def _with_long_streams(path: Path) -> AbstractContextManager[Any]:
    """pypdf's own limit is less than one large scan."""
    return pypdf.apply_configuration(maximum_declared_stream_length=path.stat().st_size)


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    images, recent = [], Recent(_REMEMBERED_BYTES)
    with _with_long_streams(path):
        document = open_document(path)
        streams, pages = Streams(document), scanned_pages(path)
        lost = ["searchable text", "page layout"]
        if len(pages) < len(document.pages):
            lost.append("pages without a scan")
        for page, scanned in pages.items():
            pieces = list(_pieces(page, scanned.images, streams.on_page(page), limits, notes))
            layers = join(pieces)
            as_placed = [piece.placed for piece in pieces] == scanned.images
            is_whole = len(layers) == 1 and as_placed and not scanned.is_overprinted
            for number, joined in enumerate(layers, 1):
                limits.check(shape := joined.shape)
                dtype, colour = joined.pieces[0].scan.dtype, len(shape) > 2
                data = _JoinedFrames(
                    path.absolute(), shape, dtype, colour, joined, page, is_whole, recent
                )
                name = f"Page {page}" if len(layers) == 1 else f"Page {page} layer {number}"
                images.append(_image(data, name, lost))
    if not images:
        raise FileProblem(" ".join(["holds no scanned page that can be read.", *notes[:1]])[:-1])
    return within_limits(images, limits)


def _pieces(
    page: int,
    placed: Sequence[Placed],
    streams: dict[Key, list[Any]],
    limits: ReadLimits,
    notes: list[str],
) -> Iterator[PdfImage]:
    """What is to be cleaned. Of the upper layer of a compact scan, that is its mask: the ink."""
    for each in placed:
        limits.check(each.key[:2])
        try:
            if each.key not in streams:
                raise FileProblem("is written into the page's drawing commands")
            pieces = _pieces_at(each, streams[each.key], len(placed) > 1, notes)
        except FileProblem as why:
            notes.append(f"An image on page {page} is left as it is, because it {why}.")
            continue
        for piece in pieces:
            limits.check(piece.shape)
            notes += [SMEARED] * (piece.scan.codec == JPEG)
            yield piece


def _pieces_at(
    placed: Placed, streams: list[Any], is_layer: bool, notes: list[str]
) -> list[PdfImage]:
    """Several streams have one key if they differ only in their masks, as one ink's colour may."""
    masks = dict(filter(None, map(mask_of, streams)))
    scans = {key: Scan.of(mask) for key, mask in masks.items()}
    if is_layer and scans and all(scan.dtype == bool for scan in scans.values()):
        return [PdfImage(replace(placed, key=key), scan) for key, scan in scans.items()]
    if masks:
        notes.append("The mask through which an image is shown is left as it is.")
    return [PdfImage(replace(placed, is_masked=bool(masks)), Scan.of(streams[0]))]


def _image(data: _JoinedFrames, name: str, lost: Sequence[str]) -> Image:
    scan = data.joined.pieces[0].scan
    narrow = scan.dtype != bool and scan.white < np.iinfo(scan.dtype).max
    return Image(
        data,
        "YXS"[: len(data.shape)],
        white=scan.white if narrow else None,
        dpi=data.joined.dpi,
        name=name,
        native=data,
        native_only=tuple(lost),
    )


def write(path: Path, images: Sequence[Image], notes: list[str], *, exact: bool = False) -> None:
    """With `exact`, no image is compressed with loss, however large that makes it."""
    source = images[0].native.path
    with _with_long_streams(source):
        old = open_document(source)
        new = pypdf.PdfWriter(clone_from=old, keep_initial_header=True)
        streams, changed = Streams(new).everywhere(), False
        for key, scan, pixels in _changed_scans(images):
            changed = True
            notes += filter(None, [scan.encode_into(s, pixels, exact) for s in streams[key]])
        if not changed:
            shutil.copyfile(source, path)
            return
        if entry(entry(old.root_object, "/AcroForm", {}), "/SigFlags"):
            notes.append("The document's digital signatures do not hold for the cleaned copy.")
        new.write(path)


def _changed_scans(images: Sequence[Image]) -> Iterator[tuple[Key, Scan, Array]]:
    """An image that is drawn in several places gets the repairs of all of them."""
    uses = Counter(piece.placed.key for image in images for piece in image.native.joined.pieces)
    repaired: dict[Key, Array] = {}
    for image in images:
        joined, after = image.native.joined, image.data[()]
        parts = zip(
            joined.pieces, joined.cut(after), joined.cut(after != image.native[()]), strict=True
        )
        for piece, pixels, changed in parts:
            key = piece.placed.key
            if changed.any():
                before = repaired[key] if key in repaired else piece.scan.decode()
                repaired[key] = np.where(changed, pixels, before)
            uses[key] -= 1
            if not uses[key] and key in repaired:
                yield key, piece.scan, repaired.pop(key)


def needs_drawing(images: Sequence[Image]) -> bool:
    """Whether these images, in another format, would not look as their pages do."""
    return any(_must_be_drawn(image) for image in images)


def _must_be_drawn(image: Image) -> bool:
    return image.native is not None and (not image.native.is_whole_page or image.samples == 4)


def one_of_each_page(images: Sequence[Image]) -> list[Image]:
    """Stand-ins for what `as_pages` gives, to tell before the work whether a format holds it."""
    drawn = Image(np.zeros((1, 1, 3), np.uint8), "YXS")
    return list({i.native.page: drawn if _must_be_drawn(i) else i for i in images}.values())


def as_pages(images: Sequence[Image], scratch: Path, notes: list[str]) -> list[Image]:
    """One image for each page. Those that are drawn are read from a PDF made at `scratch`."""
    write(scratch, list(filter(_must_be_drawn, images)), [], exact=True)
    notes.append("Pages that show more than one plain image were drawn as a viewer shows them.")
    pages, recent = [], Recent(_REMEMBERED_BYTES)
    for page, group in groupby(images, lambda image: image.native.page):
        layers = list(group)
        if not _must_be_drawn(layers[0]):
            pages += layers
            continue
        drawn = drawn_page(scratch, page, _finest_dpi(layers), recent)
        pages.append(replace(drawn, native_only=layers[0].native_only))
    return pages


def _finest_dpi(layers: Sequence[Image]) -> float:
    least = _LEAST_LAYER * max(layer.size for layer in layers)
    finest = max(max(layer.dpi or ()) for layer in layers if layer.size >= least)
    return min(finest, _FINEST_DRAWING_DPI)
