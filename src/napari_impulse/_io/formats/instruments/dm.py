"""Gatan's DM3 and DM4."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...frames import Frames, RawFrames
from ...image import FileProblem, Image, Spacing
from ...limits import ReadLimits, within_limits
from ..units import is_length, ome_unit
from .dm_tags import Tags
from .series import BlueFirst, series_of

_DTYPES = {1: "i2", 2: "f4", 6: "u1", 7: "i4", 9: "i1", 10: "u2", 11: "u4", 12: "f8", 14: "?"}
_DTYPES |= {39: "i8", 40: "u8"}
_COLOUR_TYPES = (8, 23)


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with path.open("rb") as file:
        tags = Tags(file)
        thumbnails = {entry["ImageIndex"] for entry in tags.root.get("Thumbnails", {}).values()}
        entries = [e for n, e in enumerate(tags.root["ImageList"].values()) if n not in thumbnails]
        images = [i for entry in entries for i in _images(path, tags, entry, limits, notes)]
    if not images:
        raise FileProblem("holds no image, only spectra or complex values")
    return within_limits(images, limits)


def _images(
    path: Path, tags: Tags, entry: Any, limits: ReadLimits, notes: list[str]
) -> list[Image]:
    stored, name = entry["ImageData"], tags.text(entry.get("Name"))
    shape = tuple(stored["Dimensions"].values())[::-1]
    colour = stored["DataType"] in _COLOUR_TYPES
    if not 2 <= len(shape) <= 5 or not (colour or stored["DataType"] in _DTYPES):
        notes.append(f"Left out, because it is a spectrum or holds complex values: {name}.")
        return []
    limits.check(shape, streamed=limits.stream)
    axes = "CTZYX"[-len(shape) :]
    dtype = np.dtype(tags.byte_order + _DTYPES.get(stored["DataType"], "u1"))
    shape += (4,) * colour
    if math.prod(shape) * dtype.itemsize > stored["Data"].size:
        raise FileProblem("is truncated or damaged (it holds fewer pixels than it declares)")
    frames: Frames = RawFrames.packed(path.absolute(), shape, dtype, colour, stored["Data"].offset)
    scales = stored.get("Calibrations", {}).get("Dimension", {}).values()
    spacing = {
        axis: Spacing(abs(scale["Scale"]), ome_unit(unit))
        for axis, scale in zip(axes[::-1], scales, strict=False)
        if (unit := tags.text(scale.get("Units")))
    }
    if "T" not in axes and "Z" in spacing and spacing["Z"].unit in ("s", "ms", "µs"):
        axes, spacing["T"] = "TYX", spacing.pop("Z")
    for step in spacing.values():
        if step is not spacing.get("T") and not is_length(step.unit):
            notes.append(f"Not kept: a step of {step.size:g} {step.unit}, which is no length.")
    frames = BlueFirst.of(frames) if colour else frames
    return series_of(frames, axes, name=name, spacing=spacing, notes=notes)
