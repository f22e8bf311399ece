"""Find the images of a PDF's scanned pages. PDFium draws pages, and pypdf edits the file."""

import hashlib
import logging
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pypdf
import pypdfium2
from pypdf.generic import StreamObject
from pypdfium2 import raw as pdfium

from ..image import FileProblem
from ..orientation import TURNS

PDFIUM = threading.RLock()
"""PDFium may be used by only one thread at a time."""

Key = tuple[int, int, bytes]
"""Tells one image in both libraries: its width, its height and a digest of its stream."""

POINTS_PER_INCH = 72
_LEAST_COVER = 0.5
_ORIENTATIONS = {turn: number for number, turn in TURNS.items()}

# pypdf logs each flaw that it works around, which Python would print for want of a handler.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Placed:
    """An image on a page, as the page is seen."""

    key: Key
    extent: tuple[tuple[float, float], tuple[float, float]]
    """Its top and bottom, and its left and right, in inches."""
    orientation: int
    is_masked: bool = False
    """Only compared: an image that is shown through a mask is not the whole of its page."""

    @property
    def is_transposed(self) -> bool:
        return TURNS[self.orientation][0]


@dataclass(frozen=True)
class ScannedPage:
    images: list[Placed]
    is_overprinted: bool
    """Whether type or drawings can be seen on top of its images."""


def open_document(path: Path) -> pypdf.PdfReader:
    with path.open("rb") as file:
        if b"%PDF-" not in file.read(1024):
            raise FileProblem("does not hold PDF data")
    try:
        document = pypdf.PdfReader(path)
    except pypdf.errors.DependencyError:  # It tries the empty password, with a cipher it lacks.
        document = None
    if document is None or document.is_encrypted:
        raise FileProblem("is encrypted; save a copy without its password or restrictions")
    return document


def entry(holder: Any, name: str, default: Any = None) -> Any:
    """A dictionary's value, followed if it is a reference."""
    value = holder[name] if name in holder else None  # noqa: SIM401 (get does not follow it)
    return default if value is None or isinstance(value, pypdf.generic.NullObject) else value


class Streams:
    """A document's images, and their masks, by key."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._keys: dict[int, Key] = {}  # Each page may list the images of all.

    def on_page(self, page: int) -> dict[Key, list[Any]]:
        return self._below([self._document.pages[page - 1]])

    def everywhere(self) -> dict[Key, list[Any]]:
        streams = self._below(list(self._document.pages))
        images = [stream for alike in streams.values() for stream in alike]
        for key, mask in filter(None, map(mask_of, images)):
            if not any(mask is known for known in streams.setdefault(key, [])):
                streams[key].append(mask)
        return streams

    def _below(self, waiting: list[Any]) -> dict[Key, list[Any]]:
        streams: dict[Key, list[Any]] = {}
        seen = set()
        while waiting:
            listed = entry(entry(waiting.pop(), "/Resources", {}), "/XObject", {})
            for stream in (entry(listed, name) for name in listed):
                if not isinstance(stream, StreamObject) or id(stream) in seen:
                    continue
                seen.add(id(stream))
                if entry(stream, "/Subtype") != "/Image":
                    waiting.append(stream)
                    continue
                if id(stream) not in self._keys:
                    self._keys[id(stream)] = _key_of(stream)
                streams.setdefault(self._keys[id(stream)], []).append(stream)
        return streams


def mask_of(stream: Any) -> tuple[Key, Any] | None:
    mask = entry(stream, "/SMask", entry(stream, "/Mask"))
    return (_key_of(mask), mask) if isinstance(mask, StreamObject) else None


def _key_of(stream: Any) -> Key:
    size = (int(entry(stream, side, 0)) for side in ("/Width", "/Height"))
    return _key(*size, data=StreamObject.get_data(stream))


def _key(*size: int, data: Any) -> Key:
    return size[0], size[1], hashlib.sha256(data).digest()


def scanned_pages(path: Path) -> dict[int, ScannedPage]:
    """Each page that is mostly images, or shows no text beside them, from page 1."""
    found = {}
    with PDFIUM, pypdfium2.PdfDocument(path) as document:
        for number in range(len(document)):
            page = document[number]
            placed: list[Placed] = []
            area, has_text, overprinted = 0.0, False, False
            # PDF's y runs upwards, and its pages are turned clockwise.
            as_seen = pypdfium2.PdfMatrix().rotate(page.get_rotation()).scale(1, -1)
            for item, matrix in _drawn(page, None, as_seen):
                if item.type != pdfium.FPDF_PAGEOBJ_IMAGE:
                    has_text |= item.type == pdfium.FPDF_PAGEOBJ_TEXT
                    overprinted |= bool(placed)
                elif covered := abs(matrix.a * matrix.d - matrix.b * matrix.c):
                    area += covered
                    placed.append(_placed(_key(*item.get_px_size(), data=item.get_data()), matrix))
            if placed and (not has_text or area >= _LEAST_COVER * math.prod(page.get_size())):
                found[number + 1] = ScannedPage(placed, overprinted)
            page.close()
    return found


def _placed(key: Key, matrix: Any) -> Placed:
    """The matrix takes a unit square, with the image's first row at 1, to the page as it is seen.

    An image that is drawn askew counts as straight, about its centre.
    """
    along_row, down_column = (matrix.b, matrix.a), (-matrix.d, -matrix.c)
    transposed = abs(along_row[0]) > abs(along_row[1])
    down, across = (along_row, down_column) if transposed else (down_column, along_row)
    turn = transposed, 1 if down[0] > 0 else -1, 1 if across[1] > 0 else -1
    x, y = (place / POINTS_PER_INCH for place in matrix.on_point(0.5, 0.5))
    height, width = (math.hypot(*side) / POINTS_PER_INCH for side in (down, across))
    extent = (y - height / 2, y + height / 2), (x - width / 2, x + width / 2)
    return Placed(key, extent, _ORIENTATIONS[turn])


def _drawn(page: Any, form: Any, outer: Any) -> Iterator[tuple[Any, Any]]:
    """Each object that shows, with the matrix that puts it on the page."""
    for item in page.get_objects(max_depth=1, form=form):
        if item.type == pdfium.FPDF_PAGEOBJ_FORM:
            yield from _drawn(page, item, item.get_matrix().multiply(outer))
        elif not _is_hidden_text(item):
            yield item, item.get_matrix().multiply(outer)


def _is_hidden_text(item: Any) -> bool:
    if item.type != pdfium.FPDF_PAGEOBJ_TEXT:
        return False
    return bool(pdfium.FPDFTextObj_GetTextRenderMode(item) == pdfium.FPDF_TEXTRENDERMODE_INVISIBLE)
