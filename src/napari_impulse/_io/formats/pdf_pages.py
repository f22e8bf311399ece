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

PDFIUM = threading.RLock()
"""PDFium may be used by only one thread at a time."""

Key = tuple[int, int, bytes]
"""Tells one image in both libraries: its width, its height and a digest of its stream."""

_POINTS_PER_INCH = 72
_LEAST_COVER = 0.5

# pypdf logs each flaw that it works around, which Python would print for want of a handler.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Placed:
    page: int
    key: Key
    dpi: tuple[float, float]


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


def image_streams(document: Any) -> dict[Key, list[Any]]:
    streams: dict[Key, list[Any]] = {}
    waiting, seen = list(document.pages), set()
    while waiting:
        listed = entry(entry(waiting.pop(), "/Resources", {}), "/XObject", {})
        for stream in (entry(listed, name) for name in listed):
            if not isinstance(stream, StreamObject) or id(stream) in seen:
                continue
            seen.add(id(stream))
            if entry(stream, "/Subtype") == "/Image":
                size = (int(entry(stream, side, 0)) for side in ("/Width", "/Height"))
                streams.setdefault(_key(*size, data=StreamObject.get_data(stream)), []).append(
                    stream
                )
            else:
                waiting.append(stream)
    return streams


def _key(*size: int, data: Any) -> Key:
    return size[0], size[1], hashlib.sha256(data).digest()


def scanned_images(path: Path) -> list[Placed]:
    """Those of each page that is mostly images, or shows no text beside them."""
    found = []
    with PDFIUM, pypdfium2.PdfDocument(path) as document:
        for number in range(len(document)):
            page = document[number]
            placed, area, has_text = [], 0.0, False
            for item, matrix in _drawn(page, None, pypdfium2.PdfMatrix()):
                if item.type == pdfium.FPDF_PAGEOBJ_TEXT:
                    mode = pdfium.FPDFTextObj_GetTextRenderMode(item)
                    has_text |= mode != pdfium.FPDF_TEXTRENDERMODE_INVISIBLE
                elif item.type == pdfium.FPDF_PAGEOBJ_IMAGE:
                    if not (covered := abs(matrix.a * matrix.d - matrix.b * matrix.c)):
                        continue
                    area += covered
                    width, height = item.get_px_size()
                    across = _POINTS_PER_INCH * width / math.hypot(matrix.a, matrix.b)
                    down = _POINTS_PER_INCH * height / math.hypot(matrix.c, matrix.d)
                    key = _key(width, height, data=item.get_data())
                    placed.append(Placed(number + 1, key, (round(across, 2), round(down, 2))))
            if not has_text or area >= _LEAST_COVER * math.prod(page.get_size()):
                found += placed
            page.close()
    return found


def _drawn(page: Any, form: Any, outer: Any) -> Iterator[tuple[Any, Any]]:
    """Each object, with the matrix that puts it on the page."""
    for item in page.get_objects(max_depth=1, form=form):
        if item.type == pdfium.FPDF_PAGEOBJ_FORM:
            yield from _drawn(page, item, item.get_matrix().multiply(outer))
        elif item.type in (pdfium.FPDF_PAGEOBJ_IMAGE, pdfium.FPDF_PAGEOBJ_TEXT):
            yield item, item.get_matrix().multiply(outer)
