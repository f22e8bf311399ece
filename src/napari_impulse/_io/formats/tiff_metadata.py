"""Pixel sizes and channel names in ImageJ's and OME's descriptions."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

from tifffile import RESUNIT, TiffPage

from ..image import Image, Spacing
from .units import is_known, ome_unit

_UNITS_PER_INCH = {RESUNIT.INCH: 1, RESUNIT.CENTIMETER: 2.54, RESUNIT.MILLIMETER: 25.4}
_OME_STEPS = {
    "X": "PhysicalSizeX",
    "Y": "PhysicalSizeY",
    "Z": "PhysicalSizeZ",
    "T": "TimeIncrement",
}
_PIXELS = re.compile(rb"<((?:\w+:)?)Pixels\b.*?</\1Pixels>", re.DOTALL)
_TIFF_DATA = re.compile(rb"<((?:\w+:)?)TiffData\b(?:[^>]*/>|.*?</\1TiffData>)", re.DOTALL)
_FILE_UUID = re.compile(rb'(<(?:\w+:)?OME\b[^>]*?)\sUUID="[^"]*"')


def stored_resolution(page: TiffPage) -> tuple[tuple[int, int], tuple[int, int]] | None:
    """The two fractions, if they are usable."""
    across, down = page.tags.valueof("XResolution"), page.tags.valueof("YResolution")
    usable = all(isinstance(f, tuple) and len(f) == 2 and min(f) > 0 for f in (across, down))
    return (across, down) if usable else None


def dpi_of(page: TiffPage) -> tuple[float, float] | None:
    fractions, scale = stored_resolution(page), _UNITS_PER_INCH.get(page.resolutionunit)  # type: ignore[call-overload]
    if fractions is None or scale is None:
        return None
    across, down = (scale * count / length for count, length in fractions)
    return across, down


def imagej_calibration(page: TiffPage, described: Mapping[str, Any]) -> dict[str, Any]:
    spacing = {}
    unit = ome_unit(str(described.get("unit", "pixel")))
    if unit != "pixel":
        for axis, (count, length) in zip("XY", stored_resolution(page) or (), strict=False):
            spacing[axis] = Spacing(length / count, unit)
        if isinstance(step := described.get("spacing"), int | float) and step:
            spacing["Z"] = Spacing(abs(step), ome_unit(str(described.get("zunit", unit))))
    if isinstance(step := described.get("finterval"), int | float) and step:
        spacing["T"] = Spacing(step, ome_unit(str(described.get("tunit", "s"))))
    return {"spacing": spacing}


def ome_calibrations(xml: str) -> list[dict[str, Any]]:
    """The `spacing` and `channel_names` of each image that an OME-XML describes."""
    found = []
    for pixels in ElementTree.fromstring(xml).iterfind(".//{*}Pixels"):
        spacing = {
            axis: Spacing(float(size), pixels.get(f"{name}Unit", "s" if axis == "T" else "µm"))
            for axis, name in _OME_STEPS.items()
            if (size := pixels.get(name)) and float(size) > 0
        }
        names = tuple(channel.get("Name", "") for channel in pixels.iterfind("{*}Channel"))
        found.append({"spacing": spacing, "channel_names": names if any(names) else ()})
    return found


def spans_files(xml: str) -> bool:
    """Whether an OME-XML describes planes in other files too, or is kept in one."""
    return len(set(re.findall(r'UUID\s+FileName="([^"]*)"', xml))) > 1 or "BinaryOnly" in xml


def relocated_ome(xml: bytes, page_counts: Sequence[int]) -> bytes:
    """The description for a file of another name, which holds each image's pages in order."""
    places = iter([(sum(page_counts[:n]), count) for n, count in enumerate(page_counts)])

    def relocate(pixels: re.Match[bytes]) -> bytes:
        entries = [b'<%sTiffData IFD="%d" PlaneCount="%d"/>' % (pixels[1], *next(places))]
        return _TIFF_DATA.sub(lambda _: entries.pop() if entries else b"", pixels[0])

    return _FILE_UUID.sub(rb"\1", _PIXELS.sub(relocate, xml), count=1)


def ome_metadata(image: Image, notes: list[str]) -> dict[str, Any]:
    """What tifffile needs to describe an image in OME-XML."""
    metadata: dict[str, Any] = {}
    for axis, step in image.spacing.items():
        if is_known(step.unit):
            metadata |= {_OME_STEPS[axis]: step.size, f"{_OME_STEPS[axis]}Unit": step.unit}
        else:
            notes.append(f"OME has no unit {step.unit!r}, so steps in it are not kept.")
    if image.channel_names:
        metadata["Channel"] = {"Name": list(image.channel_names)}
    return metadata
