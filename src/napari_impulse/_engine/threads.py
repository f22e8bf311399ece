"""The one thread pool."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from enum import Enum, auto
from functools import lru_cache
from numbers import Integral
from queue import SimpleQueue
from typing import TypeVar

from .._core.errors import ImpulseError

T = TypeVar("T")
R = TypeVar("R")

_VARIABLE = "NAPARI_IMPULSE_THREADS"
_chosen: int | None = None
_local = threading.local()


class _Done(Enum):
    """What a worker tells the calling thread that it has finished."""

    ITEM = auto()
    WORKER = auto()


def set_threads(count: int | None) -> None:
    """Set how many threads filters use. Results do not depend on it.

    Parameters
    ----------
    count : int or None
        None restores the default: the environment variable ``NAPARI_IMPULSE_THREADS`` if it is
        set, else one thread for each core that the process may use.
    """
    global _chosen
    if count is not None and (not isinstance(count, Integral) or count < 1):
        raise ImpulseError(f"The thread count must be a whole number from 1 up, not {count!r}.")
    _chosen = count


def thread_count() -> int:
    """Return how many threads work started from this thread may use."""
    if getattr(_local, "serial", False):
        return 1
    if _chosen is not None:
        return _chosen
    if setting := os.environ.get(_VARIABLE, "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise ImpulseError(f"{_VARIABLE} must be a whole number from 1 up, not {setting!r}.")
        return int(setting)
    return len(usable_cores())


@contextmanager
def serial() -> Iterator[None]:
    """Keep work on this thread, as a dask task must, so that thread counts do not multiply."""
    before = getattr(_local, "serial", False)
    _local.serial = True
    try:
        yield
    finally:
        _local.serial = before


@lru_cache(maxsize=1)
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    """Return the pool. Each process has its own: a forked child inherits none of the threads."""
    numbers = iter(range(count))

    def start() -> None:
        _local.serial = True
        _local.number = next(numbers)

    return ThreadPoolExecutor(count, "impulse", start)


def run_each(
    work: Callable[[T], R], items: Sequence[T], finished: Callable[[], object] | None = None
) -> list[R]:
    """Map `work` over the items. `finished` is called on this thread after each, and may raise."""
    results: dict[int, R] = {}

    def do(number: int) -> None:
        results[number] = work(items[number])

    numbers = range(len(items))
    if len(items) > 1 and thread_count() > 1:
        _run_on_pool(do, numbers, finished)
    for number in numbers:  # All of them, if there is one thread or the pool has closed.
        if number not in results:
            do(number)
            if finished:
                finished()
    return [results[number] for number in numbers]


def try_submit(pool: ThreadPoolExecutor, work: Callable[[], R]) -> Future[R] | None:
    """Return the future, or None once the main thread has ended: Python then closes every pool."""
    try:
        return pool.submit(work)
    except RuntimeError as error:
        if "cannot schedule new futures" not in str(error):
            raise
        return None


def _run_on_pool(
    work: Callable[[T], None], items: Sequence[T], finished: Callable[[], object] | None
) -> None:
    threads = thread_count()
    workers = min(threads, len(items))
    cores = usable_cores()
    has_own_cores = workers == threads and threads <= len(cores)
    waiting = deque(items)
    reports: SimpleQueue[_Done] = SimpleQueue()

    def drain() -> None:
        try:
            _set_affinity(cores[_local.number :: threads] if has_own_cores else cores)
            for item in _taken_from(waiting):
                work(item)
                if finished:
                    reports.put(_Done.ITEM)
        except BaseException:
            waiting.clear()
            raise
        finally:
            reports.put(_Done.WORKER)

    pool = _pool(threads, os.getpid())
    submitted = [try_submit(pool, drain) for _ in range(workers)]
    futures = [future for future in submitted if future is not None]
    try:
        for _ in futures:
            while reports.get() is _Done.ITEM and finished:
                finished()
    finally:
        waiting.clear()
        started = [future for future in futures if not future.cancel()]
        wait(started)
    for future in futures:
        future.result()


def _taken_from(waiting: deque[T]) -> Iterator[T]:
    """Yield items until none is left, while other threads take them too."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def usable_cores() -> list[int]:
    """Return the cores that this thread may run on."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def _set_affinity(cores: list[int]) -> None:
    """Give a worker its own share of the cores, while the whole pool is busy.

    Threads that hand each other the GIL are otherwise often woken on one core, above all in
    virtual machines, and a short call then ends before the scheduler parts them.
    """
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, cores)
