"""The versioned .npz container for what users store: plain arrays, never pickles."""

import zipfile
import zlib
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .atomic import atomic_path
from .errors import ImpulseError
from .types import Array

# What NumPy and zipfile raise on a damaged or foreign file.
_DAMAGE_ERRORS = (
    ValueError,
    EOFError,
    KeyError,
    TypeError,
    RuntimeError,
    MemoryError,
    zipfile.BadZipFile,
    zlib.error,
)


def save_archive(
    path: str | PathLike[str], kind: str, version: int, arrays: Mapping[str, Any]
) -> None:
    """Write the arrays atomically, marked with the kind of file and its format version."""
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        np.savez_compressed(file, format=f"napari-impulse {kind}", version=version, **arrays)


def load_archive(
    path: str | PathLike[str], kind: str, newest: int, names: Sequence[str]
) -> dict[str, Array]:
    """Read the named arrays from a file of this kind, of version `newest` or earlier."""
    try:
        with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as archive:
            if str(archive["format"]) != f"napari-impulse {kind}":
                raise KeyError("format")
            version = int(archive["version"])
            if version <= newest:
                return {name: archive[name] for name in names}
    except OSError as error:
        raise ImpulseError(f"{path}: cannot be read: {error.strerror or error}.") from error
    except _DAMAGE_ERRORS as error:
        raise ImpulseError(f"{path}: is damaged, or is not a {kind} file.") from error
    raise ImpulseError(
        f"{path}: is a {kind} of version {version}; update napari-impulse to read it."
    )
