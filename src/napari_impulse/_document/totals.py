"""Add up the repairs of a channel."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._api.audit import Sums
from .._core.classes import CLASS_NAMES, REPLACED
from .._core.types import Index
from .document import Channel
from .repairs import RepairedPixels, union


@dataclass(frozen=True)
class Totals:
    classes: Counter[int]
    """The pixels of each class. A colour pixel is one, of the highest class among its values."""
    planes: dict[Index, Sums]
    """Of each plane that was examined or corrected."""

    @classmethod
    def of(
        cls,
        channel: Channel,
        standing: Mapping[Index, RepairedPixels],
        signal: Mapping[Index, float],
    ) -> "Totals":
        sums = {index: Sums(signal=each) for index, each in signal.items()}
        pictures: dict[Index, list[RepairedPixels]] = {}
        colour = channel.layout.is_colour
        for index, repairs in standing.items():
            # Filling a gap removes nothing.
            removed = float(np.nansum(repairs.sizes[repairs.classes != REPLACED]))
            sums[index] = Sums(len(repairs), removed, signal.get(index, 0.0))
            pictures.setdefault(index[:-1] if colour else index, []).append(repairs)
        classes: Counter[int] = Counter()
        for colours in pictures.values():
            higher = 0
            for value in sorted(CLASS_NAMES, reverse=True):
                at_least = union(each.places[each.classes >= value] for each in colours).size
                classes[value] += at_least - higher
                higher = at_least
        return cls(+classes, dict(sorted(sums.items())))

    @property
    def pixels(self) -> int:
        return self.classes.total()
