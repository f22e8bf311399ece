"""Run a job lazily, as a dask graph over the same tiles as in memory.

An ordinary plane is one task, fed by the source's own graph. A huge plane is one task per block,
and each reads its own window: through the graph, every chunk would stay in memory from the
survey of the plane until its cleaning.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef

from .arrays import is_dask
from .engine import Cleaned, Job
from .layout import Layout, Planes
from .plan import Group
from .recent import Recent
from .survey import Survey
from .threads import serial
from .tiling import BLOCK_SHAPE, grid, is_huge, shape_of
from .types import Array, Index, Sliceable, Window

# A viewer asks for the image and its map separately, and for a new block at each pan.
_RECENT = Recent(limit=128 * 2**20)


@dataclass(frozen=True)
class _Call:
    """What the tasks of one lazy result share."""

    job: Job
    huge_planes: Planes | None
    token: str = field(default_factory=lambda: uuid4().hex)

    def clean_planes(self, group: Group, *chunks: Array) -> Sequence[Cleaned]:
        sources = [np.asarray(chunk).reshape(self.job.layout.plane_shape) for chunk in chunks]
        with serial():
            return _RECENT.get((self.token, group), lambda: self.job.clean(group, sources), _size)

    def survey(self, group: Group) -> Sequence[Survey]:
        return _RECENT.get(
            (self.token, group, "survey"),
            lambda: self.job.survey(self._sources(group)),
            lambda surveys: sum(4 * survey.stored_sample.nbytes for survey in surveys),
        )

    def clean_block(
        self, group: Group, block: Window, surveys: Sequence[Survey]
    ) -> Sequence[Cleaned]:
        key = (self.token, group, block[0].start, block[1].start)
        with serial():
            return _RECENT.get(
                key, lambda: self.job.clean(group, self._sources(group), surveys, block), _size
            )

    def copy_block(self, index: Index, block: Window) -> Array:
        assert self.huge_planes is not None
        return self.huge_planes[index][block]

    def _sources(self, group: Group) -> list[Sliceable]:
        assert self.huge_planes is not None
        return [self.huge_planes[index] for index in group.reads]


def _size(results: Sequence[Cleaned]) -> int:
    return sum(image.nbytes + noise_map.nbytes for image, noise_map in results)


def _pick(results: Sequence[Cleaned], plane: int, part: int, shape: tuple[int, ...]) -> Array:
    # A copy, so that writing to a computed chunk cannot reach the remembered one.
    return results[plane][part].reshape(shape).copy()


def _in_image_order(layout: Layout, index: Index, in_plane: Sequence[int]) -> tuple[int, ...]:
    by_axis = dict(zip(layout.index_axes + layout.plane_axes, (*index, *in_plane), strict=True))
    return tuple(by_axis[axis] for axis in range(len(layout.shape)))


def run_lazily(job: Job, source: Sliceable) -> tuple[da.Array, da.Array]:
    """The cleaned image and its noise map. Nothing is read until they are computed."""
    layout = job.layout
    if 0 in layout.shape:
        return da.empty(layout.shape, dtype=source.dtype), da.zeros(layout.shape, dtype=np.uint8)
    by_block = is_huge(layout.plane_shape) and not job.whole_planes
    cell = BLOCK_SHAPE if by_block else layout.plane_shape
    ones = (1,) * len(layout.index_axes)
    chunks = da.core.normalize_chunks(_in_image_order(layout, ones, cell), layout.shape)
    call = _Call(job, Planes(source, layout) if by_block else None)
    shared = TaskRef(f"impulse-call-{call.token}")
    tasks: dict[Any, Any] = {shared.key: DataNode(shared.key, call)}
    names = (f"impulse-image-{call.token}", f"impulse-map-{call.token}")
    inputs = [] if by_block else [_as_dask(source).rechunk(chunks)]

    def add(key: tuple[Any, ...], function: Any, *arguments: Any) -> TaskRef:
        tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def input_plane(index: Index) -> TaskRef:
        return TaskRef((inputs[0].name, *_in_image_order(layout, index, (0, 0))))

    blocks = [
        (
            block,
            (block[0].start // cell[0], block[1].start // cell[1]),
            _in_image_order(layout, ones, shape_of(block)),
        )
        for block in grid(layout.plane_shape, cell)
    ]
    for number, group in enumerate(job.plan.groups):
        if by_block:
            surveys = add((f"impulse-survey-{call.token}", number), _Call.survey, shared, group)
        for block, position, shape in blocks:
            key = (f"impulse-clean-{call.token}", number, *position)
            if by_block:
                cleaned = add(key, _Call.clean_block, shared, group, block, surveys)
            else:
                cleaned = add(
                    key, _Call.clean_planes, shared, group, *map(input_plane, group.reads)
                )
            for (plane, index), (part, name) in product(enumerate(group.writes), enumerate(names)):
                chunk = (name, *_in_image_order(layout, index, position))
                add(chunk, _pick, cleaned, plane, part, shape)

    written = {index for group in job.plan.groups for index in group.writes}
    for index in set(np.ndindex(*(layout.shape[axis] for axis in layout.index_axes))) - written:
        for block, position, shape in blocks:
            chunk = _in_image_order(layout, index, position)
            if by_block:
                copy = (f"impulse-copy-{call.token}", *chunk)
                original = add(copy, _Call.copy_block, shared, index, block)
            else:
                original = input_plane(index)
            add((names[0], *chunk), np.reshape, original, shape)
            add((names[1], *chunk), np.zeros, shape, np.uint8)
    return (
        _array(tasks, names[0], inputs, chunks, source.dtype),
        _array(tasks, names[1], inputs, chunks, np.dtype(np.uint8)),
    )


def _as_dask(source: Any) -> da.Array:
    if is_dask(source):
        array: da.Array = source
    else:  # A fresh name, because a zarr array's contents may change under the same address.
        array = da.from_array(source, chunks=source.chunks, name=False, inline_array=True)
    return array


def _array(
    tasks: dict[Any, Any], name: str, inputs: list[Any], chunks: Any, dtype: np.dtype[Any]
) -> da.Array:
    graph = HighLevelGraph.from_collections(name, tasks, dependencies=inputs)
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), dtype))
