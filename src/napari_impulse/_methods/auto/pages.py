"""Recognise a grey or colour scan of a page: many letters, side by side, on even paper."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..._core.layout import Planes, spread
from ..._core.types import Array, Index, Plane
from ..._engine.plan import colour_groups
from ..._engine.survey import Survey, survey_plane
from ..._kernels.histogram import histogram
from ..despeckle.dots import BOTTOM, LEFT, RIGHT, TOP
from ..despeckle.filter import fit_picture
from ..despeckle.judge import Settings
from ..despeckle.letters import Letters
from ..despeckle.sheet import FULL, Lighting, Sheet, darkness_of_detail
from .estimate import NoiseEstimate

_SAMPLED = 5
_SMALLEST_SIDE = 64
_ZONES = 8
_MOST_LETTERS = 400
_MOST_DOUBT = 0.8  # The pores of a rock pass for dust, so a wrong guess costs signal.

_SIGNS = {
    # What is measured: its value on a poor page, and one that no page has.
    "dark detail": (0.45, 0.1),
    "letters": (50, 12),
    "zones with letters": (22, 10),
    "strokes among marks": (0.75, 0.4),
    "letters beside others": (0.7, 0.3),
    "size over stroke": (8, 12),
    "large over small letters": (2.2, 4.6),
    "half-tones over ink": (1.2, 2.8),
    "grain": (14, 45),
    "even paper": (0.5, 0.1),
    "print on grainless paper": (0.1, 0.055),
}


def examine_pages(planes: Planes, surveys: Mapping[Index, Survey]) -> NoiseEstimate | None:
    """The dust, if half of the pictures sampled are pages. `surveys` are those already made."""
    if min(planes.layout.plane_shape) < _SMALLEST_SIDE:
        return None
    pictures = [
        [surveys.get(index) or survey_plane(planes[index]) for index in group.reads]
        for group in spread(colour_groups(planes.layout), _SAMPLED)
    ]
    pages = [each for each in pictures if is_page([channel.sample for channel in each])]
    if 2 * len(pages) < len(pictures):
        return None
    share = float(np.mean([speck_share(page) for page in pages]))
    low, high = min(s.minimum for s in pages[0]), max(s.maximum for s in pages[0])
    if not share:
        return NoiseEstimate("none", 0.0, low, high, "The image is a page, and shows no dust.")
    reason = "The image is a page, with marks that are no part of its print"
    return NoiseEstimate("dust", share, low, high, f"{reason}, so despeckle was chosen.")


def speck_share(channels: Sequence[Survey]) -> float:
    """The share of the sample that despeckle would change."""
    apply = fit_picture(channels, Settings()).apply
    changed = 0
    for patches in zip(*(channel.patches for channel in channels), strict=True):
        cleaned = apply(patches, np.s_[0 : len(patches[0]), 0 : patches[0].shape[1]])
        changed += int(np.count_nonzero(np.abs(cleaned[0] - patches[0]) > 0))
    return changed / channels[0].sample.size


def is_page(channels: Sequence[Plane]) -> bool:
    """A page may be poor in one way, but not in several. Most images fail the first, quick test."""
    doubt = 0.0
    for name, value in _measure(channels):
        poor, never = _SIGNS[name]
        if (doubt := doubt + max((value - poor) / (never - poor), 0)) >= _MOST_DOUBT:
            return False
    return True


def _measure(channels: Sequence[Plane]) -> Iterator[tuple[str, float]]:
    # Hatching leaves no more paper than ink, so an engraving is known by its old paper.
    yield "dark detail", 1.0 if _is_yellowed(channels) else darkness_of_detail(channels)
    sheet = Lighting.of(channels, light=False).sheet(channels)
    counts = histogram(sheet.ink, 256)
    yield "grain", sheet.grain
    yield (
        "half-tones over ink",
        counts[FULL // 6 : FULL // 2].sum() / max(counts[FULL // 2 :].sum(), 1),
    )
    yield "even paper", _evenness(sheet)
    letters = Letters.of(sheet)
    yield "letters", len(letters.table)
    yield "strokes among marks", letters.share
    yield "size over stroke", letters.size / letters.stroke
    first, last = letters.table[:, [TOP, LEFT]], letters.table[:, [BOTTOM, RIGHT]]
    small, large = np.quantile((last - first + 1).min(1), [0.2, 0.8])
    yield "large over small letters", large / small
    yield "zones with letters", len(np.unique(first * _ZONES // sheet.ink.shape, axis=0))
    yield "letters beside others", float(np.mean(_gaps(first, last) <= letters.size / 2))
    if sheet.grain < 1:  # It may be a plot, whose points would pass for dust.
        yield "print on grainless paper", len(first) * letters.size**2 / sheet.ink.size


def _is_yellowed(channels: Sequence[Plane]) -> bool:
    """Whether the picture has one hue throughout, and that of aged paper."""
    if len(channels) != 3:
        return False
    colours = np.array([channel[::16, ::16].ravel() for channel in channels], float)
    colours = colours[:, ~np.isnan(colours).any(0)]
    if not colours.size or not 0 < np.ptp(colours) < np.inf:
        return False
    red, green, blue = colours = (colours - colours.min()) / np.ptp(colours)
    warm = np.mean((red > green) & (green > blue) & (green > 0.6 * red)) > 0.9
    return bool(warm and colours.std(1).all() and np.corrcoef(colours).min() > 0.9)


def _evenness(sheet: Sheet) -> float:
    """The share of the paper that is within a tenth of the range of its usual tone."""
    assert sheet.paper is not None
    tones = sheet.paper[::8, ::8]
    return float(np.mean(np.abs(tones - np.median(tones)) < 25))


def _gaps(first: Array, last: Array) -> Array:
    """Between the boxes of some of the letters and the nearest others."""
    some = np.s_[:: len(first) // _MOST_LETTERS + 1, None]
    apart = np.maximum(first[some] - last, first - last[some]).max(2)
    gaps: Array = np.partition(apart, 1)[:, 1]  # The nearest is the letter itself.
    return gaps
