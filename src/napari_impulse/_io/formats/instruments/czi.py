"""Zeiss's CZI: an image for each scene, put together from the tiles of its finest level."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import czifile
import numpy as np

from ...._core.types import Array, Window
from ...._engine.tiling import overlap, shape_of, within
from ...frames import Frames
from ...image import FileProblem, Image, Spacing
from ...limits import ReadLimits, within_limits
from .czi_tiles import Tile, decode_tile, tiles_of, time_stamps
from .opened import Opened
from .series import from_metres, series_of, time_step

_CHANNELS = ("Information/Image/Dimensions/Channels/Channel", "DisplaySetting/Channels/Channel")


@dataclass(frozen=True, eq=False)
class _CziFrames(Frames):
    opened: Opened
    tiles: Mapping[int, Sequence[tuple[Window, Tile, int]]]
    """For each frame: where which plane of which tile lies, from the bottom up."""

    def read(self, frame: int, window: Window) -> Array:
        block = np.zeros((*shape_of(window), self.frame_shape[2]), self.dtype)
        for place, tile, plane in self.tiles.get(frame, ()):
            if shared := overlap(place, window):
                pixels = self.opened.decoded(decode_tile, tile)[plane]
                block[within(shared, window)] = pixels[within(shared, place)]
        return block


def read(path: Path, limits: ReadLimits, notes: list[str]) -> list[Image]:
    with warnings.catch_warnings(action="ignore"):  # Of damage, which is worded below.
        opened = Opened(czifile.CziFile, path)
        header = opened.file.header
        if max(header.directory_position, header.metadata_position) >= path.stat().st_size:
            raise FileProblem("is truncated: it ends before its directory")
        tiles, xml = tiles_of(opened.file), opened.file.metadata() or "<none/>"
        stamps = time_stamps(opened.file)
    metadata = ElementTree.fromstring(xml.rstrip("\0")).find("Metadata")
    metadata = ElementTree.Element("none") if metadata is None else metadata
    finest = min((tile.shrink for tile in tiles), default=1)
    if any(tile.shrink > 1.01 * finest for tile in tiles):
        notes.append("Not kept: pyramid levels.")
    scenes: dict[tuple[int, int], list[Tile]] = defaultdict(list)
    for tile in sorted(tiles, key=lambda tile: (tile.scene, tile.mosaic)):
        if tile.shrink <= 1.01 * finest:
            limits.check((*(len(span) for _, span in tile.spans), *tile.shape))
            scenes[tile.scene, tile.samples].append(tile)
    images = []
    for (scene, _), own in scenes.items():
        positions = _positions(own)
        frames = _frames(path, opened, own, positions, notes)
        limits.check(frames.shape, streamed=limits.stream)
        named = metadata.find(f"Information/Image/Dimensions/S/Scenes/Scene[@Index='{scene}']")
        name = "" if named is None else named.get("Name", "")
        channels = [_channel(metadata, number) for number in positions.get("C", [0])]
        times = _times(metadata, stamps, positions.get("T", []))
        images += series_of(
            frames,
            [*positions, *"YX"],
            name=name or (f"Scene {scene + 1}" if len(scenes) > 1 else ""),
            spacing=_spacing(metadata, finest) | {"T": time_step(times, notes)},
            channel_names=[name for name, _ in channels],
            channel_colours=[colour for _, colour in channels],
            notes=notes,
        )
    return within_limits(images, limits)


def _positions(tiles: Sequence[Tile]) -> dict[str, list[int]]:
    """For each axis outside the plane, the places at which there are tiles."""
    found: dict[str, set[int]] = defaultdict(set)
    for tile in tiles:
        for axis, span in tile.spans:
            found[axis].update(span)
    return {axis: sorted(found[axis]) for axis in sorted(found, key="TZC".find)}


def _frames(
    path: Path,
    opened: Opened,
    tiles: Sequence[Tile],
    positions: Mapping[str, list[int]],
    notes: list[str],
) -> Frames:
    top, left = (min(tile.corner[side] for tile in tiles) for side in (0, 1))
    ranks = {axis: {at: n for n, at in enumerate(along)} for axis, along in positions.items()}
    by_frame = defaultdict(list)
    height = width = 0
    for tile in tiles:
        y, x = tile.corner[0] - top, tile.corner[1] - left
        window = slice(y, y + tile.shape[0]), slice(x, x + tile.shape[1])
        spans = dict(tile.spans)
        for plane, along in enumerate(product(*spans.values())):
            frame, place = 0, dict(zip(spans, along, strict=True))
            for axis, rank in ranks.items():
                frame = frame * len(rank) + rank.get(place.get(axis, 0), 0)
            by_frame[frame].append((window, tile, plane))
        height, width = max(height, y + tile.shape[0]), max(width, x + tile.shape[1])
    lead = tuple(map(len, positions.values()))
    if len({tile.mosaic for tile in tiles}) > 1:
        notes.append("Tiles were joined by their stage positions; later ones cover earlier ones.")
    if len(by_frame) < math.prod(lead):
        notes.append("Planes that were never recorded are filled with 0.")
    colour = tiles[0].samples > 1
    dtype = np.result_type(*{tile.dtype for tile in tiles})
    shape = (*lead, height, width, 3)[: len(lead) + 2 + colour]
    return _CziFrames(path, shape, dtype, colour, opened, dict(by_frame))


def _spacing(metadata: ElementTree.Element, shrink: float) -> dict[str, Spacing]:
    spacing = {}
    for axis in "XYZ":
        size = float(metadata.findtext(f"Scaling/Items/Distance[@Id='{axis}']/Value") or 0)
        spacing[axis] = from_metres(size if axis == "Z" else size * shrink)
    return spacing


def _times(metadata: ElementTree.Element, stamps: Array, points: list[int]) -> list[float]:
    """Of these time points: from a stated interval, a list, or the stamps of the recording."""
    place = "Information/Image/Dimensions/T/Positions"
    if interval := float(metadata.findtext(f"{place}/Interval/Increment") or 0):
        return [interval * point for point in points]
    listed = metadata.findtext(f"{place}/List/Offsets", "").split() or stamps.tolist()
    if len(listed) == len(points):  # A part cut from a longer series may keep its numbers.
        return [float(time) for time in listed]
    return [float(listed[point]) for point in points if 0 <= point < len(listed)]


def _channel(metadata: ElementTree.Element, number: int) -> tuple[str, str]:
    """Its name and its colour."""
    entries = [e for place in _CHANNELS for e in metadata.findall(place)[number : number + 1]]
    name = next(filter(None, (entry.get("Name") for entry in entries)), "")
    colour = next(filter(None, (entry.findtext("Color") for entry in entries[::-1])), "")
    return name, colour[-6:].upper() if re.fullmatch("#[0-9a-fA-F]{6,8}", colour) else ""
