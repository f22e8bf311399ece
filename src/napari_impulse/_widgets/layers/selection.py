"""Tell the user's selections, which docks follow, from those that our own work causes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_depth = 0


@contextmanager
def selecting_ourselves() -> Iterator[None]:
    global _depth
    _depth += 1
    try:
        yield
    finally:
        _depth -= 1


def select(viewer: Any, *layers: Any) -> None:
    with selecting_ourselves():
        viewer.layers.selection = [layer for layer in layers if layer in viewer.layers]


def chosen_by_user(viewer: Any) -> Any:
    """While the selection changes: the one layer that the user has selected, or None."""
    return None if _depth else viewer.layers.selection.active
