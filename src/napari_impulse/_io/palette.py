"""Between palette indices and the colours that are filtered."""

import numpy as np

from .._core.types import Array
from .image import FileProblem


def look_up(indices: Array, palette: Array) -> Array:
    """The colours of an image, from rows of RGB or RGBA. A palette of greys gives a grey image."""
    indices = (indices != 0).astype(np.uint8) if indices.dtype == bool else indices
    if indices.max(initial=0) >= len(palette):
        raise FileProblem("is damaged (a pixel has no colour in the palette)")
    colours: Array = _visible(palette)[indices]
    return colours[..., 0] if colours.shape[-1] == 1 else colours


def find_indices(data: Array, palette: Array) -> Array | None:
    """The reverse of `look_up`; None if the palette lacks one of the colours."""
    entries = _visible(palette)
    known = _keys(entries)
    wanted = _keys(data[..., None] if entries.shape[1] == 1 else data)
    order: Array = np.argsort(known, kind="stable").astype("u1" if len(known) <= 256 else "u2")
    indices: Array = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return indices if np.array_equal(known[indices], wanted) else None


def _visible(palette: Array) -> Array:
    grey = np.all(palette[:, :3] == palette[:, :1])
    return palette[:, [0, *range(3, palette.shape[1])]] if grey else palette


def _keys(colours: Array) -> Array:
    """One number for each colour."""
    keys = np.zeros(colours.shape[:-1], f"u{4 * colours.itemsize}")
    for channel in np.moveaxis(colours, -1, 0):
        keys <<= 8 * colours.itemsize
        keys |= channel
    return keys
