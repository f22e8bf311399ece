"""Keep compiled kernels on disk, in a way that no accident can turn into a failure.

numba's own cache numbers its files in an index. Two processes that compile one kernel for different
types can take the same number, after which the index leads to the wrong code. Here each file is
named after what it holds, and has a checksum.
"""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Whatever cannot be loaded is compiled, and whatever cannot be saved stays in memory."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            key = self._index_key(signature, target_context.codegen())
            stored = self._file_for(key).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(content).digest():
                return None
            stored_key, code = pickle.loads(content)
            return self._impl.rebuild(target_context, code) if stored_key == key else None
        except Exception:  # Unpickling can raise any kind.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._impl.check_cachable(compiled):
            return
        key = self._index_key(signature, compiled.codegen)
        content = dumps((key, self._impl.reduce(compiled)))
        file = self._file_for(key)
        partial = file.with_name(f"{uuid4().hex}.partial")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(file)
        except OSError:
            with suppress(OSError):
                partial.unlink()

    def _file_for(self, key: Any) -> Path:
        """Return a path that also depends on the kernel's source and on Python's version."""
        digest = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{self._impl.filename_base}.{digest}.nbc")
