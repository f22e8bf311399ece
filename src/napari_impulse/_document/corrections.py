"""Correct a cleaning by hand: repair pixels that were missed, and give others back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._api.changes import touching_labels
from .._api.denoising import restore
from .._core.arrays import to_plane
from .._core.classes import REPLACED, TOO_BRIGHT, TOO_DARK
from .._core.errors import ImpulseError
from .._core.types import Array, Index, Window
from .._engine.tiling import grown, shape_of
from .boxes import Box
from .cleaning import Cleaning
from .document import Channel
from .repairs import (
    NO_PLACES,
    NO_REPAIRS,
    RepairedPixels,
    are_among,
    lie_in,
    places_at,
    rows_and_columns,
    union,
)

_CONTEXT = 16
"""Pixels around a stroke that it is interpolated from."""

_FIRST_REACH, _GROWTH = 16, 8


@dataclass(frozen=True, eq=False)
class Correction:
    """What one stroke or click does to one channel."""

    channel: Channel
    painted: Mapping[Index, RepairedPixels] = field(default_factory=dict)
    given_back: Mapping[Index, Array] = field(default_factory=dict)
    repaired_again: Mapping[Index, Array] = field(default_factory=dict)

    def __bool__(self) -> bool:
        parts = (self.painted, self.given_back, self.repaired_again)
        return any(len(each) for part in parts for each in part.values())

    def applied_to(self, cleaning: Cleaning) -> Cleaning:
        painted, given = dict(cleaning.painted), dict(cleaning.given_back)
        for index, repairs in self.painted.items():
            painted[index] = painted.get(index, NO_REPAIRS).under(repairs)
        repaired = {index: repairs.places for index, repairs in self.painted.items()}
        for index, places in (*repaired.items(), *self.repaired_again.items()):
            old = given.get(index, NO_PLACES)
            given[index] = old[~are_among(old, places)]
        for index, places in self.given_back.items():
            given[index] = union([given.get(index, NO_PLACES), places])
        return replace(cleaning, painted=painted, given_back=given)


def paint(cleaning: Cleaning, plane: Box, places: Array) -> Correction:
    """Interpolate pixels of a plane from the cleaned pixels around them, in every colour."""
    channel, painted, unchanged = cleaning.channel, {}, {}
    layout = channel.layout
    window = grown(_bounds(places), _CONTEXT, layout.plane_shape)
    mask, (rows, columns) = np.zeros(shape_of(window), bool), rows_and_columns(places)
    mask[rows - window[0].start, columns - window[1].start] = True
    nodata = cleaning.runs[-1].params.get("nodata") if cleaning.runs else None
    for index in {*channel.planes_in(plane)} & {*layout.indices()}:
        key = layout.key(index, window)
        box = tuple(at if isinstance(at, slice) else slice(at, at + 1) for at in key)
        before = np.asarray(Cleaning(channel).read(box)).reshape(mask.shape)
        after = np.asarray(restore(cleaning.read(box).reshape(mask.shape), mask, nodata=nodata))
        old, new = (to_plane(values, np.dtype(float)) for values in (before, after))
        classes = np.select([new < old, new > old, new != old], [TOO_BRIGHT, TOO_DARK, REPLACED])
        painted[index] = RepairedPixels.of(window, before, after, (classes * mask).astype(np.uint8))
        # Where the original value comes out again, an earlier repair must go.
        earlier = cleaning.repairs(index, window).without(painted[index].places).places
        unchanged[index] = earlier[are_among(earlier, places)]
    return Correction(channel, painted, unchanged)


def erase(cleaning: Cleaning, plane: Box, places: Array) -> Correction:
    """Give those of these pixels that were repaired their original values back."""
    given = {}
    for index in cleaning.channel.planes_in(plane):
        repaired = cleaning.repairs(index, _bounds(places)).places
        given[index] = repaired[are_among(repaired, places)]
    return Correction(cleaning.channel, given_back=given)


def from_map(cleaning: Cleaning, edited: Array) -> list[Correction]:
    """Return the corrections that make a cleaning agree with its overlay, once that was edited."""
    channel, corrections = cleaning.channel, []
    if edited.shape != channel.shape:
        raise ImpulseError("A noise map must keep the shape of its image.")
    changed, window = edited != channel.flattened(cleaning.noise_map()), channel.layout.whole_plane
    for index in np.argwhere(changed.any(axis=channel.layout.plane_axes)).tolist():
        plane = channel.box_of((*index, *[0] * channel.rgb), window)
        marked = edited[plane] != 0
        for correct, chosen in ((paint, marked), (erase, ~marked)):
            pixels = (changed[plane] & chosen).reshape(channel.layout.plane_shape)
            if pixels.any():
                corrections.append(correct(cleaning, plane, places_at(*np.nonzero(pixels))))
    return corrections


def pixel_box(position: Sequence[int]) -> Box:
    return tuple(slice(at, at + 1) for at in position)


def is_given_back(cleaning: Cleaning, position: Sequence[int]) -> bool:
    place, planes = _place_and_planes(cleaning.channel, position)
    return any(place in cleaning.given_back.get(index, NO_PLACES) for index in planes)


def is_proposed(cleaning: Cleaning, position: Sequence[int]) -> bool:
    place, planes = _place_and_planes(cleaning.channel, position)
    return any(place in cleaning.proposed_on(index).places for index in planes)


def _place_and_planes(channel: Channel, position: Sequence[int]) -> tuple[Array, Iterable[Index]]:
    box = pixel_box(position)
    return places_at(*(side.start for side in channel.window_in(box))), channel.planes_in(box)


def toggle_spot(
    cleanings: Sequence[Cleaning], position: Sequence[int], *, give_back: bool
) -> list[Correction]:
    """Give back the spot at a pixel, or repair it again, in all these channels of one shape."""
    box = pixel_box(position)
    proposed = [
        {index: each.proposed_on(index).places for index in each.channel.planes_in(box)}
        for each in cleanings
    ]
    marked = union(places for planes in proposed for places in planes.values())
    spot, corrections = _group_at(marked, cleanings[0].channel, box), []
    for cleaning, planes in zip(cleanings, proposed, strict=True):
        own = {index: places[are_among(places, spot)] for index, places in planes.items()}
        if give_back:
            corrections.append(Correction(cleaning.channel, given_back=own))
        else:
            corrections.append(Correction(cleaning.channel, repaired_again=own))
    return corrections


def _group_at(marked: Array, channel: Channel, pixel: Box) -> Array:
    """The window grows until it holds the whole group, because the plane may hold millions."""
    start = channel.window_in(pixel)
    place, group, reach = places_at(start[0].start, start[1].start), NO_PLACES, _FIRST_REACH
    while place in marked:
        near = marked[lie_in(marked, grown(start, reach, channel.layout.plane_shape))]
        labels = touching_labels(*rows_and_columns(near))
        larger = near[labels == labels[near == place]]
        if larger.size == group.size:
            break
        group, reach = larger, reach * _GROWTH
    return group


def _bounds(places: Array) -> Window:
    rows, columns = (slice(int(at.min()), int(at.max()) + 1) for at in rows_and_columns(places))
    return rows, columns
