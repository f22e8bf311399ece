"""Bad rows and columns: one or two pixels wide, dead straight, and running in from an edge.

They are sought in the survey's sampled lines, each of which crosses them once. A line that ends
inside the frame at both ends may be a scale bar, and one beside a noiseless area is part of a
drawing. Both stay.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array, Plane, Window
from ..._engine.survey import line_spacing
from .sensor import Sensor
from .ties import TIE_BREAK
from .tile import Scale

_FEWEST_CROSSINGS = 16
_SHORTEST = 24
"""In pixels."""
_STANDING_SHARE = 0.8
"""Of a line's first crossings, which must lie beyond both neighbours. Of noise, a third do."""
_LEAST_SIGMAS = 4 * TIE_BREAK
_MOST_SHOULDER = 0.12 * TIE_BREAK
_MOST_SLOPE = 0.25 * TIE_BREAK
"""The most that a line's shoulders, and the step across it, may be as shares of its height."""
_MOST_SHARE = 0.05
"""More lines than this are a grating or a spectrum."""

_NOISELESS_SHARE = 0.9
"""Of the pixels beside a drawn line, which have one value."""
_DASHED_SHARE = 0.6
_PAPER_SHARE = 0.4
_FEWEST_INKED = 8
"""A rule among lettering: these shares of it and of its side have one value, as other ink has."""
_ABOVE_OTHERS = 6 * TIE_BREAK
"""How many times as far a bad line stands out as the rows of a table of spectra."""
_UNSTEADY = 3 * TIE_BREAK
"""How many times its usual height a spectrum's peaks reach."""


@dataclass(frozen=True)
class Line:
    axis: int
    """The axis along which it runs."""
    first: int
    width: int
    certain: range
    possible: range
    """Where it ends is known only to a sampled line, so there each pixel is tested."""
    excess: float
    bad: bool
    """False of a line that is content, which the network is not to take for a track either."""
    pitch: int = 1
    """How far away its neighbours of the same colour are."""

    def places(self, tile: Plane, window: Window) -> Array:
        """Return its pixels in the flattened tile."""
        upright, along = tile.T if self.axis else tile, window[self.axis]
        left = self.first - window[1 - self.axis].start
        if not self.pitch <= left < upright.shape[1] - self.width * self.pitch:
            return np.empty(0, np.intp)
        at = np.arange(max(along.start, self.possible.start), min(along.stop, self.possible.stop))
        rows, sides = at - along.start, left + self.pitch * np.array([-1, self.width])
        rise = upright[rows, left] - upright[rows[:, None], sides].mean(1)
        is_certain = (at >= self.certain.start) & (at < self.certain.stop)
        rows = rows[is_certain | (TIE_BREAK * rise / self.excess > 0.5), None]
        columns = left + self.pitch * np.arange(self.width)
        if self.axis:
            rows, columns = columns, rows
        return np.ravel(rows * tile.shape[1] + columns)


def find_lines(sensor: Sensor, shape: tuple[int, int], floor: float) -> list[Line]:
    """Return the bad lines of a plane of this shape, and those that only look so."""
    if sensor.drawn_range:
        return []
    lines, pitch, scale = [], sensor.pitch, sensor.scale
    for axis, crossings in enumerate(sensor.sampled_lines):
        for phase in range(pitch):
            own = crossings[:, phase::pitch]
            for line in _lines_of_one_colour(own, scale, axis, shape[axis], 2 * floor):
                first, excess = pitch * line.first + phase, line.excess * scale.unit
                lines.append(replace(line, first=first, excess=excess, pitch=pitch))
    return lines


