"""Share one open file among the threads that read its frames."""

import threading
import weakref
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from ...._core.types import Array
from ...._engine.recent import Recent

_REMEMBERED_BYTES = 64 * 2**20


class Opened:
    """A library's file object, opened on first use in each process and closed when dropped."""

    def __init__(self, opener: Callable[[Path], Any], path: Path) -> None:
        self._opener, self._path = opener, path.absolute()
        self._file: Any = None
        self._lock = threading.Lock()
        self._recent = Recent(_REMEMBERED_BYTES)

    def __reduce__(self) -> tuple[Any, ...]:
        return Opened, (self._opener, self._path)

    @property
    def file(self) -> Any:
        if self._file is None:
            self._file = self._opener(self._path)
            weakref.finalize(self, self._file.close)
        return self._file

    def decoded(self, decode: Callable[[Any, Any], Array], part: Hashable) -> Array:
        """`decode(file, part)`, remembered because each window and channel asks for it again."""

        def alone() -> Array:
            with self._lock:
                return decode(self.file, part)

        return self._recent.get(part, alone, lambda pixels: pixels.nbytes)
