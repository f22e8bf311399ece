"""Tell whether the marks on a plane follow its scene.

Defects know nothing of the scene. Marks that crowd into its busiest parts are therefore suspect,
as are too-bright marks in its brightest parts and too-dark ones in its darkest.
"""

import numpy as np

from .._core.classes import TOO_BRIGHT, TOO_DARK
from .._core.types import Array, Mask, Plane

_CELL = 8
"""The side of the squares in which the scene's brightness and detail are measured."""

_ZONE = 0.25
"""The share of the plane that counts as brightest, or as busiest."""

_EXCESS, _SIGMAS = 0.5, 5
"""This share of the marks must lie in a zone for more than chance, and that so surely."""

_FEWEST_SPOTS = 12
_DENSEST = 0.15
"""Above this share of the pixels, marks run together and cannot be counted as accidents."""

_VISIBLE = 0.75
"""The share of the marks whose backgrounds are taken to be ones that noise shows against."""

_TOUCHING = np.ones((3, 3), bool)


def marks_follow_scene(cleaned: Plane, noise_map: Array) -> bool:
    """The scene is read from the cleaned plane, where the noise cannot pass for it."""
    if not _FEWEST_SPOTS <= np.count_nonzero(noise_map) <= _DENSEST * noise_map.size:
        return False
    places = _spots(noise_map != 0)
    with np.errstate(all="ignore"):  # Differences of huge values overflow, and a cell may be empty.
        brightness = _cell_means(cleaned)
        detail = np.abs(np.diff(cleaned, axis=0, append=cleaned[-1:]))
        detail += np.abs(np.diff(cleaned, axis=1, append=cleaned[:, -1:]))
        busyness = _cell_means(detail)
    for kind, sign in ((TOO_BRIGHT, 1), (TOO_DARK, -1)):
        own = places[noise_map.ravel()[places] == kind]
        if own.size < _FEWEST_SPOTS:
            continue
        # Pepper cannot show on black, so true noise is even only over the places where it can.
        level = sign * np.quantile(sign * cleaned.ravel()[own], _VISIBLE, method="higher")
        visible = cleaned <= level if sign > 0 else cleaned >= level
        rows, columns = np.divmod(own[visible.ravel()[own]], cleaned.shape[1])
        spots, room = (rows // _CELL, columns // _CELL), _cell_sums(visible)
        if any(_crowd(spots, room, feature) for feature in (sign * brightness, busyness)):
            return True
    return False


def _cell_sums(values: Array) -> Array:
    lacking = [(0, -size % _CELL) for size in values.shape]
    padded = np.pad(values, lacking) if np.any(lacking) else values
    rows = padded.reshape(-1, _CELL, padded.shape[1]).sum(1, np.result_type(values, np.float32))
    sums: Array = rows.reshape(len(rows), -1, _CELL).sum(2, np.float64)
    return sums


def _cell_means(plane: Plane) -> Array:
    known = ~np.isnan(plane)
    means: Array = _cell_sums(np.where(known, plane, 0)) / _cell_sums(known)
    return means


def _spots(marks: Mask) -> Array:
    """One flat place in each group of touching marks: a track or a bad column is one accident."""
    from scipy import ndimage

    labels, count = ndimage.label(marks, _TOUCHING)
    places, members = np.flatnonzero(marks), np.empty(count, np.intp)
    members[labels.ravel()[places] - 1] = places
    return members


def _crowd(spots: tuple[Array, Array], room: Array, feature: Array) -> bool:
    """Whether far more spots lie in the cells of the highest `feature` than they have room for."""
    rows, columns = spots
    known = ~np.isnan(feature) & (room > 0)
    if rows.size < _FEWEST_SPOTS or not known.any():
        return False
    limit = np.quantile(feature[known], 1 - _ZONE, weights=room[known], method="inverted_cdf")
    zone = feature > limit
    inside = zone[spots]
    # The pieces of a line that was repaired only here and there are one accident too.
    if min(np.unique(rows[inside]).size, np.unique(columns[inside]).size) < 2:
        return False
    chance = room[zone].sum() / room.sum()
    excess, error = inside.mean() - chance, np.sqrt(chance * (1 - chance) / rows.size)
    return bool(excess >= _EXCESS * (1 - chance) and excess >= _SIGMAS * error)
