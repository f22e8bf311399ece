"""Run a job lazily, as a dask graph over the same tiles as in memory.

An ordinary plane is one task, fed by the source's own graph. A huge plane is one task per block,
and each reads its own window: through the graph, every chunk would stay in memory from the
survey of the plane until its cleaning.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef

from .._core.arrays import OnDemand, is_dask
from .._core.layout import Planes
from .._core.types import Array, Index, Sliceable, Window
from .job import Cleaned, Job, Piece
from .pieces import Pieces, in_blocks, piece_shape, piece_windows, untouched_planes
from .plan import Group
from .recent import Recent
from .survey import Survey
from .threads import serial
from .tiling import shape_of

_REMEMBERED_BYTES = 128 * 2**20


@dataclass(frozen=True)
class _Shared:
    """What the tasks of one lazy result share.

    A viewer asks for the image and its map separately, and for a new block at each pan, so the
    latest pieces and surveys are remembered.
    """

    job: Job
    remarks: set[str]
    recent: Recent = field(default_factory=lambda: Recent(_REMEMBERED_BYTES))

    def clean_chunks(self, group: Group, *chunks: Array) -> Sequence[Cleaned]:
        sources = [np.asarray(chunk).reshape(self.job.layout.plane_shape) for chunk in chunks]
        with serial():
            return self.recent.get(group, lambda: self._kept(self.job.clean(group, sources)), _size)

    def survey(self, pieces: Pieces, group: Group) -> Sequence[Survey]:
        return self.recent.get((group, "survey"), lambda: pieces.survey(group), _survey_size)

    def clean_window(
        self, pieces: Pieces, group: Group, window: Window, surveys: Sequence[Survey] | None
    ) -> Sequence[Cleaned]:
        key = (group, window[0].start, window[1].start)
        return self.recent.get(key, lambda: self._kept(pieces.clean(group, window, surveys)), _size)

    def _kept(self, piece: Piece) -> Sequence[Cleaned]:
        self.remarks.update(piece.remarks)
        return piece.results


def _size(results: Sequence[Cleaned]) -> int:
    return sum(image.nbytes + noise_map.nbytes for image, noise_map in results)


def _survey_size(surveys: Sequence[Survey]) -> int:
    # The stored sample, and its working copies whole and in patches.
    return sum(
        s.stored_sample.nbytes
        + 2 * s.stored_sample.size * s.working_dtype.itemsize
        + sum(lines.nbytes for lines in s.sampled_lines)
        for s in surveys
    )


def _unchanged(chunk: Array) -> Sequence[Cleaned]:
    return Piece.untouched(np.asarray(chunk)).results


def _copied(pieces: Pieces, index: Index, window: Window) -> Sequence[Cleaned]:
    return pieces.copy(index, window).results


def _pick(results: Sequence[Cleaned], plane: int, part: int, shape: tuple[int, ...]) -> Array:
    # A copy, so that writing to a computed chunk cannot reach the remembered one.
    return results[plane][part].reshape(shape).copy()


class _Graph:
    """The tasks of a cleaned image and its noise map, with a chunk for each piece."""

    def __init__(self, job: Job, source: Sliceable, remarks: set[str]) -> None:
        self._job, self._token = job, uuid4().hex
        self._tasks: dict[Any, Any] = {}
        self._windows, self._cell = piece_windows(job), piece_shape(job)
        self._ones = (1,) * len(job.layout.index_axes)
        self._order = np.argsort(job.layout.index_axes + job.layout.plane_axes).tolist()
        self._chunks = da.core.normalize_chunks(
            self._in_image_order(self._ones, self._cell), job.layout.shape
        )
        self._shared = self._constant("shared", _Shared(job, remarks))
        self._input: da.Array | None = None
        if in_blocks(job) or isinstance(source, OnDemand):
            self._pieces = self._constant("source", Pieces(job, Planes(source, job.layout)))
        else:
            self._input = _as_dask(source).rechunk(self._chunks)

    def add_cleaned(self, group: Group) -> None:
        if self._input is not None:
            task = self._add(_Shared.clean_chunks, self._shared, group, *self._read(group.reads))
            self._add_chunks(task, group.writes, self._windows[0])
            return
        call = self._shared, self._pieces, group
        surveys = self._add(_Shared.survey, *call) if in_blocks(self._job) else None
        for window in self._windows:
            task = self._add(_Shared.clean_window, *call, window, surveys)
            self._add_chunks(task, group.writes, window)

    def add_untouched(self, index: Index) -> None:
        for window in self._windows:
            if self._input is not None:
                task = self._add(_unchanged, *self._read([index]))
            else:
                task = self._add(_copied, self._pieces, index, window)
            self._add_chunks(task, [index], window)

    def array(self, part: str, dtype: np.dtype[Any]) -> da.Array:
        inputs: list[Any] = [] if self._input is None else [self._input]
        graph = HighLevelGraph.from_collections(self._name(part), self._tasks, dependencies=inputs)
        meta = np.empty((0,) * len(self._chunks), dtype)
        return da.Array(graph, self._name(part), self._chunks, meta=meta)

    def _add_chunks(self, results: TaskRef, indices: Sequence[Index], window: Window) -> None:
        position = [part.start // size for part, size in zip(window, self._cell, strict=True)]
        shape = self._in_image_order(self._ones, shape_of(window))
        for plane, index in enumerate(indices):
            for number, part in enumerate(("image", "map")):
                key = (self._name(part), *self._in_image_order(index, position))
                self._tasks[key] = Task(key, _pick, results, plane, number, shape)

    def _read(self, indices: Sequence[Index]) -> list[TaskRef]:
        assert self._input is not None
        return [TaskRef((self._input.name, *self._in_image_order(i, (0, 0)))) for i in indices]

    def _add(self, function: Callable[..., Any], *arguments: Any) -> TaskRef:
        key = (self._name(function.__name__.strip("_")), len(self._tasks))
        self._tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def _constant(self, name: str, value: object) -> TaskRef:
        key = self._name(name)
        self._tasks[key] = DataNode(key, value)
        return TaskRef(key)

    def _name(self, part: str) -> str:
        return f"impulse-{part}-{self._token}"

    def _in_image_order(self, index: Index, in_plane: Sequence[int]) -> tuple[int, ...]:
        values = (*index, *in_plane)
        return tuple(values[at] for at in self._order)


def run_lazily(job: Job, source: Sliceable, remarks: set[str]) -> tuple[da.Array, da.Array]:
    """The cleaned image and its noise map. Nothing is read until they are computed.

    The method's remarks on each piece that this process computes are added to `remarks`.
    """
    shape = job.layout.shape
    if 0 in shape:
        return da.empty(shape, dtype=source.dtype), da.zeros(shape, dtype=np.uint8)
    graph = _Graph(job, source, remarks)
    for group in job.plan.groups:
        graph.add_cleaned(group)
    for index in untouched_planes(job):
        graph.add_untouched(index)
    return graph.array("image", source.dtype), graph.array("map", np.dtype(np.uint8))


def _as_dask(source: Any) -> da.Array:
    if is_dask(source):
        array: da.Array = source
    else:  # A fresh name, because a zarr array's contents may change under the same address.
        array = da.from_array(source, chunks=source.chunks, name=False, inline_array=True)
    return array
