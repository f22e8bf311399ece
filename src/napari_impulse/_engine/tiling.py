"""The grid of tiles that local methods run on.

The grid depends only on the method and the plane's shape. A result therefore cannot depend on the
number of threads, on how a lazy array is chunked, or on which part of the plane a preview asks for.
"""

from collections.abc import Callable

from .._core.types import Array, Window

MAX_HALO = 160
"""The most context, in pixels, that a local filter may ask for around a tile."""

BLOCK_SHAPE = (2048, 2048)
"""How much of a huge plane is held in memory at once: a whole number of tiles."""

SAMPLE_SIDE = 1024
"""The side, in pixels, of the sample that a method is fitted to, unless it asks for another."""

TILE_SHAPE = (512, 1024)
"""Rows and columns of a tile, unless the method asks for one of the next two."""
WIDE_TILES = (512, 2048)
"""For a method with a wide halo, or so quick that the interpreter's share would show."""
SMALL_TILES = (512, 512)
"""For a method that holds so many arrays that their memory would be mapped afresh each time."""

_HUGE_PLANE_PIXELS = 4096 * 4096
"""Several larger planes, with their results and working copies, may not fit in memory."""
_SMALL_PLANE_PIXELS = 1024 * 1024
"""A plane up to this size has too few ordinary tiles for threads to share."""
_SMALL_PLANE_TILE_ROWS = 256
"""Such a plane gets lower tiles, although more of their work goes into halos."""
_CACHED_PIXELS = 512 * 512
"""A few float32 arrays of this size stay in the processor's cache."""
_STRIPE_BYTES = 8 * 2**20
"""One pass over less is too short to be worth handing to a thread."""
_BAND_ROWS_PER_HALO = 16
"""With bands this many times as high as their halo, at most an eighth of the work is repeated."""


def is_huge(shape: tuple[int, ...]) -> bool:
    """Return whether a lazy plane of this shape is read block by block, not whole."""
    return shape[0] * shape[1] > _HUGE_PLANE_PIXELS


def block_shape(plane_shape: tuple[int, int]) -> tuple[int, int]:
    """Return how much of a plane is held at once: all of it, unless it is huge."""
    return BLOCK_SHAPE if is_huge(plane_shape) else plane_shape


def grid(shape: tuple[int, ...], cell: tuple[int, int]) -> list[Window]:
    """Cut a plane into windows of at most `cell`, row by row."""
    return [
        (slice(top, min(top + cell[0], shape[0])), slice(left, min(left + cell[1], shape[1])))
        for top in range(0, shape[0], cell[0])
        for left in range(0, shape[1], cell[1])
    ]


def tiles(shape: tuple[int, ...], cell: tuple[int, int] = TILE_SHAPE) -> list[Window]:
    """Cut a plane into the tiles that a method runs on."""
    if shape[0] * shape[1] <= _SMALL_PLANE_PIXELS:
        cell = _SMALL_PLANE_TILE_ROWS, cell[1]
    return grid(shape, cell)


def bands(shape: tuple[int, ...], least_rows: int = 1) -> list[Window]:
    """Cut a plane into whole rows, as many at a time as stay in the cache."""
    rows = max(_CACHED_PIXELS // shape[1], least_rows, 1)
    return grid(shape, (rows, shape[1]))


def stripes(plane: Array) -> list[Window]:
    """Cut a plane into whole rows, as many at a time as are worth handing to a thread."""
    return bands(plane.shape, _STRIPE_BYTES // (plane.shape[1] * plane.itemsize))


def by_bands(step: Callable[..., Array], halo: int, *planes: Array, out: Array) -> Array:
    """Run a local step of a whole-plane filter band by band."""
    for band in bands(out.shape, _BAND_ROWS_PER_HALO * halo):
        window = grown(band, halo, out.shape)
        out[band] = step(*(plane[window] for plane in planes))[within(band, window)]
    return out


def grown(window: Window, margin: int, shape: tuple[int, ...]) -> Window:
    """Return a window with a margin on all sides, as far as a plane of this shape reaches."""
    rows, columns = (
        slice(max(part.start - margin, 0), min(part.stop + margin, size))
        for part, size in zip(window, shape, strict=True)
    )
    return rows, columns


def within(inner: Window, outer: Window) -> Window:
    """Return where `inner` lies in an array that holds `outer`."""
    rows, columns = (
        slice(part.start - origin.start, part.stop - origin.start)
        for part, origin in zip(inner, outer, strict=True)
    )
    return rows, columns


def shifted(window: Window, origin: Window) -> Window:
    """Return where a window of an array that holds `origin` lies in the plane: `within` undone."""
    rows, columns = (
        slice(part.start + offset.start, part.stop + offset.start)
        for part, offset in zip(window, origin, strict=True)
    )
    return rows, columns


def overlap(first: Window, second: Window) -> Window | None:
    """Return the intersection of two windows, or None if it is empty."""
    top, bottom = max(first[0].start, second[0].start), min(first[0].stop, second[0].stop)
    left, right = max(first[1].start, second[1].start), min(first[1].stop, second[1].stop)
    return (slice(top, bottom), slice(left, right)) if top < bottom and left < right else None


def shape_of(window: Window) -> tuple[int, int]:
    rows, columns = window
    return rows.stop - rows.start, columns.stop - columns.start