def _lines_of_one_colour(
    crossings: Plane, scale: Scale, axis: int, length: int, floor: float
) -> list[Line]:
    """`crossings` has a row for each sampled line across `axis`, which is `length` pixels long."""
    spacing, (total, across) = line_spacing(length), crossings.shape
    head = max(_FEWEST_CROSSINGS, _SHORTEST // spacing)
    if total < head or across < _FEWEST_CROSSINGS:
        return []
    lines: dict[tuple[int, bool], Line] = {}
    for backwards in (False, True):
        suspects = _suspects(crossings[-head:] if backwards else crossings[:head])
        if not suspects:
            continue
        inwards = scale(crossings[::-1] if backwards else crossings)
        for width, first, brightness in suspects:
            sign = brightness * scale.sign
            profile = (first + np.array([-2, -1, 0, width - 1, width, width + 1])).clip(
                0, across - 1
            )
            evident, count, excess = _measure(sign * inwards[:, profile], head, floor, width)
            if not count:
                continue
            if count == total:
                certain = possible = range(length)
            elif backwards:
                certain = range((total - count + 1) * spacing, length)
                possible = range((total - count - 2) * spacing, length)
            else:
                certain, possible = range((count - 2) * spacing + 1), range((count + 1) * spacing)
            bad = not _is_content(inwards[:evident], first, width)
            line = Line(axis, first, width, certain, possible, sign * excess, bad)
            lines[first, backwards and count < total] = line
    return [*lines.values()] if len(lines) <= max(_MOST_SHARE * across, 2) else []


def _suspects(head: Array) -> list[tuple[int, int, int]]:
    """Return the width, first column and sign of what stands out in most of these crossings."""
    counts = np.zeros((2, 2, head.shape[1]), np.int32)
    _count_standing(np.ascontiguousarray(head), counts)
    darks, wides, firsts = (counts >= math.ceil(_STANDING_SHARE * len(head))).nonzero()
    found = zip(darks.tolist(), wides.tolist(), firsts.tolist(), strict=True)
    return [(wide + 1, first, 1 - 2 * dark) for dark, wide, first in found]


@kernel
def _count_standing(head: Array, counts: Array) -> None:
    for y in range(len(head)):
        for width in (1, 2):
            left, first, last, right = head[y], head[y, 1:], head[y, width:], head[y, width + 1 :]
            bright, dark = counts[0, width - 1, 1:], counts[1, width - 1, 1:]
            for x in range(right.size):
                known = (last[x] == last[x]) & (right[x] == right[x])
                bright[x] += known & (smaller(first[x], last[x]) > larger(left[x], right[x]))
                dark[x] += known & (larger(first[x], last[x]) < smaller(left[x], right[x]))


def _median(values: Array) -> float:
    """Return the upper median of those that are not NaN, which is one of them."""
    values = np.sort(values[values == values])
    return float(values[values.size // 2]) if values.size else np.nan


def _is_content(crossings: Array, first: int, width: int) -> bool:
    """Return whether a line was drawn, or is one spectrum among others."""
    line, sides = crossings[:, first], crossings[:, [first - 1, first + width]].T
    flatness = max(np.mean(side == _median(side)) for side in sides)
    if flatness >= _NOISELESS_SHARE:
        return True
    if np.mean(line == _median(line)) >= _DASHED_SHARE:
        inked = (crossings == _median(line)).sum(0)
        lettering = inked[inked < len(crossings) / 2].sum()
        return bool(flatness >= _PAPER_SHARE and lettering >= _FEWEST_INKED)
    rises = np.abs(crossings[:, 1:-1] - (crossings[:, :-2] + crossings[:, 2:]) / 2)
    others = np.sort(np.nan_to_num(np.sort(rises, 0)[len(crossings) // 2]))
    own = np.abs(line - sides.mean(0))
    # A defect adds a steady amount, or loses a share of what the pixels beside it see.
    has_peaks = np.sort(np.nan_to_num(own))[-2] > _UNSTEADY * _median(own)
    is_bright = _median(line - sides[0]) > 0
    like_others = _median(own) < _ABOVE_OTHERS * others[int(0.85 * others.size)]
    return bool((has_peaks and is_bright) or like_others)


def _measure(profiles: Array, head: int, floor: float, width: int) -> tuple[int, int, float]:
    """Return in how many crossings a bright line is evident and goes on, and its height; or 0s."""
    far_left, left, first, last, right, far_right = profiles.T
    rise = np.minimum(first, last) - (left + right) / 2
    height = _median(rise[:head])
    if not height > floor:
        return 0, 0, 0.0
    noise = _median(np.abs(left - right)[:head])
    stands_out = np.minimum(first, last) > np.maximum(left, right)
    goes_on = stands_out & (rise > min(height / 2, 3 * noise))
    # It ends where it has the most votes: it must show in five of eight crossings to gain any.
    votes = np.where(goes_on, 3, -5) * (rise == rise)
    count = int(np.argmax(np.cumsum(votes))) + 1
    run, height = slice(count), _median(rise[:count])
    shoulders = _median((left + right - far_left - far_right)[run]) / 2
    is_line = (
        count >= head
        and height > max(floor, _LEAST_SIGMAS * _median(np.abs(left - right)[run]))
        and abs(shoulders) < _MOST_SHOULDER / width * height
        and abs(_median((left - right)[run])) < _MOST_SLOPE * height
    )
    if not is_line:
        return 0, 0, 0.0
    excess = _median(rise[count - 5 : count])
    # A line does not end where the scene hides it: it stays stuck, or as high on average.
    stuck_for = int(np.argmax(np.r_[first != first[0], True]))
    hidden = len(rise) - count >= head and _median(rise[count:]) > height / 2
    return count, len(rise) if hidden else max(count, stuck_for), excess
