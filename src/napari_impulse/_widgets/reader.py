"""napari's reader: a layer for each channel of each scene or page."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from napari.utils.notifications import show_info

from .._core.errors import ImpulseError
from .._document.document import open_document
from .._io.formats.table import is_zarr
from .layers.opening import MOST_SCENES, layer_data
from .results.wording import without_flags

LayerData = tuple[Any, dict[str, Any], str]


def get_reader(path: Any) -> Callable[[Any], list[LayerData]] | None:
    """Stacks of several files, addresses and plain folders are left to other readers."""
    paths = [path] if isinstance(path, str | os.PathLike) else path
    if len(paths) > 1 or not (Path(paths[0]).is_file() or is_zarr(Path(paths[0]))):
        return None
    return lambda _: read_layers(Path(paths[0]).absolute())


def read_layers(path: Path) -> list[LayerData]:
    try:
        document = open_document(path)
    except ImpulseError as error:
        raise ImpulseError(without_flags(str(error))) from error
    assert document.file is not None
    scenes, notes, layers = document.scenes, list(document.file.notes), []
    if len(scenes) > MOST_SCENES:
        notes.append(
            f"These are the first {MOST_SCENES} of {len(scenes):,} {document.scene_word}s. "
            "Layers > Filter > Denoise shows the others."
        )
        scenes = scenes[:MOST_SCENES]
    if notes:
        show_info(f"{path.name}: {without_flags(' '.join(notes))}")
    for scene in scenes:
        for channel in scene.channels:
            data, options = layer_data(document, channel)
            options["visible"] = scene is scenes[0] and not channel.is_alpha
            layers.append((data, options, "image"))
    return layers
