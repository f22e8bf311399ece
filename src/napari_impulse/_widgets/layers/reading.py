"""Take what a job needs from a layer, so that the layer may change while the job runs."""

from typing import Any

import numpy as np
from napari.layers import Image, Labels, Shapes
from napari.utils.transforms import Affine, CompositeAffine

from ..._core.arrays import is_lazy
from ..._core.errors import ImpulseError
from ..._document.boxes import as_dask
from ..._document.region import Region, Shape
from ..._noise import two_values
from ..results.source import Source, with_channels
from .channel_axis import channel_axis_of
from .links import largest_level
from .roles import CHANNEL_MAP

_GLANCE = 50_000
_TRANSFORM = ("scale", "translate", "rotate", "shear")
PLACEMENT = (*_TRANSFORM, "affine", "units", "axis_labels")
_LOOK = (
    "colormap",
    "blending",
    "opacity",
    "gamma",
    "interpolation2d",
    "interpolation3d",
    "rendering",
)


def full_resolution(layer: Any) -> Any:
    """An array of a kind that the backend does not know is wrapped, so as not to read it all."""
    data = largest_level(layer)
    return data if isinstance(data, np.ndarray) or is_lazy(data) else as_dask(data)


def read_source(layer: Any) -> Source:
    if not isinstance(layer, Image | Labels):
        raise ImpulseError("Open an image first, or try File > Open Sample > Impulse.")
    data, state = full_resolution(layer), layer.as_layer_data_tuple()[1]
    if 0 in data.shape:
        raise ImpulseError(f"{layer.name} has no pixels.")
    is_image = isinstance(layer, Image)
    rgb = is_image and bool(layer.rgb)
    return Source(
        layer=layer,
        name=layer.name,
        data=data,
        rgb=rgb,
        channel_axis=channel_axis_of(layer, data),
        placement={key: state[key] for key in PLACEMENT},
        linear=CompositeAffine(**{key: state[key] for key in _TRANSFORM}).linear_matrix,
        look={key: getattr(layer, key) for key in _LOOK} if is_image else {},
        limits=tuple(layer.contrast_limits) if is_image else None,
        smaller_levels=tuple(layer.data)[1:] if layer.multiscale else (),
    )


def plane_placement(source: Source) -> dict[str, Any]:
    """The placement of a 2-D layer that lies on every plane of the source."""
    placement, axes = source.placement, list(source.layout.plane_axes)
    own = CompositeAffine(**{key: placement[key] for key in _TRANSFORM}).set_slice(axes)
    return {
        **{key: getattr(own, key) for key in _TRANSFORM},
        **{key: [placement[key][axis] for axis in axes] for key in ("units", "axis_labels")},
        "affine": Affine(affine_matrix=placement["affine"]).set_slice(axes),
    }


def read_matching(layer: Any, source: Source) -> Any:
    """The pixels of an image that must have the source's shape."""
    data = full_resolution(layer)
    if tuple(data.shape) != tuple(source.data.shape):
        raise _mismatch(layer, data, source)
    return data


def read_map(layer: Any, source: Source) -> Any:
    """A noise map of the source's shape, channel by channel where that is known."""
    data = full_resolution(layer)
    if tuple(data.shape) not in (source.shape, tuple(source.data.shape)):
        raise _mismatch(layer, data, source)
    if not source.rgb or len(data.shape) > len(source.shape):
        return data
    channel_map = layer.metadata.get(CHANNEL_MAP)
    if channel_map is None:
        channel_map = np.broadcast_to(np.uint8(0), source.data.shape)
    return with_channels(as_dask(data) if is_lazy(data) else data, channel_map)


def _mismatch(layer: Any, data: Any, source: Source) -> ImpulseError:
    return ImpulseError(
        f"{layer.name} has shape {tuple(data.shape)}, "
        f"but {source.name} has {tuple(source.data.shape)}."
    )


def read_region(layer: Any, image: Any, *, clean_inside: bool) -> Region:
    """The shapes or labels of a layer, with the mapping from the pixels of `image` to them."""
    axes = min(layer.ndim, image.ndim)
    probes = np.pad(np.vstack([np.zeros(axes), np.eye(axes)]), ((0, 0), (image.ndim - axes, 0)))
    world = np.pad(
        [image.data_to_world(probe)[-axes:] for probe in probes], ((0, 0), (layer.ndim - axes, 0))
    )
    mapped = np.array([layer.world_to_data(point)[-axes:] for point in world])
    content: dict[str, Any]
    if isinstance(layer, Shapes):
        drawn = zip(layer.shape_type, layer.data, layer.edge_width, strict=True)
        content = {"shapes": [Shape(kind, np.array(at), width) for kind, at, width in drawn]}
    else:
        labels = full_resolution(layer)
        content = {"labels": as_dask(labels) if is_lazy(labels) else labels}
    return Region(
        name=layer.name,
        clean_inside=clean_inside,
        matrix=(mapped[1:] - mapped[0]).T,
        offset=mapped[0],
        **content,
    )


def likely_noise(layer: Any) -> str:
    """The kind of noise usual in such an image, from a glance at some of its pixels."""
    if layer is None:
        return "salt_pepper"
    data = full_resolution(layer)
    if data.dtype.kind == "b":
        return "flip"
    if isinstance(data, np.ndarray) and two_values(data.flat[:: data.size // _GLANCE | 1]):
        return "flip"
    return "salt_pepper" if data.dtype.itemsize == 1 else "hot_pixels"
