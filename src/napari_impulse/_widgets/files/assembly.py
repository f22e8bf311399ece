"""Put layers back into the file that they came from, or else into a new one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.errors import ImpulseError
from ..._io.conversion import check_fits
from ..._io.formats.table import Format
from ..._io.formats.units import ome_unit
from ..._io.image import FileProblem, Image, ImageFile, Spacing, hex_colour
from ..._io.patching import Patch, Patches
from ..._io.read import read_image
from ..._io.views import View, channel_views, find_view
from ..inputs.source import sliceable
from .lineage import Lineage, first_of_line, lineage_in

_LETTERS = {"t": "T", "time": "T", "z": "Z", "c": "C", "channel": "C"}
_TIMES = ("ns", "µs", "ms", "s", "min", "h", "d")


@dataclass(frozen=True, eq=False)
class Saved:
    """What saving needs of a layer, which may change or go in the meantime."""

    data: Any
    state: Mapping[str, Any]
    lineage: Lineage

    @classmethod
    def of(cls, data: Any, state: Mapping[str, Any]) -> "Saved":
        data = data[0] if state.get("multiscale") else data
        lineage = lineage_in(state.get("metadata", {}), data)
        return cls(data, state, lineage or first_of_line(data, None, object()))

    @property
    def name(self) -> str:
        return str(self.state["name"])

    @property
    def facts(self) -> Mapping[str, Any]:
        return dict(self.state.get("metadata", {}))


@dataclass(frozen=True, eq=False)
class Assembly:
    """A file, and where each layer lies in it."""

    file: ImageFile
    places: Sequence[tuple[Saved, View]]
    notes: list[str] = field(default_factory=list)

    def patches(self, *, of_maps: bool = False) -> Patches:
        found = defaultdict(list)
        for layer, view in self.places:
            lineage = layer.lineage
            parts = [*lineage.under, (lineage.corner, layer.data)]
            if of_maps:
                parts = [(lineage.corner, lineage.result.noise_map)] if lineage.result else []
            for corner, data in parts:
                patch = Patch(corner, sliceable(data))
                image = self.file.images[view.image]
                found[view.image].append(view.back(patch, image, is_map=of_maps))
        return found


def assemble(layers: Sequence[Saved], target: Format) -> Assembly:
    paths = {layer.lineage.path for layer in layers}
    path = paths.pop() if len(paths) == 1 else None
    if path is None:
        return _new_file(layers, [])
    try:
        return _old_file(path, layers, target)
    except (ImpulseError, FileProblem) as why:
        reason = str(why).removeprefix(f"{path}: ").removesuffix(".").partition("; ")[0]
        return _new_file(layers, [f"Saved without the rest of {path.name} ({reason})."])


def _old_file(path: Path, layers: Sequence[Saved], target: Format) -> Assembly:
    file = read_image(path, stream=True)
    views: list[View] = []
    for layer in layers:
        view = _view_in(file, layer.lineage, views)
        if view is None:
            raise FileProblem(f"{layer.name} is not found in it")
        if view in views:
            raise FileProblem("two layers are the same part of it")
        views.append(view)
    notes = list(file.notes)
    if "several images" not in target.holds and len({view.image for view in views}) == 1:
        file = replace(file, images=(file.images[views[0].image],))
        views = [replace(view, image=0) for view in views]
    check_fits(file.images, file.format, target)
    parts = [view for n, image in enumerate(file.images) for view in channel_views(n, image)]
    covered = {(view.image, view.channel) for view in views}
    if others := sum(not covered & {(v.image, None), (v.image, v.channel)} for v in parts):
        notes.insert(0, f"Left as opened: {others} of its {len(parts)} channels or images.")
    return Assembly(file, list(zip(layers, views, strict=True)), notes)


def _view_in(file: ImageFile, lineage: Lineage, taken: Sequence[View]) -> View | None:
    view, opened = lineage.view, lineage.opened
    if view and view.image < len(file.images):
        image = file.images[view.image]
        same_kind = view.shape_in(image) == opened.shape and image.data.dtype == opened.dtype
        if same_kind and view.channel in [each.channel for each in channel_views(0, image)]:
            return view
    return find_view(file, sliceable(opened), taken)


def _new_file(layers: Sequence[Saved], notes: list[str]) -> Assembly:
    """Layers that are alike become the channels of one image, and others an image each."""
    images = [_described(layer) for layer in layers]
    views = [View(number, tuple(range(len(image.axes)))) for number, image in enumerate(images)]
    first = images[0]
    kinds = {(i.data.shape, i.data.dtype, i.axes, tuple(i.spacing.items())) for i in images}
    if len(images) > 1 and len(kinds) == 1 and first.channel_axis is None:
        at, shape = len(first.axes) - 2, first.data.shape
        merged = replace(
            first,
            data=_blank((*shape[:at], len(images), *shape[at:]), first.data.dtype),
            axes=f"{first.axes[:at]}CYX",
            name="",
            channel_names=tuple(layer.name for layer in layers),
            channel_colours=tuple(map(_colour, layers)),
        )
        images, views = [merged], channel_views(0, merged)
    file = ImageFile(Path(layers[0].name), "napari", tuple(images))
    return Assembly(file, list(zip(layers, views, strict=True)), notes)


def _blank(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
    return np.broadcast_to(np.zeros((), dtype), shape)


def _described(layer: Saved) -> Image:
    """An image with a layer's axes and scale, whose pixels the patches will give."""
    state, opened = layer.state, layer.lineage.opened
    units = [ome_unit(str(unit)) for unit in state["units"]]
    letters = _letters(state["axis_labels"][:-2], units[:-2]) + "YX"
    spacing = {
        letter: Spacing(abs(float(size)), unit)
        for letter, size, unit in zip(letters, state["scale"], units, strict=True)
        if letter in "TZYX" and (unit != "pixel" or (abs(size) != 1 and letter != "T"))
    }
    rgb = bool(state.get("rgb"))
    data = _blank(tuple(opened.shape), opened.dtype)
    alpha = rgb and opened.shape[-1] == 4
    return Image(data, letters + "S" * rgb, alpha, spacing=spacing, name=layer.name)


def _letters(labels: Sequence[str], units: Sequence[str]) -> str:
    """By label, else by unit; the last axis that is left is taken for Z."""
    letters = ""
    for label, unit in zip(labels, units, strict=True):
        letter = _LETTERS.get(label.lower(), "T" if unit in _TIMES else "Q")
        letters += "Q" if letter in letters else letter
    return letters if "Z" in letters else "Z".join(letters.rsplit("Q", 1))


def _colour(layer: Saved) -> str:
    brightest = np.asarray(layer.state["colormap"]["colors"])[-1, :3]
    return hex_colour(*np.rint(255 * brightest).astype(int))
