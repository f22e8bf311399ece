"""Clean one file into another."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._api.audit import Audit
from .._api.changes import ChangeList
from .._api.history import Observers, read_pieces, show_planes
from .._api.prepare import Prepared, prepare
from .._core.arrays import is_lazy
from .._core.classes import UNTOUCHED
from .._core.errors import ImpulseError
from .._core.layout import Layout
from .._core.progress import share
from .._core.types import Array, Progress
from .._engine.in_memory import run_in_memory
from .._engine.streaming import Observer, active_client, stream
from .._io.disk_space import check_room
from .._io.formats.table import format_to_write
from .._io.image import ChannelChoice, Image, ImageFile
from .._io.limits import ReadLimits
from .._io.problems import naming
from .._io.read import read_image
from .._io.write import Destination, filling, map_of
from .parts import ImagePart, parts_of
from .report import CleanedPart, FileReport


@dataclass(frozen=True)
class BatchSettings:
    method: str
    params: Mapping[str, Any]
    channel_axis: ChannelChoice = None
    max_pixels: int | None = None
    dataset: str | None = None


def clean_file(
    source: Path,
    output: Destination,
    noise_map: Destination | None,
    changes: Destination | None,
    settings: BatchSettings,
    progress: Progress,
) -> FileReport:
    target = format_to_write(output[0])
    file = read_image(
        source, max_pixels=settings.max_pixels, stream=not target.dtypes, dataset=settings.dataset
    )
    given = {name: value for name, value in settings.params.items() if value is not None}
    notes, cleaned, tables = list(file.notes), [], []
    with _naming_once(file):
        parts = [
            (number, part)
            for number, image in enumerate(file.images)
            # An axis that the user names is one of the whole image.
            for part in parts_of(
                image, settings.channel_axis, given, by_channel="axis" not in given
            )
        ]
    with ExitStack() as writing:
        images = writing.enter_context(filling(output[1], output[0], file, notes))
        maps: Sequence[Any] = []
        if noise_map:
            with naming(output[0]):
                both = (file, target), (map_of(file), format_to_write(noise_map[0]))
                check_room(output[1].parent, both)
            maps = writing.enter_context(filling(noise_map[1], noise_map[0], map_of(file), []))
        for done, (number, part) in enumerate(parts):
            image, step = file.images[number], share(progress, done, len(parts))
            result, marks = part.of(images[number]), part.of(maps[number]) if maps else None
            notes += filter(None, [_alpha_note(image, part)])
            if part.is_alpha:
                _copy(part.of(image.data), result, marks, step)
                continue
            with _naming_once(file):
                call = _prepare(file, image, part, settings, given)
                audit, listed = Audit(call.planes, call.noise), ChangeList()
                _run(call, result, marks, step, Observers(audit, listed) if changes else audit)
            cleaned.append(CleanedPart(_name(file, number, part), bool(part.channel), call, audit))
            tables.append((number, part.layout, part.in_image(listed.table(), call.job.layout)))
    if changes:
        from .change_table import write_file_changes  # It loads dask.

        write_file_changes(changes[1], file, tables)
    return FileReport.of(cleaned, sum(image.size for image in file.images), notes)


def _name(file: ImageFile, number: int, part: ImagePart) -> str:
    image = file.images[number].name or f"Image {number + 1}"
    return f"{image} {part.name}".strip() if len(file.images) > 1 else part.name


def _alpha_note(image: Image, part: ImagePart) -> str:
    """Some writers call the last plane of any stack of four alpha. Ordinary RGBA needs no note."""
    if image.axes.endswith("S") or not (image.alpha and part.layout.alpha):
        return ""
    return (
        f"Plane {image.samples} of {image.samples} is marked as alpha and was left as it is; "
        "--no-alpha cleans it too."
    )


@contextmanager
def _naming_once(file: ImageFile) -> Iterator[None]:
    try:
        yield
    except ImpulseError as error:
        if str(error).startswith((f"{file.path}:", f"{file.path.absolute()}:")):
            raise
        raise ImpulseError(f"{file.path}: {error}") from None


def _prepare(
    file: ImageFile,
    image: Image,
    part: ImagePart,
    settings: BatchSettings,
    given: Mapping[str, Any],
) -> Prepared:
    # One batch may hold both colour and grey files.
    params = {**given, "alpha": None if part.channel_axis is None else part.layout.alpha}
    if "protect" in params:
        params["protect"] = part.mask_for(params["protect"])
    call = prepare(part.of(image.data), settings.method, part.channel_axis, params)
    if call.job.whole_planes:
        with naming(file.path):
            ReadLimits(settings.max_pixels).check(call.job.layout.plane_shape)
    return call


def _copy(source: Any, image: Any, noise_map: Any, progress: Progress) -> None:
    layout = Layout.of(source.shape)
    for index, window, (pixels,) in read_pieces(layout, progress, source):
        image[layout.key(index, window)] = pixels
        if noise_map is not None:
            noise_map[layout.key(index, window)] = np.full(pixels.shape, UNTOUCHED, np.uint8)


def _run(
    call: Prepared, image: Any, noise_map: Any, progress: Progress, observer: Observer
) -> None:
    """Fill the arrays with the results, and show the observer what changed."""

    def receive(key: Any, cleaned: Array, found: Array) -> None:
        image[key] = cleaned
        if noise_map is not None:
            noise_map[key] = found

    source = call.planes.source
    if is_lazy(source) or active_client():
        stream(call.job, source, receive, progress, observer)
    else:
        before = np.asarray(source)
        after, found = run_in_memory(call.job, before, progress, observer.remarks)
        show_planes(observer, call.job.layout, before, after, found)
        receive(slice(None), after, found)
