"""Give a spot its original values back, and repair it again. No other pixel changes."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._api.audit import Audit
from ..._core.arrays import is_lazy, load, to_plane
from ..._core.layout import Layout
from ..._core.types import Array, Index, Mask, Window
from ..._engine.tiling import grown
from ..inputs.source import Box, contains
from .outcome import Outcome, count_classes, overlay_of

Pixel = tuple[int, ...]
"""Without the last axis of an RGB image, it stands for all three colours."""

_FIRST_REACH, _GROWTH = 16, 8


@dataclass(frozen=True, eq=False)
class _Group:
    """Changed pixels that touch, in a window of a plane."""

    index: Index
    window: Window
    inside: Mask
    repaired: Array
    classes: Array


@dataclass(frozen=True, eq=False)
class GivenBack:
    groups: tuple[_Group, ...]
    pixels: frozenset[Pixel]
    first_map: Any
    """The noise map as the method made it."""


def is_given_back(outcome: Outcome, pixel: Pixel) -> bool:
    given = outcome.given_back
    return given is not None and not given.pixels.isdisjoint(_in_each_colour(outcome, pixel))


def given_back_mask(outcome: Outcome) -> Any:
    given = outcome.given_back
    return None if given is None else given.first_map != outcome.result.noise_map


def toggled(outcome: Outcome, pixel: Pixel) -> Outcome:
    """With the spot at this pixel given back, or repaired again if it had been."""
    layout, own = outcome.source.layout, set(_in_each_colour(outcome, pixel))
    given = outcome.given_back or GivenBack((), frozenset(), outcome.result.noise_map)
    if giving := given.pixels.isdisjoint(own):
        moved = [group for each in own if (group := _group_at(outcome, each))]
        groups = (*given.groups, *moved)
    else:
        moved = [group for group in given.groups if own & _pixels_of(group, layout)]
        groups = tuple(group for group in given.groups if group not in moved)
    for group in moved:
        outcome = _applied(outcome, group, giving)
    pixels = given.pixels.symmetric_difference(p for g in moved for p in _pixels_of(g, layout))
    return replace(
        outcome,
        overlay=overlay_of(outcome.source, outcome.result),
        given_back=GivenBack(groups, pixels, given.first_map) if groups else None,
    )


def _in_each_colour(outcome: Outcome, pixel: Pixel) -> list[Pixel]:
    shape = outcome.source.data.shape
    return [pixel] if len(pixel) == len(shape) else [(*pixel, at) for at in range(shape[-1])]


def _group_at(outcome: Outcome, pixel: Pixel) -> _Group | None:
    """The window grows until it holds the whole group, because the plane may be huge."""
    from scipy import ndimage

    layout, result = outcome.source.layout, outcome.result
    index = tuple(pixel[axis] for axis in layout.index_axes)
    row, column = (pixel[axis] for axis in layout.plane_axes)
    reach, size = _FIRST_REACH, 0
    while True:
        window = grown((slice(row, row + 1), slice(column, column + 1)), reach, layout.plane_shape)
        classes = load(result.noise_map[layout.key(index, window)])
        labels = ndimage.label(classes, np.ones((3, 3)))[0]
        if not (own := labels[row - window[0].start, column - window[1].start]):
            return None
        inside = labels == own
        if size == (size := int(inside.sum())):
            repaired = _read(result.image, layout.key(index, window))
            return _Group(index, window, inside, repaired, classes.copy())
        reach *= _GROWTH


def _pixels_of(group: _Group, layout: Layout) -> set[Pixel]:
    places = np.argwhere(group.inside) + np.array([side.start for side in group.window])
    order = np.argsort(layout.index_axes + layout.plane_axes).tolist()
    return {tuple((*group.index, *place)[at] for at in order) for place in places.tolist()}


def _applied(outcome: Outcome, group: _Group, giving: bool) -> Outcome:
    source, result, inside = outcome.source, outcome.result, group.inside
    key = source.layout.key(group.index, group.window)
    before = _read(source.data, key)
    values, classes = (before, 0 * group.classes) if giving else (group.repaired, group.classes)
    result = replace(
        result,
        image=_patched(result.image, key, inside, values),
        noise_map=_patched(result.noise_map, key, inside, classes),
        _history=None,
    )
    sign, float64 = -1 if giving else 1, np.dtype(float)
    old, new = (to_plane(np.asarray(each)[inside], float64) for each in (before, group.repaired))
    sums = sign * int(inside.sum()), sign * float(np.nansum(np.abs(new - old)))
    moved = count_classes(group.classes[inside])
    listing = outcome.listing
    if listing:
        listing = replace(listing, audit=_adjusted(listing.audit, group.index, *sums))
    index = _index_within(outcome.spots.searched, source.layout, group.index)
    return replace(
        outcome,
        result=result,
        counts={value: count + sign * moved[value] for value, count in outcome.counts.items()},
        audit=outcome.audit if index is None else _adjusted(outcome.audit, index, *sums),
        listing=listing,
    )


def _index_within(box: Box, layout: Layout, index: Index) -> Index | None:
    sides = tuple((*box, slice(0, layout.shape[-1]))[axis] for axis in layout.index_axes)
    if not contains(sides, tuple(slice(at, at + 1) for at in index)):
        return None
    return tuple(at - side.start for at, side in zip(index, sides, strict=True))


def _adjusted(audit: Audit, index: Index, repaired: int, removed: float) -> Audit:
    """Its cautions stay, since they are about what the method does to this image."""
    audit, old = copy(audit), audit.planes[index]
    audit.planes = copy(audit.planes)
    count = max(old.repaired + repaired, 0)
    audit.planes[index] = replace(
        old, repaired=count, removed=(old.removed + removed) * bool(count)
    )
    return audit


def _read(array: Any, key: Any) -> Any:
    """With its mask, if it has one."""
    return (load(array[key]) if is_lazy(array) else array[key]).copy()


def _patched(array: Any, key: Any, inside: Mask, values: Any) -> Any:
    """A copy, because a save or another layer may be reading the array."""
    part, array = _read(array, key), array.copy()
    part[inside] = values[inside]
    array[key] = part
    return array
