"""Recognise values that are not data: the gaps between detector modules, voids and padding."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from ..._core.types import Array, Mask, Plane
from .thinning import thinned
from .ties import TIE_BREAK

_RUN = 8
"""So many equal pixels in a row belong to an area."""
_LEAST_SHARE = 0.005
_MOST_SHARE = 0.98
_FEWEST = 128
"""Of the sampled pixels, which a gap covers."""
_CLIFF = 5 * TIE_BREAK
"""The step out of a gap, in steps between the data beside it."""


@dataclass(frozen=True)
class Gap:
    value: float
    is_flag: bool
    """Whether no measurement could have this value. Else a lone one may be a dead pixel."""

    def solid(self, plane: Plane, max_cluster: int) -> Mask:
        """Return its areas that are too large for a cluster of dead pixels."""
        return solid_areas(plane == self.value, max_cluster)


def solid_areas(marked: Mask, max_cluster: int) -> Mask:
    if not marked.any():
        return marked
    side = (int(max_cluster**0.5) + 1) | 1
    # Grown by more than was eroded, to take in the tips of a ragged edge.
    solid: Mask = marked & ndimage.maximum_filter(ndimage.minimum_filter(marked, side), side + 4)
    return solid


def find_gap(
    lines: Sequence[Plane], dtype: np.dtype[Any], extremes: tuple[float, float]
) -> Gap | None:
    """Return the value that fills whole areas of the sampled lines, and at which data break off."""
    largest = float(np.iinfo(dtype).max) if dtype.kind in "iu" else np.inf
    for value in dict.fromkeys((-1.0, *extremes[::-1], 0.0)):
        if not extremes[0] <= value <= extremes[1]:
            continue
        equals = [each == value for each in lines]
        count, size = sum(map(np.count_nonzero, equals)), sum(each.size for each in lines)
        if not max(_FEWEST, _LEAST_SHARE * size) <= count <= _MOST_SHARE * size:
            continue
        runs = [*map(run_starts, equals)]
        solid = sum(map(np.count_nonzero, runs))
        by_chance = size * (count / size) ** _RUN
        if solid < max(_FEWEST, _LEAST_SHARE * size, 3 * by_chance):
            continue
        data = np.concatenate([each[(each != value) & (each == each)] for each in lines])
        if data.size < _FEWEST:
            continue
        low, high = np.quantile(thinned(data).astype(float), (0.01, 0.99))
        if value == -1 and low >= 0:
            return Gap(value, True)
        apart = max(low - value, value - high) > high - low > 0
        if (apart or value in (0, largest)) and _ends_in_cliffs(lines, runs, value):
            return Gap(value, bool(apart) and value != 0 and dtype.itemsize > 1)
    return None


def run_starts(equal: Mask) -> Mask:
    """Return where eight true values in a row begin."""
    for length in (1, 2, 4):
        equal = equal[:, :-length] & equal[:, length:]
    return equal


def _ends_in_cliffs(lines: Sequence[Plane], runs: Sequence[Mask], value: float) -> bool:
    """A scene that is clipped, or too dim to count, leaves the value by steps like its others."""
    pairs: list[Array] = []
    for each, run in zip(lines, runs, strict=True):
        for line, starts in ((each, run), (each[:, ::-1], run[:, ::-1])):
            rows, columns = np.nonzero(starts[:, :-2] & ~starts[:, 1:-1])
            pairs.append(line[rows[:, None], columns[:, None] + np.arange(_RUN, _RUN + 2)])
    edges = np.concatenate(pairs).astype(float) / 2
    inner = edges[(edges[:, 1] != value / 2) & ~np.isnan(edges).any(1)]
    if len(inner) < max(_RUN, len(edges) / 4):
        return False
    jump, step = np.median(np.abs(inner[:, 0] - value / 2)), np.abs(inner[:, 1] - inner[:, 0])
    return bool(jump > _CLIFF * np.quantile(step, 0.75))
