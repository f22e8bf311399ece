"""The rows of an audit, placed in the layers that were cleaned."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._api.audit import signal_removed_from
from ..._api.changes import Changes
from ..._core.types import Index
from .giving_back import Pixel, is_given_back
from .outcome import Outcome


def plane_rows(outcome: Outcome) -> list[dict[str, Any]]:
    """None for a lazy result that has not been listed."""
    source, listing = outcome.source, outcome.listing
    if source.lazy and not listing:
        return []
    planes = (listing.audit if listing else outcome.audit).planes
    first = [source.corner[axis] for axis in source.layout.index_axes]
    return [
        {
            "layer": source.name,
            "plane": tuple(at + start for at, start in zip(index, first, strict=True)),
            "repaired": planes[index].repaired,
            "signal_removed": signal_removed_from([planes[index]]),
        }
        for index in source.layout.indices()
    ]


def placed_changes(outcome: Outcome) -> Changes:
    assert outcome.listing is not None
    return outcome.listing.changes.moved(outcome.source.corner, outcome.source.layout)


def standing_changes(outcome: Outcome) -> Iterator[dict[str, Any]]:
    """Without those that were given back."""
    for change in placed_changes(outcome):
        pixel = pixel_at(outcome, change["plane"], change["row"], change["column"])
        if not is_given_back(outcome, pixel):
            yield change


def pixel_at(outcome: Outcome, plane: Index, row: int, column: int) -> Pixel:
    """From a place in the layer that was cleaned to one in the result."""
    layout = outcome.source.layout
    place = np.array([*plane, row, column])[np.argsort(layout.index_axes + layout.plane_axes)]
    return tuple((place - outcome.source.corner).tolist())
