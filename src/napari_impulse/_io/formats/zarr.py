"""Zarr arrays and OME-Zarr images, in versions 2 and 3 of Zarr."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import zarr

from ..._core.arrays import OnDemand
from ..._core.types import Array
from ..image import FileProblem, Image, named_array
from ..limits import ReadLimits, within_limits
from ..problems import reading
from . import ome_zarr
from .table import is_zarr

_CHUNK_SIDE = 1024


@dataclass(frozen=True)
class ZarrDetails:
    root: Any
    """The array, or the group of an OME-Zarr image."""
    path: Path
    levels: tuple[str, ...] = ()
    series: str = ""
    """Its folder in a store of several images."""


@dataclass(frozen=True)
class _Streamed(OnDemand):
    """A zarr array whose read errors name its file."""

    path: Path
    array: Any

    @property
    def shape(self) -> Any:
        return self.array.shape

    @property
    def dtype(self) -> Any:
        return self.array.dtype

    def __getitem__(self, key: Any) -> Any:
        with reading(self.path):
            return self.array[key]


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    root: Any = zarr.open(path.absolute(), mode="r")
    series = ome_zarr.series_paths(root) if isinstance(root, zarr.Group) else []
    nodes = {name: root[name] for name in series} or {"": root}
    return within_limits(
        [_image(path, node, name, limits, notes) for name, node in nodes.items()], limits
    )


def _image(path: Path, root: Any, series: str, limits: ReadLimits, notes: list[str]) -> Image:
    attributes, is_ome = root.attrs.asdict(), isinstance(root, zarr.Group)
    if is_ome:
        multiscale = _only_multiscale(root)
        levels = tuple(dataset["path"] for dataset in multiscale["datasets"])
        array, names = root[levels[0]], ome_zarr.axis_names(multiscale)
    else:
        array, levels = root, ()
        by_xarray = attributes.get("_ARRAY_DIMENSIONS", [])
        names = getattr(array.metadata, "dimension_names", None) or by_xarray
    limits.check(array.shape, streamed=limits.stream)
    limits.check(array.chunks)
    data = _Streamed(path, array)
    image = named_array(data, names, notes)
    present = {
        "attributes": set(attributes) - {"_ARRAY_DIMENSIONS"} and not is_ome,
        "OME metadata": is_ome,
        "pyramid levels": len(levels) > 1,
        "labels": is_ome and "labels" in root,
    }
    return replace(
        image,
        smaller_levels=tuple(_Streamed(path, root[name]) for name in levels[1:]),
        ome=is_ome,
        native=ZarrDetails(root, path, levels, series),
        native_only=tuple(name for name, there in present.items() if there),
        **(ome_zarr.calibration(attributes, image.axes) if is_ome else {}),
    )


def _only_multiscale(group: Any) -> Any:
    found = ome_zarr.multiscales(group.attrs.asdict())
    if len(found) != 1:
        members = ", ".join(sorted(group)[:5]) or "it has none"
        raise FileProblem(f"is a Zarr group, not one image; name a folder in it ({members})")
    return found[0]


@dataclass(frozen=True)
class _Reordered:
    """Assigns to an array whose axes are those of the values in another order."""

    array: Any
    order: Sequence[int]

    def __setitem__(self, key: Any, values: Array) -> None:
        parts = key if isinstance(key, tuple) else (key,)
        parts += (slice(None),) * (len(self.order) - len(parts))
        kept = [axis for axis in self.order if isinstance(parts[axis], slice)]
        moved = values.transpose([sorted(kept).index(axis) for axis in kept])
        self.array[tuple(parts[axis] for axis in self.order)] = moved


@contextmanager
def allocate(path: Path, images: Sequence[Image], notes: list[str]) -> Iterator[list[Any]]:
    details: ZarrDetails | None = images[0].native
    several = len(images) > 1 or bool(details and details.series)
    if several and details:
        _group_like(zarr.open_group(details.path.absolute(), mode="r"), path)
    elif several:
        zarr.create_group(path, attributes=ome_zarr.describe_collection())
    if details:
        with ExitStack() as stack:
            yield [stack.enter_context(_like_before(path / i.native.series, i)) for i in images]
    elif several:
        yield [_new_ome_image(path / str(number), image) for number, image in enumerate(images)]
    else:
        yield [(_new_ome_image if images[0].ome else _new_array)(path, images[0])]
    if several and details:
        _copy_other_members(details.path, path)
    if not is_zarr(path):  # Zarr makes a deleted folder again without a word.
        raise FileProblem("was not written, because its unfinished copy was deleted")


@contextmanager
def _like_before(path: Path, image: Image) -> Iterator[Any]:
    details: ZarrDetails = image.native
    if not details.levels:
        yield _array_like(details.root, path, image.axes)
        return
    _group_like(details.root, path)
    levels = [_array_like(details.root[name], path, image.axes, name) for name in details.levels]
    yield levels[0]
    for larger, level in pairwise(levels):
        ome_zarr.fill_level(level, larger)
    _copy_other_members(details.path / details.series, path)


def _group_like(old: Any, path: Path) -> None:
    zarr.create_group(path, zarr_format=old.metadata.zarr_format, attributes=old.attrs.asdict())


def _copy_other_members(old: Path, new: Path) -> None:
    for member in old.iterdir():
        if member.is_dir() and not (new / member.name).exists():
            shutil.copytree(member, new / member.name, symlinks=True)


def _chunks(shape: Sequence[int], axes: str) -> tuple[int, ...]:
    """Within one plane, so that no chunk is written twice."""
    return tuple(min(n, _CHUNK_SIDE) if a in "YX" else 1 for n, a in zip(shape, axes, strict=True))


def _array_like(old: Any, path: Path, axes: str, name: str | None = None) -> Any:
    version = old.metadata.zarr_format
    separator = "/" if version == 3 else old.metadata.dimension_separator
    return zarr.create_array(
        path,
        name=name,
        shape=old.shape,
        dtype=old.dtype,
        chunks=_chunks(old.shape, axes),
        compressors=old.compressors,
        fill_value=old.fill_value if old.fill_value is not None else 0,
        zarr_format=version,
        chunk_key_encoding={"name": "default" if version == 3 else "v2", "separator": separator},
        dimension_names=getattr(old.metadata, "dimension_names", None),
        attributes=old.attrs.asdict(),
    )


def _new_array(path: Path, image: Image) -> Any:
    shape = tuple(image.data.shape)
    return zarr.create_array(
        path,
        shape=shape,
        dtype=image.data.dtype.name,
        chunks=_chunks(shape, image.axes),
        dimension_names=[axis.lower() if axis in "TZCYXS" else None for axis in image.axes],
    )


def _new_ome_image(path: Path, image: Image) -> _Reordered:
    named = ome_zarr.standard_axes(image.axes)
    order = ome_zarr.standard_order(named)
    axes, shape = "".join(named[a] for a in order), tuple(image.data.shape[a] for a in order)
    array = zarr.create_group(path, attributes=ome_zarr.describe(image, axes)).create_array(
        "0",
        shape=shape,
        dtype=image.data.dtype.name,
        chunks=_chunks(shape, axes),
        dimension_names=list(axes.lower()),
    )
    return _Reordered(array, order)
