"""The one thread pool."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import lru_cache
from numbers import Integral
from typing import TypeVar

from .errors import ImpulseError

T = TypeVar("T")

_VARIABLE = "NAPARI_IMPULSE_THREADS"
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
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
    return ThreadPoolExecutor(count, "impulse", lambda: setattr(_local, "serial", True))


def run_each(
    work: Callable[[T], object], items: Sequence[T], finished: Callable[[], object] | None = None
) -> None:
    """Do `work` on every item. `finished` is called on this thread after each, and may raise."""
    finished = finished or (lambda: None)
    if len(items) < 2 or thread_count() == 1:
        for item in items:
            work(item)
            finished()
        return
    pool = _pool(thread_count(), os.getpid())
    futures = [pool.submit(work, item) for item in items]
    try:
        for future in futures:
            future.result()
            finished()
    finally:
        wait([future for future in futures if not future.cancel()])
