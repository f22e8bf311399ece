"""Which pages of one TIFF hold which planes of the images that an OME-XML describes."""

import math
from dataclasses import dataclass
from itertools import product
from xml.etree import ElementTree

import numpy as np

Place = tuple[int, ...]
"""A plane's position along the axes of its image, slowest first."""


@dataclass(frozen=True)
class Stack:
    """The part of an image that is in this file."""

    image: int
    pages: list[int]
    """In the order of `shape`."""
    axes: str
    shape: tuple[int, ...]
    channels: list[int]


def stacks_in_file(xml: str, file_name: str, page_count: int) -> list[Stack]:
    """Empty unless the images take up all pages, one image after another."""
    root, stacks = ElementTree.fromstring(xml), []
    links = {link.get("FileName"): link.text for link in root.iterfind(".//{*}TiffData/{*}UUID")}
    by_uuid = [name for name, uuid in links.items() if uuid == root.get("UUID")]
    own = set(links) if len(links) == 1 else {by_uuid[0] if len(by_uuid) == 1 else file_name}
    for number, pixels in enumerate(root.iterfind(".//{*}Pixels")):
        axes = pixels.get("DimensionOrder", "XYCZT")[:1:-1]
        if pages := _pages_by_place(pixels, axes, own, page_count):
            stacks.append(_stack(number, pages, axes))
    stacks.sort(key=lambda stack: min(stack.pages))
    covered = [page for stack in stacks for page in sorted(stack.pages)]
    return stacks if covered == list(range(page_count)) else []


def _pages_by_place(
    pixels: ElementTree.Element, axes: str, own: set[str | None], page_count: int
) -> dict[Place, int]:
    sizes = [int(pixels.get(f"Size{axis}", 1)) for axis in axes]
    pages = {}
    for entry in pixels.iterfind("{*}TiffData"):
        if (link := entry.find("{*}UUID")) is not None and link.get("FileName") not in own:
            continue
        start = [int(entry.get(f"First{axis}", 0)) for axis in axes]
        if any(at >= size for at, size in zip(start, sizes, strict=True)):
            return {}
        first = int(np.ravel_multi_index(start, sizes))
        count = int(entry.get("PlaneCount", 1 if "IFD" in entry.attrib else page_count))
        for step in range(min(count, page_count, math.prod(sizes) - first)):
            place = tuple(map(int, np.unravel_index(first + step, sizes)))
            pages[place] = int(entry.get("IFD", 0)) + step
    return pages


def _stack(image: int, pages: dict[Place, int], axes: str) -> Stack:
    positions = [sorted(set(along)) for along in zip(*pages, strict=True)]
    if math.prod(map(len, positions)) > len(pages):  # The recording stopped within a time point.
        return Stack(image, sorted(pages.values()), "I", (len(pages),), [])
    sizes = {axis: len(at) for axis, at in zip(axes, positions, strict=True) if len(at) > 1}
    in_order = [pages[place] for place in product(*positions)]
    return Stack(image, in_order, "".join(sizes), (*sizes.values(),), positions[axes.index("C")])
