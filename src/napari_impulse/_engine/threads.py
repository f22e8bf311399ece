"""The one thread pool."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import lru_cache
from numbers import Integral
from queue import SimpleQueue
from typing import TypeVar

from .._core.errors import ImpulseError

T = TypeVar("T")
R = TypeVar("R")

_VARIABLE = "NAPARI_IMPULSE_THREADS"
_ITEM_DONE, _WORKER_DONE = True, False
_chosen: int | None = None
_local = threading.local()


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
    """How many threads work started from this thread may use."""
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
    before, _local.serial = getattr(_local, "serial", False), True
    try:
        yield
    finally:
        _local.serial = before


@lru_cache(maxsize=1)
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process, because a forked child inherits the pool without its threads."""
    numbers = iter(range(count))

    def start() -> None:
        _local.serial, _local.number = True, next(numbers)

    return ThreadPoolExecutor(count, "impulse", start)


def run_each(
    work: Callable[[T], R], items: Sequence[T], finished: Callable[[], object] | None = None
) -> list[R]:
    """Map `work` over the items. `finished` is called on this thread after each, and may raise."""
    results: dict[int, R] = {}

    def do(number: int) -> None:
        results[number] = work(items[number])

    numbers = range(len(items))
    if min(thread_count(), len(items)) > 1:
        _share_out(do, numbers, finished)
    for number in numbers:
        if number not in results:
            do(number)
            if finished:
                finished()
    return [results[number] for number in numbers]


def try_submit(pool: ThreadPoolExecutor, work: Callable[[], R]) -> Future[R] | None:
    """None once the main thread has ended: Python then closes every pool."""
    try:
        return pool.submit(work)
    except RuntimeError as error:
        if "cannot schedule new futures" not in str(error):
            raise
        return None


def _share_out(
    work: Callable[[T], None], items: Sequence[T], finished: Callable[[], object] | None
) -> None:
    threads = thread_count()
    workers, waiting, cores = min(threads, len(items)), deque(items), usable_cores()
    reports: SimpleQueue[bool] = SimpleQueue()

    def drain() -> None:
        try:
            _keep_to(cores[_local.number :: threads] if workers == threads <= len(cores) else cores)
            for item in _taken_from(waiting):
                work(item)
                if finished:
                    reports.put(_ITEM_DONE)
        except BaseException:
            waiting.clear()
            raise
        finally:
            reports.put(_WORKER_DONE)

    pool = _pool(threads, os.getpid())
    # If the pool takes none, `run_each` does the work itself.
    futures = [future for _ in range(workers) if (future := try_submit(pool, drain))]
    try:
        for _ in futures:
            while reports.get() == _ITEM_DONE and finished:
                finished()
    finally:
        waiting.clear()
        wait([future for future in futures if not future.cancel()])
    for future in futures:
        future.result()


def _taken_from(waiting: deque[T]) -> Iterator[T]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def usable_cores() -> list[int]:
    """The cores that this thread may run on."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def _keep_to(cores: list[int]) -> None:
    """Give a worker its own share of the cores, while the whole pool is busy.

    Threads that hand each other the GIL are otherwise often woken on one core, above all in
    virtual machines, and a short call then ends before the scheduler parts them.
    """
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, cores)
