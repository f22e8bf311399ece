"""Turn whatever goes wrong with a file into one line that names it."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._core.errors import ImpulseError
from .image import FileProblem

_LONGEST_CAUSE = 160


def cause(error: BaseException) -> str:
    """An exception's own words, on one line."""
    words = " ".join(str(error).split()).rstrip(".") or type(error).__name__
    return words if len(words) <= _LONGEST_CAUSE else words[:_LONGEST_CAUSE] + "..."


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except FileProblem as problem:
        raise ImpulseError(f"{path}: {problem}.") from problem
    except MemoryError as error:
        raise ImpulseError(f"{path}: does not fit in memory.") from error


@contextmanager
def reading(path: Path) -> Iterator[None]:
    with naming(path):
        try:
            yield
        except (FileProblem, ImpulseError, MemoryError):
            raise
        except Exception as error:  # Decoders raise every kind of error on damaged data.
            if isinstance(error, OSError) and error.strerror and error.errno != errno.EINVAL:
                raise FileProblem(
                    f"cannot be read: {os.strerror(error.errno) if error.errno else error.strerror}"
                ) from error
            raise FileProblem(f"is truncated or damaged ({cause(error)})") from error
