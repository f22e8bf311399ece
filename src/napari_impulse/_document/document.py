"""A file as the user sees it: scenes or pages, each of one or more channels."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core.arrays import is_lazy
from .._core.layout import Layout
from .._core.types import Index, Window
from .boxes import Box

if TYPE_CHECKING:
    from .._io.image import Image, ImageFile
    from .._io.views import FileView


@dataclass(frozen=True, eq=False, kw_only=True)
class Channel:
    """The pixels of one layer. The colours of an RGB picture are one channel."""

    name: str
    data: Any
    """At full resolution, and never written to."""
    rgb: bool = False
    channel_axis: int | None = None
    """That of the colours, or of channels which another reader left in one array."""
    smaller_levels: tuple[Any, ...] = ()
    title: str = ""
    """What tells it from the other channels of its scene."""
    view: "FileView | None" = None
    """Where it lies in the file, if we read that."""
    is_alpha: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        """Without the colour axis of an RGB picture."""
        return tuple(self.data.shape[:-1] if self.rgb else self.data.shape)

    @property
    def layout(self) -> Layout:
        return Layout.of(self.data.shape, self.channel_axis)

    @property
    def lazy(self) -> bool:
        return is_lazy(self.data)

    @property
    def everything(self) -> Box:
        return tuple(slice(0, size) for size in self.shape)

    def flattened(self, noise_map: Any) -> Any:
        """Return a map as an overlay needs it: an RGB pixel has its colours' highest class."""
        return noise_map.max(axis=-1) if self.rgb else noise_map

    def with_colours(self, box: Box) -> Box:
        return (*box, *(slice(0, size) for size in self.data.shape[len(box) :]))

    def window_in(self, box: Box) -> Window:
        rows, columns = self.layout.plane_axes
        return box[rows], box[columns]

    def planes_in(self, box: Box) -> Iterator[Index]:
        box = self.with_colours(box)
        return product(*(range(box[axis].start, box[axis].stop) for axis in self.layout.index_axes))

    def box_of(self, index: Index, window: Window) -> Box:
        """Return the box of a window of a plane, which for RGB has all the colours."""
        key = self.layout.key(index, window)[: len(self.shape)]
        return tuple(at if isinstance(at, slice) else slice(at, at + 1) for at in key)


@dataclass(eq=False)
class Scene:
    """One image of a file: a scene, a series or a page."""

    name: str
    channels: list[Channel]


@dataclass(eq=False, repr=False)
class Document:
    name: str
    scenes: list[Scene]
    path: Path | None = None
    file: "ImageFile | None" = None
    """None if another reader opened it, or if it has no file."""
    stamp: object = None
    """Tells whether the file has changed since it was read."""
    scene_word: str = field(default="scene", kw_only=True)

    @property
    def channels(self) -> list[Channel]:
        return [channel for scene in self.scenes for channel in scene.channels]

    def scene_of(self, channel: Channel) -> Scene:
        if channel.view:
            return self.scenes[channel.view.image]
        return next(scene for scene in self.scenes if channel in scene.channels)


def stamp_of(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def open_document(path: Path) -> Document:
    """Read a file. The pixels of a large one stay on disk."""
    from .._io.formats.table import PDF, full_suffix
    from .._io.read import read_image

    stamp, file = stamp_of(path), read_image(path, stream=True)
    pages = file.format == PDF.name or all(
        image.dpi and image.axes in ("YX", "YXS") for image in file.images
    )
    word = "page" if pages else "scene"
    # napari lines axes up from the last, and drops all units if seconds then meet lengths.
    aligned = {"T", "Z"} <= {_leading_axes(image)[-1:] for image in file.images}
    scenes = [
        Scene(image.name or f"{word.capitalize()} {number + 1}", _channels(file, number, aligned))
        for number, image in enumerate(file.images)
    ]
    name = path.name.removesuffix(full_suffix(path))
    return Document(name, scenes, path, file, stamp, scene_word=word)


def _channels(file: "ImageFile", number: int, aligned: bool) -> list[Channel]:
    from .._io.image import shows_colour
    from .._io.views import channel_views, has_alpha_layer, layer_names

    image, channels = file.images[number], []
    views, leading = channel_views(number, image), _leading_axes(image)
    for at, (view, name) in enumerate(zip(views, layer_names(file, number), strict=True)):
        if aligned and set(leading) <= {"T", "Z"}:
            both = (image.axes.index(axis) if axis in image.axes else None for axis in "TZ")
            view = replace(view, axes=(*both, *view.axes[len(leading) :]))
        levels = (view.of(replace(image, data=level)) for level in image.smaller_levels)
        channels.append(
            Channel(
                name=name,
                data=view.of(image),
                rgb=shows_colour(image),
                channel_axis=-1 if shows_colour(image) else None,
                smaller_levels=tuple(levels),
                title=dict(enumerate(image.channel_names)).get(at) or f"channel {at + 1}",
                view=view,
                is_alpha=has_alpha_layer(image) and at == len(views) - 1,
            )
        )
    return channels


def _leading_axes(image: "Image") -> str:
    """Return the letters of its channels' axes before rows and columns."""
    from .._io.views import channel_views

    view = channel_views(0, image)[0]
    return "".join(image.axes[axis] for axis in view.axes if axis is not None).rpartition("Y")[0]
