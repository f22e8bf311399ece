"""Learn a block prior from clean pages."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.arrays import as_image, to_plane
from .._core.errors import ImpulseError
from .._core.layout import Layout, Planes
from .._core.progress import no_progress
from .._core.types import Array, Progress, Sliceable
from .._engine.tiling import BLOCK_SHAPE, grid
from .._methods.papers.block_prior.prior import BLOCK_SIZE, Prior


def train_prior(pages: Any, block_size: int = 4, *, progress: Progress | None = None) -> Prior:
    """Count the blocks of clean bilevel pages, for the ``block_prior`` method.

    This is equation 7 of Pyatykh and Hesser (2014). On each page, the rarer value is ink.

    Parameters
    ----------
    pages : array or list of arrays
        One page, a stack of pages, or a list of either, of any sizes. They should be free of
        noise, and of the kind and resolution of those to be cleaned.
    block_size : int
        The side of a block, from 2 to 5 pixels. Larger blocks need more pages and more time.
    progress : callable, optional
        Called with the pages done and the pages in all. Raise `Cancelled` in it to stop.

    Returns
    -------
    Prior

    Raises
    ------
    ImpulseError
        If a page has more than two values, or no block holds both ink and paper.

    Examples
    --------
    >>> import numpy as np
    >>> from napari_impulse import denoise
    >>> page = np.zeros((60, 60), bool)
    >>> page[10:50:8, 10:50] = True
    >>> noisy = page.copy()
    >>> noisy[18, 30] = False
    >>> result = denoise(noisy, "block_prior", prior=train_prior(page), flip_rate=0.05)
    >>> bool((result.image == page).all())
    True
    """
    size = BLOCK_SIZE.check(block_size)
    planes = _planes(pages)
    patterns, counts = np.empty(0, np.int64), np.empty(0, np.int64)
    report = progress or no_progress
    report(0, len(planes))
    for number, plane in enumerate(planes, 1):
        for codes in _blocks(plane, size, number):
            seen, times = np.unique(codes, return_counts=True)
            patterns, places = np.unique(np.append(patterns, seen), return_inverse=True)
            counts = np.bincount(places, np.append(counts, times)).astype(np.int64)
        report(number, len(planes))
    if not np.any((patterns > 0) & (patterns < 2 ** (size * size) - 1)):
        raise ImpulseError(
            f"There is nothing to learn: no block of {size} x {size} pixels holds ink and paper."
        )
    return Prior(size, patterns, counts)


def _planes(pages: Any) -> list[Sliceable]:
    planes: list[Sliceable] = []
    for item in pages if isinstance(pages, list | tuple | Iterator) else [pages]:
        source = as_image(item, "page")
        stack = Planes(source, Layout.of(source.shape))
        planes += [stack[index] for index in stack.layout.indices()]
    return planes


def _blocks(plane: Sliceable, size: int, number: int) -> Iterator[Array]:
    """The code of every block of a page, read a part at a time."""
    from .._engine.survey import survey_plane
    from .._kernels.patterns import block_codes, whole_blocks
    from .._kernels.polarity import Polarity

    survey = survey_plane(plane)
    if not (survey.two_valued or survey.constant):
        raise ImpulseError(f"Page {number} has more than two values: threshold it first.")
    polarity = Polarity.of(survey)
    for window in grid(plane.shape, BLOCK_SHAPE):
        overlapping = tuple(slice(part.start, part.stop + size - 1) for part in window)
        part = to_plane(plane[overlapping], survey.working_dtype)
        ink = polarity.ink_mask(part) & (not survey.constant)
        yield whole_blocks(block_codes(ink, size), np.isnan(part), size)
