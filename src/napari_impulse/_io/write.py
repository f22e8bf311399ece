"""Write images in the format that a file's name asks for."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._core.atomic import atomic_path, scratch_path
from .._core.types import Array
from .conversion import check_fits, convert
from .disk_space import check_room, waits_on_disk
from .formats.table import PDF, format_to_write
from .frames import band_keys, blank_frames
from .image import NOISE_MAP, Image, ImageFile
from .problems import naming

Destination = tuple[Path, Path]
"""The name that a file is to have, and the scratch path to write it at."""


def write_image(path: Path, file: ImageFile) -> list[str]:
    """Save images that are in memory, atomically. Returns notes on what could not be kept."""
    notes: list[str] = []
    with atomic_path(path) as partial, filling(partial, path, file, notes) as arrays:
        for array, image in zip(arrays, file.images, strict=True):
            array[:] = image.data
    return notes


def map_of(file: ImageFile, maps: Sequence[Array] | None = None) -> ImageFile:
    """Noise maps that lie on a file's images. Without `maps`, only their shapes and dtypes."""
    blanks = [np.broadcast_to(np.uint8(0), image.data.shape) for image in file.images]
    images = tuple(
        Image(
            data,
            image.axes,
            spacing=image.spacing,
            dpi=image.dpi,
            orientation=image.orientation,
            channel_names=image.channel_names,
            name=image.name,
        )
        for image, data in zip(file.images, maps or blanks, strict=True)
    )
    return ImageFile(file.path, NOISE_MAP, images)


@contextmanager
def filling(partial: Path, path: Path, like: ImageFile, notes: list[str]) -> Iterator[list[Any]]:
    """Yield an array to assign to for each image of `like`, and save them in `partial`.

    Only the shapes and dtypes of `like` are used, and only the name of `path`.
    """
    with naming(path):
        target = format_to_write(path)
        codec = target.codec  # Now, so that a missing package is named before the work.
        if like.format == PDF.name and target is not PDF and PDF.codec.needs_drawing(like.images):
            with _filling_layers(partial, path, like, notes) as arrays:
                yield arrays
            return
        check_fits(like.images, like.format, target)
        check_room(partial.parent, [(like, target)])

        def converted(images: Sequence[Image]) -> list[Image]:
            return [convert(image, like.format, target, path, notes) for image in images]

        if target.in_place:
            with codec.allocate(partial, converted(like.images), notes) as arrays:
                yield arrays
            return
        with _gathering(path, like, waits_on_disk(like, target)) as filled:
            yield [image.data for image in filled]
            codec.write(partial, converted(filled), notes)


@contextmanager
def _filling_layers(
    partial: Path, path: Path, like: ImageFile, notes: list[str]
) -> Iterator[list[Any]]:
    """The layers of a PDF's pages are filled, and the pages that they make are saved."""
    check_fits(PDF.codec.one_of_each_page(like.images), like.format, format_to_write(path))
    check_room(partial.parent, [(like, PDF)])
    with _gathering(path, like, waits_on_disk(like, PDF)) as filled, scratch_path(path) as cleaned:
        yield [image.data for image in filled]
        pages = PDF.codec.as_pages(filled, cleaned, notes)
        with filling(partial, path, replace(like, images=tuple(pages)), notes) as arrays:
            for array, page in zip(arrays, pages, strict=True):
                for key in band_keys(page):
                    array[key] = page.data[key]


@contextmanager
def _gathering(path: Path, like: ImageFile, on_disk: bool) -> Iterator[list[Image]]:
    with ExitStack() as scratch:
        yield [replace(i, data=_room_for(i, path, scratch, on_disk)) for i in like.images]


def _room_for(image: Image, path: Path, scratch: ExitStack, on_disk: bool) -> Any:
    """Results come in any order and encoders want theirs, so a large one waits on disk."""
    shape, dtype = tuple(image.data.shape), image.data.dtype
    if not on_disk or image.palette is not None:
        return np.empty(shape, dtype)
    interleaved = getattr(image.data, "interleaved", image.axes.endswith("S"))
    return blank_frames(scratch.enter_context(scratch_path(path)), shape, dtype, interleaved)
