"""HDF5 and NeXus. A result is a copy of its source in which only the image is written."""

import math
import posixpath
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..._core.arrays import OnDemand
from ..frames import band_keys
from ..image import FileProblem, Image, Spacing, named_array
from ..limits import Limits, within_limits
from ..problems import reading
from .selection import no_such_image, with_namesakes
from .units import in_unit

with suppress(ImportError):  # It adds the compressions that X-ray detectors use.
    import_module("hdf5plugin")

_VOXEL_SIZE = "element_size_um"
"""Along z, y and x, as Fiji and ilastik store it."""
_CHUNK_SIDE = 1024


@dataclass(frozen=True, eq=False)
class _Dataset(OnDemand):
    path: Path
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    elsewhere: bool
    """Whether its pixels lie in other files, which writing to it would change."""

    def __getitem__(self, key: Any) -> Any:
        with reading(self.path), h5py.File(self.path) as file:
            return file[self.name][key]


def read(path: Path, limits: Limits, notes: list[str], dataset: str | None = None) -> list[Image]:
    if not h5py.is_hdf5(path):
        raise FileProblem("does not hold HDF5 data")
    with h5py.File(path) as file:
        found = _images_in(file, "/", set())
        if dataset is not None and _is_image(file.get(dataset)):
            names = [posixpath.join("/", dataset)]
        elif dataset is None and found:
            names = with_namesakes(_evident(file, found), found, notes)
        else:
            raise no_such_image(dataset, found)
        return within_limits([_image(path, file, name, limits, notes) for name in names], limits)


def _is_image(node: Any) -> bool:
    numeric = isinstance(node, h5py.Dataset) and node.dtype.kind in "buif"
    return numeric and sum(size > 1 for size in node.shape or ()) > 1


def _images_in(group: Any, place: str, seen: set[Any]) -> list[str]:
    """Each by one of its names, however many links lead to it."""
    names = []
    for key in group:
        if (node := group.get(key)) is None or node in seen:
            continue
        seen.add(node)
        name = posixpath.join(place, key)
        if isinstance(node, h5py.Group):
            names += _images_in(node, name, seen)
        elif _is_image(node):
            names.append(name)
    return names


def _words(value: Any) -> list[str]:
    """An attribute as a list of names, in whichever way it was stored."""
    parts = [
        v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in np.ravel(value)
    ]
    return [word.strip() for part in parts for word in re.split("[:,]", part)]


def _evident(file: Any, names: Sequence[str]) -> str:
    """What NeXus or Data Exchange marks as the data; else the largest array."""
    group = file
    with suppress(KeyError, IndexError):
        for _ in range(2):  # From the root to an entry, and from there to its data.
            group = group[_words(group.attrs["default"])[0]]
    signals = set()
    for name in names:
        parent = file[posixpath.dirname(name)]
        marked = _words(parent.attrs.get("signal", [])) == [posixpath.basename(name)]
        if (
            marked
            or _words(file[name].attrs.get("signal", [])) == ["1"]
            or name == "/exchange/data"
        ):
            signals.add(name)
    default = [group.get(name) for name in _words(group.attrs.get("signal", []))]

    def rank(name: str) -> tuple[bool, bool, int, bool]:
        usual = posixpath.basename(name).lower() in ("data", "image", "images")
        return file[name] in default, name in signals, math.prod(file[name].shape), usual

    return max(names, key=rank)


def _image(path: Path, file: Any, name: str, limits: Limits, notes: list[str]) -> Image:
    stored = file[name]
    limits.check(stored.shape, streamed=limits.stream)
    limits.check(stored.chunks or ())
    _check_readable(stored)
    elsewhere = stored.file != file or stored.is_virtual or bool(stored.external)
    data = _Dataset(path.absolute(), name, stored.shape, stored.dtype, elsewhere)
    labels = stored.attrs.get("DIMENSION_LABELS", stored.attrs.get("axes", []))
    image = named_array(data, _words(labels), notes)
    sizes = zip("XYZ", np.ravel(stored.attrs.get(_VOXEL_SIZE, []))[::-1], strict=False)
    spacing = {axis: Spacing(float(size), "µm") for axis, size in sizes if size > 0}
    axes = "ZYX" if image.axes == "QYX" and "Z" in spacing else image.axes
    return replace(
        image,
        axes=axes,
        name=name,
        spacing={axis: step for axis, step in spacing.items() if axis in axes},
        native=data,
        native_only=("HDF5 attributes and other datasets",),
    )


def _check_readable(stored: Any) -> None:
    plan = stored.id.get_create_plist()
    for code, *_ in map(plan.get_filter, range(plan.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise FileProblem(
                f"uses compression {code}; pip install hdf5plugin adds the usual ones"
            )
    for source in stored.virtual_sources() if stored.is_virtual else ():
        # HDF5 would give the fill value in place of its pixels.
        if not (Path(stored.file.filename).parent / source.file_name).exists():
            raise FileProblem(f"has its pixels in {source.file_name}, which is missing")


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    if source := images[0].native:
        shutil.copyfile(source.path, path)
    with h5py.File(path, "r+" if source else "w") as file:
        for number, image in enumerate(images):
            own = source and not image.native.elsewhere
            if own:
                stored = file[image.native.name]
            elif source:
                stored = _in_place_of_link(file, image, notes)
            else:
                stored = _new_entry(file, f"entry{number + 1 if len(images) > 1 else ''}", image)
            for key in band_keys(image):
                band = image.data[key]
                if not (own and np.array_equal(band, stored[key], equal_nan=True)):
                    stored[key] = band
        if file.visititems_links(lambda _, link: isinstance(link, h5py.ExternalLink) or None):
            notes.append("It links to other files, which must lie beside it as before.")


def _new_dataset(group: Any, name: str, image: Image) -> Any:
    sizes = zip(image.data.shape, image.axes, strict=True)
    chunks = tuple(min(size, _CHUNK_SIDE) if axis in "YXS" else 1 for size, axis in sizes)
    shape, dtype = image.data.shape, image.data.dtype
    return group.create_dataset(name, shape, dtype, chunks=chunks, compression="gzip")


def _in_place_of_link(file: Any, image: Image, notes: list[str]) -> Any:
    """Writing through the link would change the original recording."""
    source: _Dataset = image.native
    folder, name = posixpath.split(source.name)
    with h5py.File(source.path) as old:
        if old[folder].file != old:
            raise FileProblem(f"{source.name} lies in {old[folder].file.filename}; clean that file")
        attributes = dict(old[source.name].attrs)
    del file[folder][name]
    stored = _new_dataset(file[folder], name, image)
    stored.attrs.update(attributes)
    notes.append("The image was linked from other files, and is now stored in this one.")
    return stored


def _new_entry(file: Any, name: str, image: Image) -> Any:
    file.attrs.setdefault("default", name)
    entry = file.create_group(name)
    entry.attrs.update(NX_class="NXentry", default="data")
    group = entry.create_group("data")
    group.attrs.update(NX_class="NXdata", signal="data")
    stored = _new_dataset(group, "data", image)
    for dimension, axis in zip(stored.dims, image.axes, strict=True):
        dimension.label = axis.lower() if axis in "TZCYXS" else ""
    sizes = [in_unit(image.spacing.get(axis), "µm") for axis in "ZYX"]
    if any(sizes):
        stored.attrs[_VOXEL_SIZE] = [size or 0 for size in sizes]
    return stored
