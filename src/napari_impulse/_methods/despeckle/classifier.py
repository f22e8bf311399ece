"""Decide which of a page's small marks are specks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._core.remarks import Hint
from ..._core.types import Array
from ..._kernels.network import load_network
from . import neighbours
from .components import AREA, longest_side
from .features import PageFacts, describe
from .ink_map import InkMap
from .letters import USUAL_SIZE, Letters
from .marks import SIDE, Marks, traced_area
from .page_dirt import PageDirt
from .zones import Zones

WEIGHTS_PATH = Path(__file__).with_name("marks.npz")

_MIN_LOG_ODDS = {"cautious": 2.5, "balanced": 0.0, "thorough": -4.0}
"""From these up, a mark goes. Training has already made a lost dot cost as much as many specks."""

# The largest areas that are removed by default, in pixels.
_SMALL_SPECK = 8  # Where no print gives a scale, or nothing is spared.
_DUST = 40  # On a page of up to 300 dpi.
_LARGEST_DUST = 160  # On one of 600.

_MASK_LOG_ODDS = 2.5  # Added for a lone mark in a mask, which has no punctuation.
_LONE_INK = 4  # Pixels. A mark with less ink around it is lone.
_ROW_LOG_ODDS = 3.0  # Taken from a mark in an even row, as in a leader or a halftone.

_BLUR_WIDTH = 0.5  # Pixels. On a grey scan, about so much is covered around a speck.
_BATCH = 2048  # Marks that are described at a time, to bound the memory.
_MANY_LEFT = 50  # In a megapixel. A hint needs so many doubtful marks, and specks on open paper.
_DOUBTFUL_LEFT = Hint(
    "Many marks could be either dust or print, and were kept. Thorough cleaning would remove them."
)


@dataclass(frozen=True)
class DespeckleSettings:
    speck_size: int | None = None
    cleaning: str = "balanced"
    spare_marks: bool = True


@dataclass(frozen=True)
class SpeckClassifier:
    """Fitted to one page. Without `page`, every mark of up to `size` pixels is a speck."""

    size: int
    page: PageFacts | None = None
    min_log_odds: float = 0.0
    dirt: PageDirt | None = None
    remarks: tuple[str, ...] = ()
    speck_share: float = 0.0
    """Of the pixels of the sample."""

    @classmethod
    def fit(
        cls,
        sample: InkMap,
        patch_shape: tuple[int, ...],
        letters: Letters,
        settings: DespeckleSettings,
        flip_rate: float = 0.0,
    ) -> "SpeckClassifier":
        """Return the classifier for a page whose `sample` is a mosaic of patches of that shape."""
        size, page = size_and_page(letters, settings, flip_rate)
        marks = Marks.of(sample, size)
        zones = Zones.of(marks, letters)
        odds = _network_odds(zones, page)
        dirt = PageDirt.of(zones, odds, patch_shape)
        odds = _page_odds(zones, odds, page, dirt)
        min_log_odds = _MIN_LOG_ODDS[settings.cleaning]

        doubtful = np.count_nonzero((odds > _MIN_LOG_ODDS["thorough"]) & (odds <= min_log_odds))
        many = _MANY_LEFT * max(sample.ink.size / 1e6, 1)
        remarks = (_DOUBTFUL_LEFT,) if doubtful >= many and dirt.specks[1] >= many else ()

        specks = marks.small[(odds > min_log_odds) & ~marks.touch_edges(patch_shape)]
        area = marks.components.table[specks, AREA].sum()
        if sample.paper is not None:
            area += _BLUR_WIDTH * marks.components.perimeters[specks].sum()
        return cls(size, page, min_log_odds, dirt, remarks, float(area / sample.ink.size))

    @classmethod
    def sparing_nothing(cls, settings: DespeckleSettings) -> "SpeckClassifier":
        return cls(_SMALL_SPECK if settings.speck_size is None else settings.speck_size)

    @property
    def halo(self) -> int:
        return (neighbours.REACH if self.page else 0) + longest_side(traced_area(self.size))

    def specks(self, ink_map: InkMap) -> tuple[Marks, Array]:
        """Return the marks of a tile, and the labels of those that are to go."""
        marks = Marks.of(ink_map, self.size)
        if not (self.page and self.dirt and len(marks.small)):
            return marks, marks.small
        zones = Zones.of(marks, self.page.letters)
        odds = _page_odds(zones, _network_odds(zones, self.page), self.page, self.dirt)
        return marks, marks.small[odds > self.min_log_odds]


def size_and_page(
    letters: Letters, settings: DespeckleSettings, flip_rate: float
) -> tuple[int, PageFacts]:
    """Return the area of the largest speck, and what the network is told of the page."""
    size = _dust_size(letters) if settings.speck_size is None else settings.speck_size
    return size, PageFacts(letters, flip_rate, settings.speck_size is not None)


def _network_odds(zones: Zones, page: PageFacts) -> Array:
    """Return the log odds that each small mark is a speck, from its looks and surroundings."""
    small, network = zones.marks.small, load_network(WEIGHTS_PATH)
    odds = np.empty(len(small), np.float32)
    for start in range(0, len(odds), _BATCH):
        batch = slice(start, start + _BATCH)
        odds[batch] = network(describe(zones, small[batch], page))
    at_risk = np.flatnonzero(odds > _MIN_LOG_ODDS["thorough"] - _MASK_LOG_ODDS)
    odds[at_risk] -= _ROW_LOG_ODDS * neighbours.in_rows(zones.marks, small[at_risk])
    return odds


def _page_odds(zones: Zones, odds: Array, page: PageFacts, dirt: PageDirt) -> Array:
    """Return those log odds in the light of the whole page."""
    marks = zones.marks
    if page.letters.are_print:
        return dirt.corrected(zones, odds, page.letters.stroke)
    if marks.ink_map.paper is None:
        clearance = 2 * (marks.shapes[marks.small, SIDE].astype(int) + 1)
        ink, _ = marks.ink_around(marks.small, np.outer(clearance, [1, 0]))
        near, own = ink.T
        return odds + np.where(near - own < _LONE_INK, _MASK_LOG_ODDS, 0)
    return odds


def _dust_size(letters: Letters) -> int:
    if not letters.are_print:
        return _SMALL_SPECK
    return int(np.clip(_DUST * (letters.size / USUAL_SIZE) ** 2, _DUST, _LARGEST_DUST))
