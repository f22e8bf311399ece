"""Put channels back into the file that they came from, or else into a new one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._core.errors import ImpulseError
from .._io.conversion import check_fits
from .._io.formats.jpeg import SMEARED
from .._io.formats.table import HDF5, MRC, PDF, TIFF, Format
from .._io.formats.tiff_spacing import describing_spacing
from .._io.formats.units import is_length
from .._io.image import FileProblem, Image, ImageFile
from .._io.patching import Patch, Patches
from .._io.read import read_image
from .._io.views import FileView, channel_views, find_view
from .boxes import sliceable
from .calibration import Calibration, calibrated, is_lost
from .cleaning import Cleaning
from .document import Channel, Document, stamp_of

_NEW = "napari"
"""Stands for the format of a file that is written afresh."""


@dataclass(frozen=True, eq=False)
class Part:
    """A channel as it is on screen."""

    channel: Channel
    cleaning: Cleaning | None = None
    calibration: Calibration | None = None
    """None if it has had no layer."""
    colour: str = "FFFFFF"
    pixels: Any = None
    """A layer's own, to be saved in place of the cleaning's."""

    @property
    def changed(self) -> bool:
        """Whether it may differ from the original."""
        cleaning = self.cleaning
        repaired = cleaning is not None and (cleaning.totals.pixels > 0 or not cleaning.complete)
        return repaired or self.pixels is not None

    def image(self) -> Any:
        if self.pixels is not None:
            return self.pixels
        return self.cleaning.image(lazy=True) if self.cleaning else self.channel.data


@dataclass(eq=False)
class Assembly:
    """A file, and where each part lies in it."""

    file: ImageFile
    places: list[tuple[Part, FileView]]
    warnings: list[str] = field(default_factory=list)
    """How it will differ from what is on screen."""

    def patches(self, *, of_maps: bool = False) -> Patches:
        found = defaultdict(list)
        for part, view in self.places:
            if of_maps and not part.cleaning:
                continue
            data = part.cleaning.noise_map(lazy=True) if part.cleaning and of_maps else part.image()
            patch = Patch((0,) * len(data.shape), sliceable(data))
            found[view.image].append(view.back(patch, self.file.images[view.image], is_map=of_maps))
        return found


def assemble(document: Document, parts: Sequence[Part], target: Format) -> Assembly:
    """A format that holds one image gets that of the first part."""
    assembly = _new_file(parts) if document.path is None else _old_file(document, parts)
    if "several images" not in target.holds and len(assembly.file.images) > 1:
        _keep_one_image(assembly, document, target)
    # Only another plugin's reader can have left a scale out that the file has.
    _calibrate(assembly, target, complete=document.file is not None or document.path is None)
    check_fits(assembly.file.images, assembly.file.format, target)
    if target is PDF and SMEARED in assembly.file.notes and any(part.changed for part in parts):
        assembly.warnings.append(
            "Its JPEG pages are compressed again where they were repaired, so their other pixels "
            "shift a little. TIFF keeps them exactly."
        )
    return assembly


def _old_file(document: Document, parts: Sequence[Part]) -> Assembly:
    path, file = document.path, document.file
    assert path is not None
    as_read = [(part, part.channel.view) for part in parts if part.channel.view]
    if file and stamp_of(path) == document.stamp:
        return Assembly(file, as_read)
    try:
        return _located(read_image(path, stream=True), parts)
    except (ImpulseError, FileProblem) as why:
        reason = str(why).removeprefix(f"{path}: ").removesuffix(".").partition("; ")[0]
        assembly = Assembly(_afresh(file), as_read) if file else _new_file(parts)
        rest = "The other metadata" if file else "The rest"
        assembly.warnings.append(f"{rest} of {path.name} cannot be saved with it ({reason}).")
        return assembly


def _located(file: ImageFile, parts: Sequence[Part]) -> Assembly:
    """Find the parts in a file that another reader opened, or that has changed since."""
    views: list[FileView] = []
    for part in parts:
        view = _view_in(file, part.channel, views)
        if view is None:
            raise FileProblem(f"{part.channel.name} is not found in it")
        if view in views:
            raise FileProblem("two layers are the same part of it")
        views.append(view)
    return Assembly(file, list(zip(parts, views, strict=True)))


def _view_in(file: ImageFile, channel: Channel, taken: Sequence[FileView]) -> FileView | None:
    view, data = channel.view, channel.data
    if view and view.image < len(file.images):
        image = file.images[view.image]
        same_kind = view.shape_in(image) == data.shape and image.data.dtype == data.dtype
        if same_kind and view.channel in [each.channel for each in channel_views(0, image)]:
            return view
    return find_view(file, sliceable(data), taken)


def _afresh(file: ImageFile) -> ImageFile:
    """Return the file without what only its own format could write back."""
    images = tuple(replace(image, native=None, palette=None) for image in file.images)
    return replace(file, format=_NEW, images=images)


def _keep_one_image(assembly: Assembly, document: Document, target: Format) -> None:
    first, number = assembly.places[0][0], assembly.places[0][1].image
    own = [(part, view) for part, view in assembly.places if view.image == number]
    name = document.scene_of(first.channel).name if document.file else first.channel.name
    assembly.warnings.append(
        f"{target.name} holds one image, so only {name} is saved, and not the other "
        f"{len(assembly.file.images) - 1:,}. TIFF holds them all."
    )
    assembly.file = replace(assembly.file, images=(assembly.file.images[number],))
    assembly.places = [(part, replace(view, image=0)) for part, view in own]


def _calibrate(assembly: Assembly, target: Format, *, complete: bool) -> None:
    """Give the file the scale of the layers, and warn of one that it will not have."""
    file, originals = assembly.file, assembly.file.images
    images = list(originals)
    scaled = [(part, view, part.calibration) for part, view in assembly.places if part.calibration]
    for _, view, wanted in scaled:  # Against the file's own, so that an edited scale prevails.
        old = originals[view.image]
        if (new := calibrated(old, view, wanted, complete=complete)) is not old:
            images[view.image] = new
    changed = images != list(file.images)
    if "pixel size" not in target.holds:
        if changed or (file.format != target.name and any(i.spacing for i in images)):
            assembly.warnings.append(f"{target.name} cannot hold the scale. TIFF can.")
        return
    if changed:
        same_axes = all(a.axes == b.axes for a, b in zip(images, file.images, strict=True))
        described = file.format == TIFF.name and same_axes and describing_spacing(images)
        file = replace(file, images=tuple(described or images))
        if not described and file.format == target.name:
            if lost := [each for image in images for each in image.native_only]:
                names = ", ".join(dict.fromkeys(lost))
                assembly.warnings.append(f"With the new scale, this is not kept: {names}.")
            file = _afresh(file)
        assembly.file = file
    if target in (HDF5, MRC) and file.format != target.name:  # These hold only lengths.
        images = [
            replace(i, spacing={a: step for a, step in i.spacing.items() if is_length(step.unit)})
            for i in images
        ]
    if wrong := [
        part.channel.name
        for part, view, wanted in scaled
        if is_lost(originals[view.image], images[view.image], view, wanted, complete=complete)
    ]:
        assembly.warnings.append(
            f"{wrong[0]} will open with another scale: the file has one for all its channels, "
            "in lengths and times."
        )


def _new_file(parts: Sequence[Part]) -> Assembly:
    """Parts that are alike become the channels of one image, and others an image each."""
    images = [_described(part) for part in parts]
    views = [FileView(number, tuple(range(len(image.axes)))) for number, image in enumerate(images)]
    first = images[0]
    alike = len({(i.data.shape, i.data.dtype, i.axes) for i in images}) == 1
    if len(images) > 1 and alike and first.channel_axis is None:
        at, shape = len(first.axes) - 2, first.data.shape
        merged = replace(
            first,
            data=_blank((*shape[:at], len(images), *shape[at:]), first.data.dtype),
            axes=f"{first.axes[:at]}CYX",
            name="",
            channel_names=tuple(part.channel.name for part in parts),
            channel_colours=tuple(part.colour for part in parts),
        )
        images, views = [merged], channel_views(0, merged)
    file = ImageFile(Path(parts[0].channel.name), _NEW, tuple(images))
    return Assembly(file, list(zip(parts, views, strict=True)))


def _blank(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
    return np.broadcast_to(np.zeros((), dtype), shape)


def _described(part: Part) -> Image:
    """Return an image with a part's axes, whose pixels the patches will give."""
    channel = part.channel
    letters = (
        part.calibration.letters() if part.calibration else "YX".rjust(len(channel.shape), "Q")
    )
    data = _blank(tuple(channel.data.shape), channel.data.dtype)
    alpha = channel.rgb and data.shape[-1] == 4
    return Image(data, letters + "S" * channel.rgb, alpha, name=channel.name)
