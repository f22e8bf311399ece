"""Cover the specks of a grey or colour scan with the paper around them."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..._core.types import Array, Mask, Plane, Window
from ..._engine.tiling import grown
from .components import BOTTOM, LEFT, RIGHT, TOP
from .ink_map import InkMap
from .marks import Marks

_BLUR = 3  # Pixels: how far the scanner's blur is followed.
_RIM = 2  # Pixels of paper beyond it, which set the tone.
_GRAIN_QUANTILE = 0.9  # The blur ends where it is no darker than this much of the paper around.
_EVEN_TONE = 16  # In 255ths. Where the paper varies more, it holds an edge of a picture.
_TOUCHING = np.ones((3, 3), bool)


def fill_specks(channels: Sequence[Plane], marks: Marks, specks: Array) -> None:
    """Cover the specks in place, with grain from paper nearby, shifted to the tone around each."""
    ink_map = marks.ink_map
    for speck in specks:
        top, left, bottom, right = marks.components.table[speck, [TOP, LEFT, BOTTOM, RIGHT]]
        box = slice(top, bottom + 1), slice(left, right + 1)
        box = grown(box, _BLUR + _RIM, ink_map.ink.shape)
        values = np.stack([channel[box] for channel in channels], dtype=np.float64)
        own = marks.components.labels[box] == speck
        other_marks = ndimage.binary_dilation(ink_map.marked[box] & ~own, _TOUCHING)
        free = ~other_marks & ~np.isnan(values).any(0)
        covered = _with_blur(own, free, ink_map.ink[box], ink_map.grain)
        rim = ndimage.binary_dilation(covered, _TOUCHING, _RIM) & ~covered & free
        if not rim.any():
            continue
        grain = _grain_nearby(channels, ink_map, box, covered | rim)
        tone = _interpolated((values - grain)[:, rim], rim, covered)
        for channel, filled in zip(channels, tone + grain[:, covered], strict=True):
            channel[box][covered] = filled


def _with_blur(speck: Mask, free: Mask, ink: Array, grain: float) -> Mask:
    """Return a speck with the free pixels beside it that its blur has darkened."""
    far = free & ~ndimage.binary_dilation(speck, _TOUCHING, _BLUR - 1)
    local_grain = np.quantile(ink[far], _GRAIN_QUANTILE) if far.any() else 0
    shaded = free & (ink > max(local_grain, grain / 2))
    blurred: Mask = ndimage.binary_dilation(speck, iterations=_BLUR, mask=shaded)
    return blurred


def _interpolated(tones: Array, rim: Mask, covered: Mask) -> Array:
    """Return each channel's tones at the covered pixels, weighted by inverse squared distance."""
    offsets = np.argwhere(covered)[:, None] - np.argwhere(rim)
    weights = 1 / np.square(offsets).sum(2)
    base = tones[:, :1]  # Taken out so that flat paper is matched exactly.
    tone: Array = base + np.einsum("cr,pr->cp", tones - base, weights) / weights.sum(1)
    return tone


def _grain_nearby(channels: Sequence[Plane], ink_map: InkMap, box: Window, needed: Mask) -> Array:
    """Return the detail of the first box beside this one that is open, even paper; or 0."""
    assert ink_map.paper is not None
    height, width = needed.shape
    for down, across in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)):
        y, x = box[0].start + down * height, box[1].start + across * width
        beside = slice(y, y + height), slice(x, x + width)
        if min(y, x) < 0 or ink_map.ink[beside].shape != needed.shape:
            continue
        even = np.ptp(ink_map.paper[beside][needed]) <= _EVEN_TONE
        if even and not ink_map.marked[beside].any():
            values = np.stack([channel[beside] for channel in channels], dtype=np.float64)
            if not np.isnan(values).any():
                detail: Array = values - values[:, :1, :1]
                return detail
    return np.zeros((len(channels), height, width))
