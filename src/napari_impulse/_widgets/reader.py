"""napari's reader: a layer for each channel of each image, at its true scale."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from napari.utils.notifications import show_info

from .._io.formats.table import is_zarr
from .._io.formats.units import in_unit, is_known, is_length
from .._io.image import Image, Spacing
from .._io.read import read_image
from .._io.views import View, channel_views, has_alpha_layer, layer_names, shows_colour
from .files.lineage import LINEAGE, first_of_line

LayerData = tuple[Any, dict[str, Any], str]

_MOST_IMAGES = 50
_COLORMAPS = {
    "00FF00": "green",
    "FF00FF": "magenta",
    "00FFFF": "cyan",
    "FFFF00": "yellow",
    "FF0000": "red",
    "0000FF": "blue",
    "FFFFFF": "gray",
}
_PINT_NAMES = {"Å": "angstrom", "in": "inch"}


def get_reader(path: Any) -> Callable[[Any], list[LayerData]] | None:
    """Stacks of several files, addresses and plain folders are left to other readers."""
    paths = [path] if isinstance(path, str | os.PathLike) else path
    if len(paths) > 1 or not (Path(paths[0]).is_file() or is_zarr(Path(paths[0]))):
        return None
    return lambda _: read_layers(Path(paths[0]).absolute())


def read_layers(path: Path) -> list[LayerData]:
    file = read_image(path, stream=True)
    notes = list(file.notes)
    if len(file.images) > _MOST_IMAGES:
        notes.append(f"{_MOST_IMAGES} of its {len(file.images)} images are open. Batch cleans all.")
    if notes:
        show_info(f"{path.name}: {' '.join(notes)}")
    layers = []
    # napari lines axes up from the last, and drops all units if seconds then meet lengths.
    aligned = {"T", "Z"} <= {_leading(image)[-1:] for image in file.images}
    for number, image in enumerate(file.images[:_MOST_IMAGES]):
        views, names = channel_views(number, image), layer_names(file, number)
        letters = _leading(image)
        if aligned and set(letters) <= {"T", "Z"}:
            views, letters = [_with_time_and_depth(view, image) for view in views], "TZ"
        for channel, view in enumerate(views):
            data, is_alpha = view.of(image), has_alpha_layer(image) and view is views[-1]
            lineage = replace(first_of_line(data, path, (path, view)), view=view, is_alpha=is_alpha)
            options = _placement(image, letters + "YX") | _look(image, channel, len(views))
            options["name"] = names[channel]
            options["visible"] = number == 0 and not is_alpha
            levels = [view.of(replace(image, data=level)) for level in image.smaller_levels]
            options |= {"metadata": {LINEAGE: lineage}, "multiscale": bool(levels)}
            layers.append(([data, *levels] if levels else data, options, "image"))
    return layers


def _leading(image: Image) -> str:
    """The axes of its layers before rows and columns."""
    view = channel_views(0, image)[0]
    return "".join(image.axes[axis] for axis in view.axes if axis is not None).rpartition("Y")[0]


def _with_time_and_depth(view: View, image: Image) -> View:
    lead = (image.axes.index(axis) if axis in image.axes else None for axis in "TZ")
    return replace(view, axes=(*lead, *view.axes[len(_leading(image)) :]))


def _placement(image: Image, letters: str) -> dict[str, Any]:
    plain = Spacing(1, "pixel")
    added = {"T": Spacing(1, "s"), "Z": image.spacing.get("X", plain)}
    spacing = {axis: step for axis, step in added.items() if axis not in image.axes}
    steps = _in_one_unit([(spacing | {**image.spacing}).get(letter, plain) for letter in letters])
    scale = [step.size for step in steps]
    if image.dpi and not image.spacing:  # A fax has fewer rows than columns to the inch.
        scale[letters.index("Y")] = round(image.dpi[0] / image.dpi[1], 3)
    units = [step.unit if is_known(step.unit) else "pixel" for step in steps]
    return {
        "scale": scale,
        "units": [_PINT_NAMES.get(unit, unit) for unit in units],
        "axis_labels": [
            letter.lower() if letter in "TZYX" else str(at - len(letters))
            for at, letter in enumerate(letters)
        ],
    }


def _in_one_unit(steps: Sequence[Spacing]) -> list[Spacing]:
    """That of the last length, so that the picture has its true proportions."""
    unit = next((step.unit for step in reversed(steps) if is_length(step.unit)), "m")
    return [Spacing(size, unit) if (size := in_unit(step, unit)) else step for step in steps]


def _look(image: Image, channel: int, count: int) -> dict[str, Any]:
    mixed = count - has_alpha_layer(image) > 1
    look: dict[str, Any] = {"rgb": shows_colour(image)}
    if image.white:
        look["contrast_limits"] = (0, image.white)
    if mixed:
        look["blending"] = "additive"
    if not shows_colour(image):
        spare = [*_COLORMAPS][channel % len(_COLORMAPS)] if mixed else "FFFFFF"
        colour = dict(enumerate(image.channel_colours)).get(channel, "")
        colour = spare if colour in ("", "000000") else colour
        look["colormap"] = _COLORMAPS.get(colour, f"#{colour}")
    return look
