"""What differs between the versions of napari."""

import re
from importlib.metadata import version
from typing import Any

OLDEST = (0, 7)


def napari_version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version("napari"))[:2]))


def version_obstacle() -> str:
    """Empty if this napari will do."""
    if napari_version() >= OLDEST:
        return ""
    needed = ".".join(map(str, OLDEST))
    return f"Impulse needs napari {needed} or later, but this is napari {version('napari')}"


def camera_of(viewer: Any) -> Any:
    return getattr(viewer, "scene", viewer).camera


def grid_of(viewer: Any) -> Any:
    return getattr(viewer, "canvas", viewer).grid


def cell_size(viewer: Any) -> tuple[float, float]:
    """The height and width of the canvas, or of one cell of its grid."""
    canvas = getattr(viewer, "canvas", None)
    height, width = canvas.viewbox_size(viewer.layers) if canvas else viewer._get_viewbox_size()
    return height, width


def hidden_layers_take_cells() -> bool:
    return napari_version() < (0, 9)
