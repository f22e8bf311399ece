"""napari's reader: a layer for each channel of each image, at its true scale."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from napari.utils.notifications import show_info

from .._io.formats.table import full_suffix, is_zarr
from .._io.formats.units import in_unit, is_known, is_length
from .._io.image import Image, Spacing
from .._io.read import read_image
from .._io.views import View, channel_views, shows_colour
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
    notes, stem = list(file.notes), path.name.removesuffix(full_suffix(path))
    if len(file.images) > _MOST_IMAGES:
        notes.append(f"{_MOST_IMAGES} of its {len(file.images)} images are open. Batch cleans all.")
    if notes:
        show_info(f"{path.name}: {' '.join(notes)}")
    layers = []
    # napari lines axes up from the last, and drops all units if seconds then meet lengths.
    aligned = {"T", "Z"} <= {_leading(image)[-1:] for image in file.images}
    for number, image in enumerate(file.images[:_MOST_IMAGES]):
        title = f"{stem} {image.name or number + 1}" if len(file.images) > 1 else stem
        views = channel_views(number, image)
        letters = _leading(image)
        if aligned and set(letters) <= {"T", "Z"}:
            views, letters = [_with_time_and_depth(view, image) for view in views], "TZ"
        for channel, view in enumerate(views):
            data = view.of(image)
            lineage = replace(first_of_line(data, path, (path, view)), view=view)
            options = _placement(image, letters + "YX") | _look(image, title, channel, len(views))
            options["visible"] &= number == 0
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


def _look(image: Image, title: str, channel: int, count: int) -> dict[str, Any]:
    names, colours = (
        dict(enumerate(each)) for each in (image.channel_names, image.channel_colours)
    )
    is_alpha = image.alpha and not shows_colour(image) and channel == count - 1
    mixed = count - (image.alpha and not shows_colour(image)) > 1
    name = "alpha" if is_alpha else names.get(channel) or f"channel {channel + 1}"
    look: dict[str, Any] = {
        "name": f"{title} {name}" if mixed or is_alpha else title,
        "rgb": shows_colour(image),
        "visible": not is_alpha,
    }
    if image.white:
        look["contrast_limits"] = (0, image.white)
    if mixed:
        look["blending"] = "additive"
    if not shows_colour(image):
        spare = [*_COLORMAPS][channel % len(_COLORMAPS)] if mixed else "FFFFFF"
        colour = colours.get(channel, "")
        colour = spare if colour in ("", "000000") else colour
        look["colormap"] = _COLORMAPS.get(colour, f"#{colour}")
    return look
