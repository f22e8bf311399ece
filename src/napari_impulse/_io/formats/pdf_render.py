"""Draw the pages of a PDF that no single image shows."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2

from ..._core.types import Array, Window
from ..._engine.recent import Recent
from ..frames import Frames
from ..image import Image
from ..limits import ReadLimits
from .pdf_pages import PDFIUM, POINTS_PER_INCH

_ROUNDING = 1e-4
"""PDFium rounds a page's size up, so that an exact fit would gain a row and be resampled."""


@dataclass(frozen=True, eq=False)
class _Drawn(Frames):
    page: int
    scale: float
    recent: Recent

    def read(self, frame: int, window: Window) -> Array:
        def draw() -> Array:
            return _draw(self.path, self.page, self.scale)[..., : self.frame_shape[2]]

        return np.array(self.recent.get(self.page, draw, lambda pixels: pixels.nbytes)[window])


def _draw(path: Path, page: int, scale: float) -> Array:
    with PDFIUM, pypdfium2.PdfDocument(path) as document:
        bitmap = document[page - 1].render(scale, rev_byteorder=True, draw_annots=False)
        return np.array(bitmap.to_numpy())


def drawn_page(path: Path, page: int, dpi: float, recent: Recent) -> Image:
    """In colour if the page has any."""
    scale = dpi / POINTS_PER_INCH * (1 - _ROUNDING)
    with PDFIUM, pypdfium2.PdfDocument(path) as document:
        width, height = (math.ceil(side * scale) for side in document[page - 1].get_size())
    ReadLimits().check((height, width, 3))
    colour = bool(np.ptp(_draw(path, page, min(scale, 1))[..., :3], axis=2).any())
    shape = (height, width, 3) if colour else (height, width)
    data = _Drawn(path, shape, np.dtype(np.uint8), colour, page, scale, recent)
    return Image(data, "YXS"[: len(shape)], dpi=(dpi, dpi), name=f"Page {page}")
