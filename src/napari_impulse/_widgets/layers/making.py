"""Make layers that lie exactly on their source."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Points
from napari.utils.colormaps import CyclicLabelColormap
from qtpy.QtWidgets import QOpenGLWidget  # type: ignore[attr-defined]

from ..._core.arrays import is_lazy
from ..._core.classes import CLASS_COLOURS, CLASS_NAMES, REPLACED
from ..._document.document import Channel
from ..._engine.tiling import is_huge
from ..results.source import Source
from .links import largest_level
from .roles import Role, metadata
from .selection import selecting_ourselves

COVERING: dict[str, Any] = {"blending": "translucent_no_depth", "opacity": 1}
"""The look of a layer that must hide those below it, whatever its source's blending."""

_SLIDER_SPANS = 3
_RING_COLOUR = "#FF2D95"  # Stands out of black, white and the colours of the classes.


def image_layer(
    source: Source,
    data: Any,
    name: str,
    facts: dict[str, Any],
    limits: tuple[float, float] | None,
    **look: Any,
) -> Any:
    """Layers start hidden, so that napari slices a lazy one only where the viewer is."""
    levels = _levels(source, data, source.smaller_levels)
    layer = Image(
        levels or data,
        multiscale=bool(levels),
        name=name,
        metadata=facts,
        contrast_limits=limits,
        visible=False,
        **{"rgb": source.rgb, **source.look, **look},
        **source.placement,
    )
    if limits:
        layer.contrast_limits_range = slider_range(limits, data.dtype)
    return layer


def slider_range(limits: tuple[float, float], dtype: np.dtype[Any]) -> tuple[float, float]:
    """Room around the limits, but not as far as a spike, which would make the slider useless."""
    (low, high), span = limits, limits[1] - limits[0]
    least, most = low - span, high + _SLIDER_SPANS * span
    if dtype.kind == "b":
        least, most = 0, 1
    elif dtype.kind in "iu":
        least, most = max(least, np.iinfo(dtype).min), min(most, np.iinfo(dtype).max)
    return min(least, low), max(most, high)


def mixes(layer: Any) -> bool:
    """Whether the layers below it show through."""
    return bool(layer.blending in ("additive", "minimum", "multiplicative") or layer.opacity < 1)


def set_pixels(layer: Any, source: Source, data: Any, facts: dict[str, Any]) -> None:
    """Give a layer that was made from this source other pixels."""
    stand_ins = _blank_levels(source) if isinstance(layer, Labels) else source.smaller_levels
    layer.metadata, layer.data = facts, _levels(source, data, stand_ins) or data
    if isinstance(layer, Labels) and is_lazy(data):
        layer.editable = False


def suits_refill(layer: Any, channel: Channel) -> bool:
    """Whether a layer can show this channel instead: both are plain pages of one kind."""
    plain = not (layer.multiscale or channel.smaller_levels) and len(channel.shape) == 2
    same = (layer.ndim, layer.rgb, layer.dtype) == (2, channel.rgb, channel.data.dtype)
    return plain and same and channel.data.dtype.itemsize == 1


def refill(layer: Any, options: Mapping[str, Any]) -> None:
    """Set a layer as these arguments of its class would, and put it back where none is given."""
    plain = {"translate": (0, 0), "rotate": np.eye(2), "shear": (0,), "affine": np.eye(3)}
    for name, value in {**plain, **options}.items():
        same = name in (*plain, "scale") and np.array_equal(getattr(layer, name), value)
        if not same and name not in ("rgb", "multiscale"):
            setattr(layer, name, value)


def map_layer(
    source: Source,
    overlay: Any,
    name: str,
    facts: dict[str, Any],
    names: Mapping[int, str] = CLASS_NAMES,
    colours: Mapping[int, str] = CLASS_COLOURS,
) -> Any:
    levels = _levels(source, overlay, _blank_levels(source))
    layer = labels_layer(levels or overlay, source.placement, name, facts, names, colours)
    if is_lazy(overlay):
        layer.editable = False
    return layer


