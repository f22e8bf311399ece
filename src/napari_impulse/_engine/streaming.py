"""Clean an image piece by piece, on threads or on a dask cluster, holding only a few pieces."""

import math
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from .._core.layout import Planes
from .._core.types import Array, Index, Progress, Sliceable, Window
from .job import Job
from .pieces import Pieces, in_blocks, piece_shape, piece_windows, untouched_planes
from .threads import thread_count, try_submit

_BUDGET_BYTES = 256 * 2**20
"""Pieces under way hold about this much, however many cores there are."""
_FEWEST_AT_ONCE = 2
"""Pieces, so that one can be read while another is cleaned."""
_PER_CLUSTER_THREAD = 2
"""Pieces, so that a worker has its next one while a result is on its way back."""

Receiver = Callable[[tuple[int | slice, ...], Array, Array], object]
"""Gets the subscript of a window of a plane, its cleaned pixels and their noise map."""


class Observer(Protocol):
    """Is shown what happened to each plane that may change: all of it, or a block at a time."""

    remarks: set[str]

    def add(
        self, index: Index, window: Window, before: Array, after: Array, noise_map: Array
    ) -> None: ...


@dataclass(frozen=True)
class _Workers:
    submit: Callable[..., Any]
    """Starts a method of `Pieces` with its arguments, and returns a future."""
    count: int


def active_client() -> Any:
    """Return the dask.distributed client in use, or None."""
    distributed = sys.modules.get("distributed")
    if distributed is None:
        return None
    try:
        return distributed.default_client()
    except ValueError:
        return None


def stream(
    job: Job,
    source: Sliceable,
    receive: Receiver,
    progress: Progress,
    observer: Observer | None = None,
) -> None:
    """Hand every piece of the result to `receive` and to the observer, on this thread."""
    if 0 in job.layout.shape:
        return
    total = len(piece_windows(job)) * (len(job.plan.groups) + len(untouched_planes(job)))
    pieces = Pieces(job, Planes(source, job.layout))
    client = active_client()
    written = {index for group in job.plan.groups for index in group.writes}
    progress(0, total)
    with _on_threads(pieces) if client is None else _on_cluster(pieces, client) as workers:
        finishing = _prefetched(_start_pieces(job, workers), workers.count)
        for done, (indices, window, future) in enumerate(finishing, 1):
            piece = future.result()
            for index, before, result in zip(indices, piece.before, piece.results, strict=True):
                if observer and index in written:
                    observer.remarks.update(piece.remarks)
                    observer.add(index, window, before, *result)
                receive(job.layout.key(index, window), *result)
            progress(done, total)


def _start_pieces(job: Job, workers: _Workers) -> Iterator[tuple[Sequence[Index], Window, Any]]:
    """Submit piece after piece, and yield the planes, the window and the future of each."""
    windows = piece_windows(job)
    for group in job.plan.groups:
        surveys = workers.submit(Pieces.survey, group).result() if in_blocks(job) else None
        for window in windows:
            yield group.writes, window, workers.submit(Pieces.clean, group, window, surveys)
    for index in untouched_planes(job):
        for window in windows:
            yield (index,), window, workers.submit(Pieces.copy, index, window)


def _prefetched(items: Iterator[Any], count: int) -> Iterator[Any]:
    """Yield each item once `count` later ones have been made."""
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(item)
        if len(waiting) > count:
            yield waiting.popleft()
    yield from waiting


@contextmanager
def _on_threads(pieces: Pieces) -> Iterator[_Workers]:
    planes_read = max((len(group.reads) for group in pieces.job.plan.groups), default=1)
    # The input, the output and the map, and about as much again while a filter runs.
    pixel_bytes = 2 * (2 * pieces.planes.source.dtype.itemsize + 1)
    piece_bytes = math.prod(piece_shape(pieces.job)) * planes_read * pixel_bytes
    count = min(thread_count(), max(_FEWEST_AT_ONCE, _BUDGET_BYTES // piece_bytes))
    pool = ThreadPoolExecutor(count, "impulse-stream")

    def submit(method: Callable[..., Any], *given: Any) -> Future[Any]:
        work = partial(method, pieces, *given)
        future = try_submit(pool, work)
        if future is None:
            future = Future()
            future.set_result(work())
        return future

    try:
        yield _Workers(submit, count)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _on_cluster(pieces: Pieces, client: Any) -> Iterator[_Workers]:
    # The result of a task, because scattered data would be lost with the worker that held it.
    shared = client.submit(Pieces, pieces.job, pieces.planes, pure=False)
    count = max(_FEWEST_AT_ONCE, _PER_CLUSTER_THREAD * sum(client.nthreads().values()))

    def submit(method: Callable[..., Any], *given: Any) -> Any:
        return client.submit(method, shared, *given, pure=False)

    try:
        yield _Workers(submit, count)
    finally:
        shared.cancel()  # And with it every piece that depends on it.
