"""The layers that are cleaned in one click."""

from typing import Any

from ..files.lineage import LINEAGE, Lineage
from .roles import input_behind, is_input


def selected_images(viewer: Any) -> list[Any]:
    layers = viewer.layers
    wanted = [input_behind(layer, layers) for layer in layers.selection]
    return [layer for layer in layers if layer in wanted]


def channels_of(viewer: Any, layer: Any) -> list[Any]:
    """The channels of the image that a layer is one of, or else the layer alone."""
    if layer is None or not is_input(layer) or (image := _image_of(layer)) is None:
        return [layer]
    return [other for other in viewer.layers if is_input(other) and _image_of(other) == image]


def _image_of(layer: Any) -> object:
    lineage = layer.metadata.get(LINEAGE)
    if isinstance(lineage, Lineage) and lineage.view:
        return None if lineage.is_alpha else (lineage.path, lineage.view.image)
    return (layer.source.path, tuple(layer.level_shapes[0])) if layer.source.path else None
