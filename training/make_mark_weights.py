"""Train the network that tells dust from print: python training/make_mark_weights.py

It needs PyTorch, the fonts that docs/training.md names, one core and about 3 GB of memory.
"""

from collections.abc import Iterator

import numpy as np
from classifier import train
from scipy import ndimage
from simulator.chance import Array, Chance
from simulator.pages.scans import Scan, scans

from napari_impulse._engine.survey import survey_plane
from napari_impulse._kernels.network import Network
from napari_impulse._methods.despeckle.bilevel import FlipRemover
from napari_impulse._methods.despeckle.classifier import (
    WEIGHTS_PATH,
    DespeckleSettings,
    size_and_page,
)
from napari_impulse._methods.despeckle.components import AREA, INKED
from napari_impulse._methods.despeckle.features import describe
from napari_impulse._methods.despeckle.grey import normalise
from napari_impulse._methods.despeckle.ink_map import FULL, InkMap
from napari_impulse._methods.despeckle.letters import Letters
from napari_impulse._methods.despeckle.marks import PEAK, Marks
from napari_impulse._methods.despeckle.zones import Zones

PAGES = 4_400
WIDTHS = (160, 64, 32)
"""Of the hidden layers."""
STEPS = 12_000
WEIGHT_DECAY = 0.4
PER_KIND = 40
"""The most marks of one kind that a scan contributes, so that no halftone drowns the rest."""

# The kinds of marks. Those up to BLEMISH are dirt. A lone one is not beside print.
LONE_DUST = 0
LONE_GRIME = 1  # Dirt that comes in crowds.
DUST = 2
BLEMISH = 3  # A tiny hole or stain in a bilevel scan.
DOT = 4
CRUMB = 5  # A piece of a broken letter or line.
LONE_CRUMB = 6
HIGHLIGHT = 7
PICTURE = 8
PAPER = 9

COSTS = {
    LONE_DUST: 14,
    LONE_GRIME: 8,
    DUST: 1,
    BLEMISH: 0.7,
    DOT: 12,
    CRUMB: 4,
    LONE_CRUMB: 2,
    HIGHLIGHT: 12,
    PICTURE: 2.5,
    PAPER: 1,
}
"""Of judging a mark of each kind wrongly."""


def ink_maps_of(scan: Scan) -> tuple[list[tuple[InkMap, int]], float]:
    """Return what `despeckle` sees, each with 1 for dark ink or else -1, and the flip rate."""
    survey = survey_plane(scan.image)
    if scan.image.dtype != bool:
        fits = normalise([survey.sample], scan.speck_size)
        return [(ink_map, -1 if each.light else 1) for each, ink_map in fits], 0.0
    sign = 1 if scan.image.mean() < 0.5 else -1
    remove_flips = FlipRemover.fit(survey, None, spare_marks=True)
    ink = remove_flips(scan.image if sign == 1 else ~scan.image)
    return [(InkMap.bilevel(ink), sign)], remove_flips.rate


def kinds_of(scan: Scan, zones: Zones, sign: int) -> Array:
    """Return the true kind of each small mark."""
    marks = zones.marks
    labels, table = marks.components.labels, marks.components.table[marks.small]
    inside, area = labels > 0, table[:, AREA]
    bilevel = scan.image.dtype == bool
    # On a grey scan, a mark is print only where the print itself stands out.
    ground = 0 if bilevel else ndimage.uniform_filter(scan.ink, 15)
    pieces = ndimage.label(scan.ink > 0.2, np.ones((3, 3)))[0]
    piece_areas = np.bincount(pieces.ravel(), scan.ink.ravel())
    piece_areas[0] = 0
    dust, grime, ink, pictured, unworn_area = (
        np.bincount(labels[inside], truth[inside], len(marks.components.table))[marks.small] / area
        for truth in (scan.dust, scan.grime, scan.ink - ground, scan.pictured, piece_areas[pieces])
    )
    dark = (table[:, INKED] == 1) == (sign == 1)
    dust = np.where(dark, dust, -dust)
    printed = np.where(dark, ink, 1 - ink if bilevel else -ink)
    whole = (area >= 4) | (area >= scan.em**2 / 200)
    whole &= (unworn_area < 5 * area) | ~dark
    planted = (dust > 0.15) & (printed < 0.1)
    in_picture = (pictured > 0.5) & (bilevel or scan.speck_size is None)
    lone, solid = ~zones.beside_print(marks.small), marks.shapes[marks.small, PEAK] > FULL / 2
    rules = [
        (planted & ~in_picture & lone & (grime > 0.15), LONE_GRIME),
        (planted & ~in_picture & lone, LONE_DUST),
        (planted, DUST),
        ((pictured > 0.5) & lone & solid & (not bilevel), HIGHLIGHT),
        (pictured > 0.5, PICTURE),
        ((printed > 0.1) & whole, DOT),
        ((printed > 0.1) & lone, LONE_CRUMB),
        (printed > 0.1, CRUMB),
        (bilevel & dark & lone, LONE_GRIME),
        (bilevel & (dark | (area <= 4)), BLEMISH),
    ]
    conditions, kinds = zip(*rules, strict=True)
    return np.select(conditions, kinds, PAPER)


def examples_of(seed: int) -> Iterator[tuple[Array, Array, Array]]:
    """Yield features, kinds, and how many marks each row stands for."""
    chance = Chance(seed, 1)
    for scan in scans(seed):
        if scan.image.min() == scan.image.max():
            continue
        ink_maps, flip_rate = ink_maps_of(scan)
        letters = Letters.of(ink_maps[0][0])
        size, page = size_and_page(letters, DespeckleSettings(scan.speck_size), flip_rate)
        for ink_map, sign in ink_maps:
            marks = Marks.of(ink_map, size)
            zones = Zones.of(marks, page.letters)
            kinds = kinds_of(scan, zones, sign)
            counts = np.bincount(kinds, minlength=len(COSTS))[kinds] / PER_KIND
            kept = chance.random(len(kinds)) * counts < 1
            if kept.any():
                rows = describe(zones, marks.small[kept], page)
                yield rows.astype("f2"), kinds[kept], counts[kept].clip(min=1)


def fit(rows: Array, kinds: Array, counts: Array) -> Network:
    cost_by_kind = np.array([COSTS[kind] for kind in range(len(COSTS))], "f4")
    costs = cost_by_kind[kinds] * np.sqrt(counts.clip(max=9), dtype="f4")
    return train((rows, kinds <= BLEMISH, costs), WIDTHS, STEPS, WEIGHT_DECAY)


def main() -> None:
    found = [examples for seed in range(PAGES) for examples in examples_of(seed)]
    fit(*map(np.concatenate, zip(*found, strict=True))).save(WEIGHTS_PATH)


if __name__ == "__main__":
    main()
