"""Remember how each output of a batch was made, so that a later run can tell it is finished.

The journal is a hidden file of JSON lines beside the outputs. A line is added just before its
files take their names, so no output is ever without one.
"""

import dataclasses
import hashlib
import json
import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._core.version import __version__
from .cleaning import BatchSettings

JOURNAL_NAME = ".napari-impulse-journal"
_VERSION = 1


def stamp(path: Path) -> str:
    """Changes whenever a file or a Zarr store does, and not when it is renamed."""
    files = sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]
    digest = hashlib.sha256()
    try:
        for file in files:
            status = file.stat()
            digest.update(
                repr((file.relative_to(path).parts, status.st_size, status.st_mtime_ns)).encode()
            )
    except OSError:
        return ""
    return digest.hexdigest()[:32]


def fingerprint(settings: BatchSettings) -> str:
    """Differs for settings that could give another result."""
    parts = (__version__, settings.method, settings.channel_axis, settings.params)
    named = () if settings.dataset is None else (settings.dataset,)
    return hashlib.sha256(repr(_content(parts + named)).encode()).hexdigest()[:32]


def _content(value: Any) -> Any:
    """A value as plain data, with arrays and stored files by a digest of what they hold."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return hashlib.sha256(Path(value).read_bytes()).hexdigest()
    if isinstance(value, Mapping):
        return [(name, _content(value[name])) for name in sorted(value)]
    if isinstance(value, tuple | list):
        return [_content(item) for item in value]
    if hasattr(value, "__array__"):
        array = np.ascontiguousarray(value)
        return array.shape, array.dtype.str, hashlib.sha256(array.tobytes()).hexdigest()
    if dataclasses.is_dataclass(value):
        return [_content(getattr(value, field.name)) for field in dataclasses.fields(value)]
    return hashlib.sha256(pickle.dumps(value)).hexdigest()


class Journal:
    def __init__(self, folder: Path, *, kept: bool) -> None:
        """Unless `kept`, nothing is added to it."""
        self._folder, self._kept = folder, kept
        self._entries: dict[str, list[dict[str, Any]]] = {}
        try:
            lines = (folder / JOURNAL_NAME).read_bytes().splitlines()
        except OSError:
            lines = []
        for line in lines:
            try:
                entry = json.loads(line)
                if entry["version"] == _VERSION:
                    self._entries.setdefault(entry["output"], []).append(entry)
            except (ValueError, TypeError, KeyError):
                continue  # A line cut short vouches for nothing.

    def entry_for(self, output: Path) -> dict[str, Any]:
        """What was noted of the file that has this name now; empty if we did not make it."""
        now = stamp(output)
        entries = reversed(self._entries.get(self._key(output), []))
        return next((entry for entry in entries if now and entry.get("stamp") == now), {})

    def add(self, output: Path, written: Path, **facts: Any) -> None:
        """Note that the file at `written` is about to become `output`."""
        if not self._kept:
            return
        entry = {"version": _VERSION, "output": self._key(output), "stamp": stamp(written), **facts}
        with (self._folder / JOURNAL_NAME).open("ab") as file:
            # The line break comes first, in case the last line was cut short.
            file.write(b"\n" + json.dumps(entry).encode())

    def _key(self, output: Path) -> str:
        inside = output.is_relative_to(self._folder)
        return (output.relative_to(self._folder) if inside else output.absolute()).as_posix()
