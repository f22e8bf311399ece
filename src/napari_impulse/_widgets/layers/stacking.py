"""Put a result where its source was in the picture, so that a composite looks as before.

An image and the layers made from it are versions of one picture, and must not be mixed.
"""

from typing import Any

from napari.layers import Image

from .roles import related


def mixes(layer: Any) -> bool:
    """Whether the layers below it show through."""
    return bool(layer.blending in ("additive", "minimum", "multiplicative") or layer.opacity < 1)


def versions_of(viewer: Any, source: Any) -> list[Any]:
    """From the bottom up."""
    first = _first_version(viewer, source)
    pictures = (layer for layer in viewer.layers if isinstance(layer, Image) or layer is first)
    return [layer for layer in pictures if _first_version(viewer, layer) is first]


def _first_version(viewer: Any, layer: Any) -> Any:
    while (earlier := related(layer, "source_id", viewer.layers)) is not None:
        layer = earlier
    return layer


def place_for(viewer: Any, source: Any, layer: Any) -> int:
    """Above its other versions and any image that would hide it, but under other channels."""
    below = versions_of(viewer, source)
    if not mixes(layer) or not below:
        images = (other for other in viewer.layers if isinstance(other, Image))
        below += [other for other in images if other.visible and not mixes(other)]
    return int(max(map(viewer.layers.index, below), default=-1)) + 1


def show_alone(viewer: Any, source: Any, layer: Any) -> None:
    """Show this version, and hide those that would cover it or be blended with it."""
    layers = viewer.layers
    for other in versions_of(viewer, source):
        in_the_way = mixes(layer) or layers.index(other) > layers.index(layer)
        if other is not layer and other.visible and in_the_way:
            other.visible = False
    if not layer.visible:
        layer.visible = True


def uncover(viewer: Any, source: Any, but: Any = None) -> None:
    """If no version is left showing, show the newest."""
    versions = [layer for layer in versions_of(viewer, source) if layer is not but]
    if versions and not any(layer.visible for layer in versions):
        versions[-1].visible = True
