"""Remember the latest results, up to a size in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class Recent:
    """A least-recently-used cache of about `limit` bytes.

    Threads that want the same key wait for one computation.
    """

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._lock = threading.Lock()
        self._futures: dict[Hashable, Future[Any]] = {}
        self._sizes: OrderedDict[Hashable, int] = OrderedDict()
        self._total = 0

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle it as empty, which is how another process then starts."""
        return Recent, (self._limit,)

    def get(self, key: Hashable, compute: Callable[[], T], size: Callable[[T], int]) -> T:
        """Return the value for `key`, computing it if need be. `size` gives a value's bytes."""
        mine: Future[T] = Future()
        with self._lock:
            future: Future[T] = self._futures.setdefault(key, mine)
            if key in self._sizes:
                self._sizes.move_to_end(key)
        if future is mine:
            try:
                mine.set_result(compute())
            except BaseException as error:
                with self._lock:
                    del self._futures[key]
                mine.set_exception(error)
            else:
                self._admit(key, size(mine.result()))
        return future.result()

    def _admit(self, key: Hashable, size: int) -> None:
        """Count a new value, and drop the oldest others until the rest fit."""
        with self._lock:
            self._sizes[key] = size
            self._total += size
            while self._total > self._limit and len(self._sizes) > 1:
                oldest, freed = self._sizes.popitem(last=False)
                self._total -= freed
                del self._futures[oldest]