def labels_layer(
    data: Any,
    placement: Mapping[str, Any],
    name: str,
    facts: dict[str, Any],
    names: Mapping[int, str],
    colours: Mapping[int, str],
) -> Any:
    """Named classes in fixed colours, with a brush set up for single pixels."""
    # For a direct colormap, napari compiles a typed dictionary on the GUI thread at every start.
    palette = [colours.get(label, CLASS_COLOURS[REPLACED]) for label in range(1, 256)]
    layer = Labels(
        data,
        multiscale=isinstance(data, list),
        name=name,
        metadata=facts,
        colormap=CyclicLabelColormap(colors=["transparent", *palette]),
        features={"index": [0, *names], "class": ["untouched", *names.values()]},
        opacity=0.9,
        visible=False,
        **placement,
    )
    layer.brush_size, layer.selected_label = 1, max(names)
    return layer


def ring_layer(positions: Any, side: int, placement: Mapping[str, Any], name: str) -> Any:
    """Rings that can be seen when a plane of this side fits the canvas, and stay small up close."""
    return Points(
        positions,
        name=name,
        metadata=metadata(Role.AID),
        size=_ring_size(side),
        canvas_size_limits=(4, 34),
        face_color="transparent",
        border_color=_RING_COLOUR,
        border_width=0.1,
        visible=False,
        **COVERING,
        **placement,
    )


def place_rings(rings: Any, positions: Any, source: Source) -> None:
    """Move the rings to these pixels of a source of as many axes."""
    if not np.array_equal(rings.data, positions):
        rings.data, rings.selected_data = positions, set()
        rings.size = _ring_size(max(source.layout.plane_shape))
    own = rings.as_layer_data_tuple()[1]
    for name, value in source.placement.items():
        if not np.array_equal(own[name], value):
            setattr(rings, name, value)


def _ring_size(side: int) -> float:
    return max(side / 40, 5)


def has_stand_in_levels(source: Channel) -> bool:
    """Whether a result shows the source's own smaller levels, since making them reads it all."""
    return bool(source.smaller_levels) and source.lazy and is_huge(source.layout.plane_shape)


def _blank_levels(source: Source) -> list[Any]:
    shapes = (level.shape[: len(source.shape)] for level in source.smaller_levels)
    return [np.broadcast_to(np.uint8(0), shape) for shape in shapes]


def _levels(source: Source, data: Any, stand_ins: Any) -> list[Any]:
    """A pyramid like the source's if its planes are too large to show without one."""
    if not source.smaller_levels or not is_huge(source.layout.plane_shape):
        return []
    if is_lazy(data):
        return [data, *stand_ins]
    return [data, *thinned(data, source.smaller_levels)]


def thinned(data: Any, levels: Any) -> list[Any]:
    """Views of an array that are about as small as these levels."""
    steps = (zip(data.shape, level.shape, strict=False) for level in levels)
    return [data[tuple(slice(None, None, round(a / b)) for a, b in step)] for step in steps]


def add(
    viewer: Any, layer: Any, *, select: bool = False, visible: bool = True, at: int | None = None
) -> Any:
    """Unless asked, leave the selection alone: the user may be drawing in another layer."""
    selected = list(viewer.layers.selection)
    if viewer.dims.ndisplay == 3:  # There napari raises on a hidden RGB layer, and 0.7 on any.
        if is_lazy(largest_level(layer)):
            viewer.dims.ndisplay = 2  # Shown in 3-D, all of it would be computed.
        else:
            layer.visible = True
    with selecting_ourselves():
        viewer.layers.insert(len(viewer.layers) if at is None else at, layer)
        layer.visible = visible
        if selected and not select:
            viewer.layers.selection = selected
    return layer


def discard(viewer: Any, *layers: Any) -> None:
    """Remove those of the layers that the user has not removed already."""
    present = [layer for layer in layers if layer is not None and layer in viewer.layers]
    if not present:
        return
    selected = [layer for layer in viewer.layers.selection if layer not in present]
    _make_canvas_current(viewer)
    with selecting_ourselves():
        with viewer.layers.batched_update():
            for layer in present:
                viewer.layers.remove(layer)
        if selected:
            viewer.layers.selection = selected


def _make_canvas_current(viewer: Any) -> None:
    """napari frees a removed layer in whichever OpenGL context is current.

    Just after a list or dialog has closed that is not the canvas's, and the next draw crashes.
    """
    canvas = viewer.window.main_menu.window().centralWidget().findChild(QOpenGLWidget)
    if canvas is not None:
        canvas.makeCurrent()
