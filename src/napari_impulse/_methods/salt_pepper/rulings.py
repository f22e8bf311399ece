"""Straight black or white lines, such as rules and frames, which are too thin to be areas."""

import math

import numpy as np

from ..._core.jit import kernel, subroutine
from ..._core.types import Array, Mask

_DENSEST = 0.8  # In denser noise, no line can be told from chance.
_SHORTEST = 12  # Pixels, of any line.
_CHANCE_RUN = 1e-8  # A line is so long that noise alone gives such a run this seldom.
_CHANCE_OVERSHOOT = 1e-2  # Its ends are cut back, until noise prolongs it only this seldom.
_FLANK = 2  # Pixels to either side, where a line has grey and an area has not.


@subroutine
def _count(signs: Array, first: int, stop: int, step: int, sign: int) -> int:
    count = 0
    for at in range(first, stop, step):
        count += signs[at] == sign
    return count


@subroutine
def _line_sign(signs: Array, first: int, stop: int, step: int, pepper: float, salt: float) -> int:
    """Return 1 or -1 if a run of extremes is a white or a black line with noise on it, else 0."""
    length = (stop - first) // step
    whites = _count(signs, first, stop, step, 1)
    if whites / length - salt > 1 - whites / length - pepper:
        sign, strays, expected = 1, length - whites, length * pepper
    else:
        sign, strays, expected = -1, whites, length * salt
    return sign if strays <= expected + 3 * math.sqrt(expected) + 1 else 0


@kernel
def _mark_lines(
    signs: Array,
    shape: tuple[int, int],
    steps: tuple[int, int],
    shortest: int,
    overshoot: int,
    pepper: float,
    salt: float,
    found: Array,
) -> None:
    """Mark the lines along one axis of the flat `signs`, whose `shape` and `steps` are given."""
    (lines, length), (across, along) = shape, steps
    for line in range(lines):
        origin, probe = line * across, shortest - 1
        while probe < length:  # A long run cannot hide between two probes.
            start, stop = probe + 1, probe + 1
            while start > 0 and signs[origin + (start - 1) * along]:
                start -= 1
            while start <= probe and stop < length and signs[origin + stop * along]:
                stop += 1
            probe = stop + shortest - 1
            if stop - start < shortest:
                continue
            first, last = origin + start * along, origin + stop * along
            sign = _line_sign(signs, first, last, along, pepper, salt)
            for side in (-_FLANK, _FLANK):  # A run through an area is left to the test for areas.
                if 0 <= line + side < lines:
                    shift = side * across
                    greys = _count(signs, first + shift, last + shift, along, 0)
                    if greys < (1 - pepper - salt) * (stop - start) / 2:
                        sign = 0
            if sign:
                inner_start = start + overshoot if start > 0 else start
                inner_stop = stop - overshoot if stop < length else stop
                for x in range(inner_start, inner_stop):
                    found[origin + x * along] |= signs[origin + x * along] == sign


def _has_run(marks: Mask, step: int, length: int) -> bool:
    """Return whether there is such a run. Most images then need not even compile the search."""
    reached = 1
    while reached < length:
        shift = min(reached, length - reached)
        marks, reached = marks[: -shift * step] & marks[shift * step :], reached + shift
    return bool(marks.any())


def find_rulings(signs: Array, pepper: float, salt: float) -> Mask:
    """Return the pixels of lines, given int8 signs: 1 for white, -1 for black and 0 for grey."""
    found = np.zeros(signs.shape, bool)
    height, width = signs.shape
    if pepper + salt <= _DENSEST:
        rarity = math.log(max(pepper + salt, _CHANCE_RUN))
        shortest = max(_SHORTEST, math.ceil(math.log(_CHANCE_RUN) / rarity))
        overshoot = int(math.log(_CHANCE_OVERSHOOT) / rarity)
        extreme = signs.ravel() != 0
        for shape, steps in (((height, width), (width, 1)), ((width, height), (1, width))):
            if _has_run(extreme, steps[1], shortest):
                _mark_lines(
                    signs.ravel(), shape, steps, shortest, overshoot, pepper, salt, found.ravel()
                )
    return found
