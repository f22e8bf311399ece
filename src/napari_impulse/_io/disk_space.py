"""Tell before the work whether a disk can hold its result."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from .formats.table import FITS, MRC, NPY, Format
from .image import NOISE_MAP, FileProblem, ImageFile
from .limits import ReadLimits


def _size_in_bytes(file: ImageFile) -> int:
    return sum(int(image.size * image.data.dtype.itemsize) for image in file.images)


def waits_on_disk(file: ImageFile, target: Format) -> bool:
    """Whether the result is gathered, uncompressed, in a scratch file before it is encoded."""
    streams = ReadLimits(stream=not target.dtypes).streams(_size_in_bytes(file))
    return streams and not target.in_place


def check_room(folder: Path, outputs: Sequence[tuple[ImageFile, Format]]) -> None:
    needed, free = sum(_bytes_needed(*output) for output in outputs), shutil.disk_usage(folder).free
    if needed > free:
        raise FileProblem(
            f"needs about {needed / 1e6:,.0f} MB while it is written, "
            f"but its disk has {free / 1e6:,.0f} MB free"
        )


def _bytes_needed(file: ImageFile, target: Format) -> int:
    size = _size_in_bytes(file)
    gathered = size if waits_on_disk(file, target) else 0
    if target in (NPY, MRC, FITS):
        return gathered + size
    # The result will compress about as well as its source did, and a noise map to next to nothing.
    has_source = file.format != NOISE_MAP and file.path.exists()
    return gathered + (min(size, _size_on_disk(file.path)) if has_source else 0)


def _size_on_disk(path: Path) -> int:
    return sum(part.stat().st_size for part in (path, *path.rglob("*")) if part.is_file())
