"""Read an image file of any supported format."""

from os import PathLike
from pathlib import Path

import numpy as np

from .._core.arrays import as_image
from .._core.errors import ImpulseError
from .._core.types import Mask
from .formats.table import format_to_read
from .image import FileProblem, ImageFile
from .limits import ReadLimits
from .problems import cause, reading


def read_image(
    path: str | PathLike[str],
    *,
    max_pixels: int | None = None,
    stream: bool = False,
    dataset: str | None = None,
) -> ImageFile:
    """Read a file's images and metadata, or raise an `ImpulseError` that names it.

    With `stream`, the pixels of a large file stay on disk until sliced, if its format allows.
    `dataset` names one array of a FITS or HDF5 file.
    """
    return _read(Path(path), ReadLimits(max_pixels, stream), dataset)


def read_outline(path: Path) -> ImageFile:
    """For a file's axes and metadata: no pixel is read if its format allows that."""
    return _read(path, ReadLimits(stream=True, whatever_the_size=True), None)


def _read(path: Path, limits: ReadLimits, dataset: str | None) -> ImageFile:
    notes: list[str] = []
    with reading(path):
        found = format_to_read(path, notes)
        if dataset is not None and not found.has_datasets:
            notes.append(f"--dataset does not apply to {found.name}.")
        chosen = {"dataset": dataset} if found.has_datasets else {}
        images = tuple(found.codec.read(path, limits, notes, **chosen))
        if not images or any(image.size == 0 for image in images):
            raise FileProblem("holds no pixels")
        try:
            for image in images:
                as_image(image.data)
        except ImpulseError as error:
            raise FileProblem(cause(error)) from error
    return ImageFile(path, found.name, images, tuple(dict.fromkeys(notes)))


def read_mask(path: str | PathLike[str], *, max_pixels: int | None = None) -> Mask:
    """Where an image is neither black nor transparent."""
    image = read_image(path, max_pixels=max_pixels).image
    mask: Mask = image.data != 0
    if "S" not in image.axes:
        return mask
    samples = np.moveaxis(mask, image.axes.index("S"), 0)
    return np.asarray(
        samples[:-1].any(axis=0) & samples[-1] if image.alpha else samples.any(axis=0)
    )
