"""The "multiscales" metadata of OME-Zarr, and the smaller levels that it lists."""

import math
import re
from collections.abc import Mapping
from itertools import count, product, takewhile
from typing import Any

import numpy as np
from skimage.measure import block_reduce

from ..image import FileProblem, Image, Spacing, with_names
from .units import ome_unit, zarr_unit

_VERSION = "0.5"
_COLLECTION = "bioformats2raw.layout"
_WHITE = "FFFFFF"
_SAMPLES = (("red", "FF0000"), ("green", "00FF00"), ("blue", "0000FF"))
_AXIS_TYPES = {"T": "time", "C": "channel", "Z": "space", "Y": "space", "X": "space"}


def _section(attributes: Mapping[str, Any]) -> Mapping[str, Any]:
    """From version 0.5, the metadata lies under one key."""
    section: Mapping[str, Any] = attributes.get("ome", attributes)
    return section


def multiscales(attributes: Mapping[str, Any]) -> list[Any]:
    return list(_section(attributes).get("multiscales", []))


def axis_names(multiscale: Mapping[str, Any]) -> list[str]:
    by_type = {"time": "t", "channel": "c"}
    return [
        axis if isinstance(axis, str) else by_type.get(axis.get("type"), axis["name"])
        for axis in multiscale.get("axes", "tczyx")
    ]


def calibration(attributes: Mapping[str, Any], axes: str) -> dict[str, Any]:
    """The fields of `Image` that the metadata gives for the full-size level."""
    multiscale = multiscales(attributes)[0]
    scale = np.ones(len(axes))
    for owner in (multiscale, multiscale["datasets"][0]):
        for transform in owner.get("coordinateTransformations", []):
            scale *= transform.get("scale", 1)
    units = [a.get("unit", "") if isinstance(a, dict) else "" for a in multiscale.get("axes", [])]
    spacing = {
        axis: Spacing(float(size), ome_unit(unit))
        for axis, size, unit in zip(axes, scale, units, strict=False)
        if axis in "TZYX" and size > 0 and (unit or (size != 1 and axis != "T"))
    }
    channels = _section(attributes).get("omero", {}).get("channels", [])
    names = tuple(str(channel.get("label", "")) for channel in channels)
    colours = tuple(str(channel.get("color", "")).removeprefix("#").upper() for channel in channels)
    usable = all(re.fullmatch("[0-9A-F]{6}", colour) for colour in colours)
    return {
        "name": str(multiscale.get("name") or ""),
        "spacing": spacing,
        "channel_names": names if any(names) else (),
        "channel_colours": colours if usable and set(colours) != {_WHITE} else (),
    }


def series_paths(group: Any) -> list[str]:
    """The images of a store in the layout of bioformats2raw; none for any other group."""
    section = _section(group.attrs.asdict())
    if _COLLECTION not in section or "plate" in section:
        return []
    listed = _section(group["OME"].attrs.asdict()).get("series") if "OME" in group else None
    return list(listed or takewhile(group.__contains__, map(str, count())))


def describe_collection() -> dict[str, Any]:
    """The attributes of a group whose groups "0", "1" and so on are images."""
    return {"ome": {"version": _VERSION, _COLLECTION: 3}}


def standard_axes(axes: str) -> str:
    """The axes by the letters of OME-Zarr, which has one channel axis and no unnamed ones."""
    named = axes if "C" in axes else axes.replace("S", "C")
    problem = f"OME-Zarr cannot hold the axes {axes}; use .tif"
    if "S" in named:
        raise FileProblem(problem)
    return with_names(named, "".join(_AXIS_TYPES), problem)


def standard_order(axes: str) -> list[int]:
    return [axes.index(axis) for axis in _AXIS_TYPES if axis in axes]


def describe(image: Image, axes: str) -> dict[str, Any]:
    """The attributes of a group whose array "0" is the image, with these axes."""
    steps = [image.spacing.get(axis, Spacing(1.0, "pixel")) for axis in axes]
    described = [
        {"name": axis.lower(), "type": _AXIS_TYPES[axis]}
        | ({"unit": zarr_unit(step.unit)} if zarr_unit(step.unit) else {})
        for axis, step in zip(axes, steps, strict=True)
    ]
    scale = {"type": "scale", "scale": [step.size for step in steps]}
    level = {"path": "0", "coordinateTransformations": [scale]}
    named = {"name": image.name} if image.name else {}
    ome: dict[str, Any] = {
        "version": _VERSION,
        "multiscales": [{"axes": described, "datasets": [level]} | named],
    }
    if shown := _channels(image):
        dtype = image.data.dtype
        white = image.white or (int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1)
        window = {"min": 0, "max": white, "start": 0, "end": white}
        channels = [{"label": label, "color": colour, "window": window} for label, colour in shown]
        ome["omero"] = {"channels": channels}
    return {"ome": ome}


def _channels(image: Image) -> list[tuple[str, str]]:
    """A label and a colour for each plane along the channel axis, or for none."""
    names, colours = image.channel_names, image.channel_colours
    if not (names or colours):
        return []
    planes = 1 if image.channel_axis is None else image.data.shape[image.channel_axis]
    if "S" in image.axes and len(names) == 1:  # OME-XML counts the samples as one channel.
        samples = [*_SAMPLES[: planes if planes > 2 else 0]]
        samples += [(str(number + 1), _WHITE) for number in range(len(samples), planes)]
        return [(f"{names[0]} {sample}", colour) for sample, colour in samples]
    labels = names if len(names) == planes else [""] * planes
    shown = colours if len(colours) == planes else [""] * planes
    return [(label, colour or _WHITE) for label, colour in zip(labels, shown, strict=True)]


def fill_level(level: Any, larger: Any) -> None:
    """Average a level of a pyramid from the one before it, a chunk at a time."""
    factors = [_factor(big, small) for big, small in zip(larger.shape, level.shape, strict=True)]
    cuts = [
        [slice(start, min(start + step, size)) for start in range(0, size, step)]
        for size, step in zip(level.shape, level.chunks, strict=True)
    ]
    for chunk in product(*cuts):
        wanted = [(p.stop - p.start) * f for p, f in zip(chunk, factors, strict=True)]
        starts = [
            min(p.start * f, n - 1) for p, f, n in zip(chunk, factors, larger.shape, strict=True)
        ]
        block = larger[tuple(slice(a, a + n) for a, n in zip(starts, wanted, strict=True))]
        block = np.pad(
            block, [(0, n - held) for n, held in zip(wanted, block.shape, strict=True)], "edge"
        )
        mean = block_reduce(block, tuple(factors), np.mean)
        level[chunk] = (mean if level.dtype.kind == "f" else np.rint(mean)).astype(level.dtype)


def _factor(big: int, small: int) -> int:
    """The whole number by which an axis was shrunk, whichever way its length was rounded."""
    nearest = max(1, round(big / small))
    return nearest if abs(big / nearest - small) < 1 else math.ceil(big / small)
