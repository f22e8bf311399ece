"""HDF5 and NeXus. A result is a copy of its source in which only the image is written."""

import math
import posixpath
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..image import FileProblem, Image, Spacing, named_array
from ..limits import ReadLimits, within_limits
from .hdf5_dataset import Dataset, store
from .hdf5_links import links_to_other_files, missing_source, node_at
from .hdf5_survey import as_text, candidates_in, is_velox_image, words
from .selection import choose
from .units import in_unit

with suppress(ImportError):  # It adds the compressions that X-ray detectors use.
    import_module("hdf5plugin")

_VOXEL_SIZE = "element_size_um"
"""Along z, y and x, as Fiji and ilastik store it."""
_CHUNK_SIDE = 1024


def read(
    path: Path, limits: ReadLimits, notes: list[str], dataset: str | None = None
) -> list[Image]:
    if not h5py.is_hdf5(path):
        raise FileProblem("does not hold HDF5 data")
    with h5py.File(path) as file:
        if dataset is None and "ImarisVersion" in file.attrs:
            raise FileProblem("holds Imaris data; give it the suffix .ims")
        found = candidates_in(file)
        if dataset is not None and (node := node_at(file, dataset.encode())) is not None:
            # It may be named by way of a link to its group.
            dataset = next(
                (c.name for at, c in found.items() if node == node_at(file, at)), dataset
            )
        names = set(choose(list(found.values()), dataset, notes))
        addresses = [address for address, each in found.items() if each.name in names]
        return within_limits([_image(path, file, at, limits, notes) for at in addresses], limits)


def _image(path: Path, file: Any, address: bytes, limits: ReadLimits, notes: list[str]) -> Image:
    stored, name = file[address], as_text(address)
    check_readable(stored, notes)
    limits.check(stored.shape, streamed=limits.stream)
    limits.check(stored.chunks or ())
    labels = _axis_labels(file[posixpath.dirname(address)], stored, name)
    order = _plane_last(labels)
    data = Dataset(
        path.absolute(),
        address,
        order,
        tuple(stored.shape[axis] for axis in order),
        stored.chunks and tuple(stored.chunks[axis] for axis in order),
        stored.dtype,
        elsewhere=stored.file != file or stored.is_virtual or bool(stored.external),
    )
    image = named_array(data, [labels[axis] for axis in order], notes)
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


def _axis_labels(group: Any, stored: Any, name: str) -> list[str]:
    """One for each axis, which is empty if the file gives none."""
    stated = (
        ["y", "x", "t"] if is_velox_image(name) else [],
        words(stored, "DIMENSION_LABELS"),
        words(stored, "axes"),
        words(group, "axes"),
    )
    fitting = (labels for labels in stated if len(labels) == stored.ndim)
    return [label.lower() for label in next(fitting, [""] * stored.ndim)]


def _plane_last(labels: Sequence[str]) -> tuple[int, ...]:
    """An order of the axes, for arrays that have their frames or energies after y and x."""
    axes = range(len(labels))
    if not {"y", "x"} <= {*labels} or labels[-3:] in (["y", "x", "c"], ["y", "x", "s"]):
        return tuple(axes)
    return tuple(sorted(axes, key=lambda axis: labels[axis] in ("y", "x")))


def check_readable(stored: Any, notes: list[str]) -> None:
    """HDF5 gives its fill value in place of any pixels that are not there."""
    plan = stored.id.get_create_plist()
    for code, *_ in map(plan.get_filter, range(plan.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise FileProblem(
                f"uses compression {code}; pip install hdf5plugin adds the usual ones"
            )
    if missing := missing_source(stored):
        raise FileProblem(f"has its pixels in {missing}, which is missing")
    if stored.is_virtual or stored.external:
        return
    if not stored.id.get_storage_size():
        raise FileProblem(f"declares an image of shape {stored.shape}, but no pixel was written")
    if stored.chunks:
        counts = (math.ceil(n / step) for n, step in zip(stored.shape, stored.chunks, strict=True))
        if stored.id.get_num_chunks() < math.prod(counts):
            notes.append(f"Chunks that were never written are read as {stored.fillvalue}.")


def write(path: Path, images: Sequence[Image], notes: list[str]) -> None:
    if source := images[0].native:
        shutil.copyfile(source.path, path)
    with h5py.File(path, "r+" if source else "w") as file:
        for number, image in enumerate(images):
            own = bool(source) and not image.native.elsewhere
            if own:
                stored = file[image.native.address]
            elif source:
                stored = _in_place_of_link(file, image, notes)
            else:
                stored = _new_entry(file, f"entry{number + 1 if len(images) > 1 else ''}", image)
            order = image.native.order if source else range(len(image.axes))
            store(stored, image.data, order, only_changes=own)
        if links_to_other_files(file):
            notes.append("It links to other files, which must lie beside it as before.")


def _new_dataset(group: Any, name: bytes, image: Image, order: Sequence[int]) -> Any:
    sizes = zip(image.data.shape, image.axes, strict=True)
    chunks = [min(size, _CHUNK_SIDE) if axis in "YXS" else 1 for size, axis in sizes]
    stored_axes = np.argsort(order)
    return group.create_dataset(
        name,
        tuple(image.data.shape[axis] for axis in stored_axes),
        image.data.dtype,
        chunks=tuple(chunks[axis] for axis in stored_axes),
        compression="gzip",
    )


def _in_place_of_link(file: Any, image: Image, notes: list[str]) -> Any:
    """Writing through the link would change the original recording."""
    source: Dataset = image.native
    folder, name = posixpath.split(source.address)
    with h5py.File(source.path) as old:
        if old[folder].file != old:
            raise FileProblem(f"{image.name} lies in {old[folder].file.filename}; clean that file")
        attributes = dict(old[source.address].attrs)
    del file[folder][name]
    stored = _new_dataset(file[folder], name, image, source.order)
    stored.attrs.update(attributes)
    notes.append("The image was linked from other files, and is now stored in this one.")
    return stored


def _new_entry(file: Any, name: str, image: Image) -> Any:
    file.attrs.setdefault("default", name)
    entry = file.create_group(name)
    entry.attrs.update(NX_class="NXentry", default="data")
    group = entry.create_group("data")
    group.attrs.update(NX_class="NXdata", signal="data")
    stored = _new_dataset(group, b"data", image, range(len(image.axes)))
    for dimension, axis in zip(stored.dims, image.axes, strict=True):
        dimension.label = axis.lower() if axis in "TZCYXS" else ""
    sizes = [in_unit(image.spacing.get(axis), "µm") for axis in "ZYX"]
    if any(sizes):
        stored.attrs[_VOXEL_SIZE] = [size or 0 for size in sizes]
    return stored
