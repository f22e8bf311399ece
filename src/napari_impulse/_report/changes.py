"""The table of changes, as the viewer and the command line both write it."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from .tables import write_csv

_COLUMNS = ("layer", "plane", "row", "column", "size", "before", "after")


def plane_text(index: Iterable[int]) -> str:
    return " ".join(map(str, index))


def in_layer(name: str, changes: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    return ({"layer": name, **change} for change in changes)


def write_changes(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """The rows are those of `Result.changes`, each with its `layer`."""
    write_csv(path, ({**row, "plane": plane_text(row["plane"])} for row in rows), _COLUMNS)
