"""Describe each small mark to the network: itself, what lies around it, and its page.

A change here needs new weights, from training/make_mark_weights.py.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.types import Array
from .components import AREA, BOTTOM, INKED, LEFT, RIGHT, TOP
from .ink_map import FULL
from .letters import Letters
from .local_dirt import LocalDirt
from .marks import CORE, MASS, PEAK, PLATEAU, SIDE, STEEPEST, Marks
from .neighbours import describe_neighbours
from .zones import Zones

_UNIT_RANGE = (6, 32)  # Pixels. The grids are scaled by the print's size, within this range.
_PATCH = 9  # Samples to a side, of the mark's own picture.
_GRIDS = ((11, 0.25), (9, 0.78))  # Cells to a side, and a cell's side in sizes of the print.
_MARGINS = np.array([0, 1, 2, 3, 5, 8, 12, 18, 28, 44])  # Pixels: the edges of rings around it.
_SHARPNESSES = (0.4, 0.5, 0.6)  # About here, the edge of dust parts from that of a highlight.
_PAPER_DISTANCES = (8, 24, 64)  # Pixels, at which the paper's tone is compared.
_COMPASS = np.array([(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)]).T


@dataclass(frozen=True)
class PageFacts:
    """What is known of a whole page, from its sample."""

    letters: Letters
    flip_rate: float
    sized: bool
    """Whether the user gave the size of the specks, and so knows that there are some."""


def describe(zones: Zones, chosen: Array, page: PageFacts) -> Array:
    """Return a row of float32 for each of the marks chosen."""
    marks, unit = zones.marks, float(np.clip(page.letters.size, *_UNIT_RANGE))
    parts = [
        *_itself(marks, chosen, page.letters),
        *_surroundings(marks, chosen, unit),
        *_paper(marks, chosen),
        *describe_neighbours(marks, chosen, unit),
        *_whole_page(marks, chosen, page),
        *_dirt_nearby(zones, chosen),
    ]
    return np.hstack([part.reshape(len(chosen), -1) for part in parts], dtype=np.float32)


def _itself(marks: Marks, chosen: Array, letters: Letters) -> list[Array]:
    table, shapes = marks.components.table[chosen], marks.shapes[chosen]
    ink = marks.ink_map.ink
    core, peak = shapes[:, CORE], shapes[:, PEAK]
    sharpness = shapes[:, STEEPEST] / peak
    steps = (shapes[:, SIDE, None].astype(int) + _PATCH) // _PATCH
    ys, xs = (
        (centre[:, None] + steps * (np.arange(_PATCH) - _PATCH // 2)).clip(0, side - 1)
        for centre, side in zip(marks.centres(chosen), ink.shape, strict=True)
    )
    patch = ink.take(ys[:, :, None] * ink.shape[1] + xs[:, None]).astype(np.float32)
    patch = np.where(table[:, INKED, None, None], patch, FULL - patch) / peak[:, None, None]
    sides = table[:, [BOTTOM, RIGHT]] - table[:, [TOP, LEFT]] + 1
    other_areas = np.column_stack([table[:, AREA], shapes[:, PLATEAU], shapes[:, SIDE] ** 2])
    return [
        patch.clip(max=2),
        np.log(core[:, None] / np.square([1, letters.size, letters.stroke])),
        core[:, None] > np.arange(1, 5),
        np.log(sides),
        table[:, AREA] / sides.prod(1),
        np.log(other_areas / core[:, None]),
        np.log(peak / FULL),
        shapes[:, MASS] / (peak * core),
        sharpness,
        (sharpness[:, None] - _SHARPNESSES).clip(-0.05, 0.05),
    ]


def _surroundings(marks: Marks, chosen: Array, unit: float) -> list[Array]:
    ys, xs = marks.centres(chosen)
    parts = []
    for count, share in _GRIDS:
        edges = np.ceil((np.arange(count + 1) - count / 2) * unit * share).astype(int)
        ink, areas = marks.ink_in_cells(chosen, ys[:, None] + edges, xs[:, None] + edges)
        parts.append(np.sqrt(ink / areas.clip(min=1)))
    rings, ring_areas = map(np.diff, marks.ink_around(chosen, _MARGINS))
    rings = rings.clip(min=0)
    parts.append(np.stack([np.log1p(rings), np.sqrt(rings / ring_areas.clip(min=1))], -1))
    height, width = marks.ink_map.ink.shape
    to_edge = np.minimum.reduce([ys, xs, height - 1 - ys, width - 1 - xs])
    return [*parts, np.minimum(to_edge / unit, 2)]


def _paper(marks: Marks, chosen: Array) -> list[Array]:
    """Return features of the paper's tone, and of how it varies nearby, as in a picture."""
    paper = marks.ink_map.paper
    if paper is None:
        return [np.zeros((len(chosen), 8))]
    ys, xs = marks.centres(chosen)
    tone = paper[ys, xs].astype(np.float32)
    parts = [tone / 255, marks.ink_map.grain / marks.shapes[chosen, PEAK]]
    for distance in _PAPER_DISTANCES:
        rows = (ys[:, None] + distance * _COMPASS[0]).clip(0, paper.shape[0] - 1)
        columns = (xs[:, None] + distance * _COMPASS[1]).clip(0, paper.shape[1] - 1)
        changes = np.abs(paper[rows, columns] - tone[:, None])
        parts += [np.log1p(changes.mean(1)), np.log1p(changes.max(1))]
    return parts


def _dirt_nearby(zones: Zones, chosen: Array) -> list[Array]:
    dirt = LocalDirt.around(zones, chosen)
    counts = (
        dirt.similar_in_open,
        dirt.similar_beside_print,
        dirt.all_in_open,
        dirt.all_beside_print,
    )
    return [
        zones.remoteness(chosen),
        zones.beside_print(chosen),
        *map(np.log1p, counts),
        dirt.open_share,
        dirt.beside_share,
    ]


def _whole_page(marks: Marks, chosen: Array, page: PageFacts) -> list[Array]:
    letters, grey = page.letters, marks.ink_map.paper is not None
    facts = [
        np.log(letters.size),
        np.log(letters.stroke),
        letters.are_print,
        np.log1p(1000 * page.flip_rate),
        np.log1p(marks.ink_map.grain),
        grey,
        grey and page.sized,
    ]
    return [np.tile(facts, (len(chosen), 1))]
