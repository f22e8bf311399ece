"""Cover the specks of a grey or colour scan with the paper around them."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..._core.types import Array, Mask, Plane, Window
from ..._engine.tiling import grown
from .dots import BOTTOM, LEFT, RIGHT, TOP
from .marks import Marks
from .sheet import Sheet

_BLUR, _RIM = 3, 2
"""In pixels: how far the scanner's blur is followed, and how much paper beyond it sets the tone."""
_GRAIN_QUANTILE = 0.9
"""The blur ends where it is no darker than this much of the paper around it."""
_EVEN_TONE = 16
"""Where the paper varies by more 255ths, it holds an edge of a picture."""
_TOUCHING = np.ones((3, 3), bool)


def fill_specks(channels: Sequence[Plane], marks: Marks, specks: Array) -> None:
    """In place. The grain is copied from clean paper nearby, and shifted to the tone of the rim."""
    sheet = marks.sheet
    for speck in specks:
        top, left, bottom, right = marks.dots.table[speck, [TOP, LEFT, BOTTOM, RIGHT]]
        box = grown((slice(top, bottom + 1), slice(left, right + 1)), _BLUR + _RIM, sheet.ink.shape)
        own = marks.dots.labels[box] == speck
        values = np.stack([channel[box] for channel in channels], dtype=np.float64)
        others = ndimage.binary_dilation(sheet.marked[box] & ~own, _TOUCHING)
        free = ~others & ~np.isnan(values).any(0)
        far = free & ~ndimage.binary_dilation(own, _TOUCHING, _BLUR - 1)
        local = np.quantile(sheet.ink[box][far], _GRAIN_QUANTILE) if far.any() else 0
        shaded = free & (sheet.ink[box] > max(local, sheet.grain / 2))
        covered = ndimage.binary_dilation(own, iterations=_BLUR, mask=shaded)
        rim = ndimage.binary_dilation(covered, _TOUCHING, _RIM) & ~covered & free
        if not rim.any():
            continue
        grain = _grain_nearby(channels, sheet, box, covered | rim)
        offsets = np.argwhere(covered)[:, None] - np.argwhere(rim)
        weights = 1 / np.square(offsets).sum(2)
        tones = (values - grain)[:, rim]
        base = tones[:, :1]  # Taken out so that flat paper is matched exactly.
        tone = base + np.einsum("cr,pr->cp", tones - base, weights) / weights.sum(1)
        for channel, filled in zip(channels, tone + grain[:, covered], strict=True):
            channel[box][covered] = filled


def _grain_nearby(channels: Sequence[Plane], sheet: Sheet, box: Window, needed: Mask) -> Array:
    """The detail of the first box beside this one that is open, even paper; or none."""
    assert sheet.paper is not None
    (height, width), top, left = needed.shape, box[0].start, box[1].start
    for down, across in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)):
        y, x = top + down * height, left + across * width
        beside = slice(y, y + height), slice(x, x + width)
        if min(y, x) < 0 or sheet.ink[beside].shape != needed.shape:
            continue
        even = np.ptp(sheet.paper[beside][needed]) <= _EVEN_TONE
        if even and not sheet.marked[beside].any():
            values = np.stack([channel[beside] for channel in channels], dtype=np.float64)
            if not np.isnan(values).any():
                detail: Array = values - values[:, :1, :1]
                return detail
    return np.zeros((len(channels), height, width))
