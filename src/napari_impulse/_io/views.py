"""How the arrays that a viewer shows lie in a file: a channel each, and with colour last."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, Literal

import dask.array as da
import numpy as np

from .._core.arrays import is_lazy, load
from .._core.classes import REPLACED, TOO_BRIGHT, TOO_DARK, UNTOUCHED
from .formats.table import full_suffix
from .formats.tiff_details import complement
from .image import Image, ImageFile, shows_colour
from .palette import look_up
from .patching import Patch

_CHUNK_SIDE = 4096
_PROBE_SIDE = 512
_LEAST_AGREEMENT = 0.9
"""Below 1, because a cleaned file may have replaced the one that was opened."""

_OPPOSITE_CLASSES = np.array([UNTOUCHED, TOO_DARK, TOO_BRIGHT, REPLACED], np.uint8)

Reading = Literal["as shown", "inverted", "indices"]


@dataclass(frozen=True)
class FileView:
    """An array that is one image of a file, or one channel of it."""

    image: int
    axes: tuple[int | None, ...]
    """The image's axis for each of the array's; None for one of length 1 that the image lacks."""
    channel: tuple[int, int] | None = None
    """The axis that the array lacks, and its position there."""
    reading: Reading = "as shown"
    """Other readers give the stored bits of min-is-white, and the indices of a palette."""

    def of(self, image: Image) -> Any:
        data = _as_dask(image) if is_lazy(image.data) else image.data
        kept = [axis for axis in self.axes if axis is not None]
        data = data[tuple(slice(None) if a in kept else self._at(a) for a in range(data.ndim))]
        data = data.transpose([sorted(kept).index(axis) for axis in kept])
        return data[tuple(None if axis is None else slice(None) for axis in self.axes)]

    def back(self, patch: Patch, image: Image, *, is_map: bool = False) -> Patch:
        """A patch of the array, as one of the image."""
        data = (_as_marks if is_map else _as_shown)(patch.data, self.reading, image)
        corner = dict(zip(self.axes, (*patch.corner, 0), strict=False))
        kept = [axis for axis in self.axes if axis is not None]
        data = data[tuple(0 if axis is None else slice(None) for axis in self.axes)]
        data = data.transpose(np.argsort(kept).tolist())
        all_axes = range(len(image.axes))
        data = data[tuple(slice(None) if axis in kept else None for axis in all_axes)]
        return Patch(tuple(corner.get(axis, self._at(axis)) for axis in all_axes), data)

    def shape_in(self, image: Image) -> tuple[int, ...]:
        sizes = dict(enumerate(image.data.shape))
        return tuple(1 if axis is None else sizes.get(axis, 0) for axis in self.axes)

    def _at(self, axis: int) -> int:
        return self.channel[1] if self.channel and self.channel[0] == axis else 0


def _part(data: Any, key: Any) -> Any:
    return data[key]


def _as_dask(image: Image) -> Any:
    sizes = zip(image.data.shape, image.axes, strict=True)
    chunks = tuple(min(size, _CHUNK_SIDE) if axis in "YXS" else 1 for size, axis in sizes)
    meta = np.empty((0,) * len(chunks), image.data.dtype)
    # With a function of its own, dask does not pass on slices with steps, which files refuse.
    return da.from_array(image.data, chunks, name=False, getitem=_part, meta=meta, asarray=True)


def _as_shown(data: Any, reading: Reading, image: Image) -> Any:
    if reading == "indices" and image.palette is not None:
        return look_up(load(data), image.palette)
    return complement(data, image.white) if reading == "inverted" else data


def _as_marks(marks: Any, reading: Reading, image: Image) -> Any:
    if reading == "indices" and "S" in image.axes:
        return np.repeat(load(marks)[..., None], image.samples, axis=-1)
    if reading == "inverted":
        opposite = _OPPOSITE_CLASSES.take
        return marks.map_blocks(opposite, dtype=np.uint8) if is_lazy(marks) else opposite(marks)
    return marks


def has_alpha_layer(image: Image) -> bool:
    """Whether the last of its `channel_views` is alpha."""
    return image.alpha and not shows_colour(image)


def layer_names(file: ImageFile, number: int) -> list[str]:
    """A name for each of the `channel_views` of an image."""
    image, title = file.images[number], file.path.name.removesuffix(full_suffix(file.path))
    if len(file.images) > 1:
        title += f" {image.name or number + 1}"
    count = len(channel_views(number, image)) - has_alpha_layer(image)
    given = dict(enumerate(image.channel_names))
    names = [f"{title} {given.get(at) or f'channel {at + 1}'}" for at in range(count)]
    return (names if count > 1 else [title]) + [f"{title} alpha"] * has_alpha_layer(image)


def channel_views(number: int, image: Image) -> list[FileView]:
    """One for each channel. Colour stays together."""
    last = "S" if shows_colour(image) else ""
    order = sorted(range(len(image.axes)), key=lambda axis: image.axes[axis] == last)
    splits = [axis for axis in ("C" if shows_colour(image) else "CS") if axis in image.axes]
    if not splits:
        return [FileView(number, tuple(order))]
    order.remove(axis := image.axes.index(splits[0]))
    return [FileView(number, tuple(order), (axis, at)) for at in range(image.data.shape[axis])]


def find_view(file: ImageFile, data: Any, taken: Collection[FileView] = ()) -> FileView | None:
    """Where in a file an array comes from, told by its pixels, whichever reader opened it."""
    scores = {}
    for number, image in enumerate(file.images):
        for reading in _readings(image, data):
            shown = _as_shown(data, reading, image)
            if shown.dtype.name != image.data.dtype.name:
                continue
            for shaped in _views_shaped(number, image, shown.shape):
                view = replace(shaped, reading=reading)
                scores[view] = _agreement(view.of(image), shown)
                if scores[view] == 1 and view not in taken:
                    return view
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] >= _LEAST_AGREEMENT else None


def _readings(image: Image, data: Any) -> Iterator[Reading]:
    yield "as shown"
    if getattr(image.native, "inverted", False) and data.dtype.name == image.data.dtype.name:
        yield "inverted"
    if image.palette is not None and data.dtype.kind in "bu" and data.max() < len(image.palette):
        yield "indices"


def _views_shaped(number: int, image: Image, shape: tuple[int, ...]) -> Iterator[FileView]:
    """Readers differ in the order of the axes outside the plane, and in keeping those of 1."""
    sizes, plane = image.data.shape, [image.axes.rindex(axis) for axis in "YX"]
    long = [axis for axis, size in enumerate(sizes) if size > 1]
    splits = [(a, n) for a in long if image.axes[a] in "CS" for n in range(sizes[a])]
    for channel in (None, *splits):
        for order in permutations(axis for axis in long if not channel or axis != channel[0]):
            upright = [axis for axis in order if axis in plane] == [a for a in plane if a in long]
            if upright and [sizes[axis] for axis in order] == [n for n in shape if n > 1]:
                axes = iter(order)
                yield FileView(number, tuple(next(axes) if n > 1 else None for n in shape), channel)


def _agreement(ours: Any, theirs: Any) -> float:
    """The least share of equal values, in some planes among which any two axes differ."""
    lead = ours.shape[: max(ours.ndim - 2 - (ours.shape[-1] <= 4), 0)]
    middle = tuple(size // 2 for size in lead)
    planes = {middle} | {(*middle[:axis], 0, *middle[axis + 1 :]) for axis in range(len(lead))}
    starts = (max(size - _PROBE_SIDE, 0) // 2 for size in ours.shape[len(lead) :])
    window = [slice(start, start + _PROBE_SIDE) for start in starts]
    pairs = ([load(data[(*plane, *window)]) for data in (ours, theirs)] for plane in planes)
    return min(float(np.mean((a == b) | ((a != a) & (b != b)))) for a, b in pairs)
