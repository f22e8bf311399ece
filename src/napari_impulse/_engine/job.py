"""Run a plan on tiles. The in-memory, lazy and preview paths all come through here."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._core.arrays import to_plane
from .._core.classes import UNTOUCHED
from .._core.layout import Layout, PlaneMasks
from .._core.nodata import Blanked, NoData
from .._core.types import Array, Index, Plane, Sliceable, Window
from .commit import Limits, commit
from .plan import Group, GroupFilter, Plan
from .survey import Survey, survey_plane
from .threads import run_each
from .tiling import MAX_HALO, SAMPLE_SIDE, TILE_SHAPE, grown, overlap, shape_of, tiles, within

Cleaned = tuple[Array, Array]
"""An image and its noise map."""

# glibc keeps freed memory only in blocks up to the largest that it has freed, to a limit of 32 MB.
# Without this one, each tile's arrays would be mapped afresh, which can double the time.
np.empty(30 << 20, np.uint8)


@dataclass(frozen=True)
class Fitted:
    """A group's filter, with what else the engine takes from the surveys."""

    group: Group
    filter: GroupFilter
    limits: Limits
    dtype: np.dtype[Any]

    @property
    def halo(self) -> int:
        return min(self.filter.halo, MAX_HALO)


@dataclass(frozen=True)
class Piece:
    """A region of each plane that a group writes."""

    before: Sequence[Array]
    results: Sequence[Cleaned]
    remarks: tuple[str, ...] = ()

    @classmethod
    def untouched(cls, stored: Array) -> "Piece":
        return cls([stored], [(stored, np.zeros(stored.shape, np.uint8))])


@dataclass(frozen=True)
class Job:
    """A plan with the options that apply to every method. It holds no pixels of the image."""

    layout: Layout
    plan: Plan
    whole_planes: bool = False
    sample_side: int = SAMPLE_SIDE
    tile_shape: tuple[int, int] = TILE_SHAPE
    fill_missing: bool = False
    protect: PlaneMasks | None = None
    nodata: NoData | None = None

    def tiles(self, region: Window | None = None) -> list[Window]:
        """The tiles of a plane, or those that touch a region of it."""
        if self.whole_planes:
            return [self.layout.whole_plane]
        every = tiles(self.layout.plane_shape, self.tile_shape)
        return every if region is None else [tile for tile in every if overlap(tile, region)]

    def survey(self, index: Index, stored: Sliceable) -> Survey:
        plane = Blanked(stored, index, self.nodata) if self.nodata else stored
        return survey_plane(plane, self.sample_side, self.plan.with_lines)

    def clean(
        self,
        group: Group,
        sources: Sequence[Sliceable],
        surveys: Sequence[Survey] | None = None,
        region: Window | None = None,
        *,
        tile_done: Callable[[], object] | None = None,
    ) -> Piece:
        """Clean a region of a group, from a 2-D source for each plane it reads.

        Only the tiles that the region touches are read, once the surveys are known.
        """
        fitted = self.fit(group, surveys or [*map(self.survey, group.reads, sources)])
        area = region or self.layout.whole_plane
        touched = self.tiles(area)
        (top, left), (bottom, right) = touched[0], touched[-1]
        covered = slice(top.start, bottom.stop), slice(left.start, right.stop)
        held = grown(covered, fitted.halo, self.layout.plane_shape)
        blocks = [source[held] for source in sources]
        shape, dtype = shape_of(area), blocks[0].dtype
        results = [(np.empty(shape, dtype), np.empty(shape, np.uint8)) for _ in group.writes]
        run_each(operator.call, self.tile_tasks(fitted, blocks, held, results, area), tile_done)
        before = [blocks[group.reads.index(index)][within(area, held)] for index in group.writes]
        return Piece(before, results, fitted.filter.remarks)

    def fit(self, group: Group, surveys: Sequence[Survey]) -> Fitted:
        dtype = np.result_type(*(survey.working_dtype for survey in surveys))
        limits = Limits.of(surveys, self.nodata.dtype if self.nodata else surveys[0].dtype)
        return Fitted(group, self.plan.fit(group, surveys), limits, dtype)

    def _working(self, fitted: Fitted, stored: Sequence[Array], window: Window) -> list[Plane]:
        if not self.nodata:
            return [to_plane(part, fitted.dtype) for part in stored]
        return [
            self.nodata.blank(part, index, window).astype(fitted.dtype, copy=False)
            for index, part in zip(fitted.group.reads, stored, strict=True)
        ]

    def tile_tasks(
        self,
        fitted: Fitted,
        blocks: Sequence[Array],
        held: Window,
        results: Sequence[Cleaned],
        area: Window,
    ) -> list[Callable[[], None]]:
        """The tasks that write an area, from blocks of the planes that hold it and its halo."""
        group, limits, edit = fitted.group, fitted.limits, fitted.filter.edit

        def clean_tile(tile: Window) -> None:
            window, core = (
                grown(tile, fitted.halo, self.layout.plane_shape),
                overlap(tile, area) or tile,
            )
            stored = [block[within(window, held)] for block in blocks]
            if edit and not (self.protect or self.nodata):
                image, noise_map = (whole[within(core, area)] for whole in results[0])
                inner = within(core, window)
                image[...], noise_map[...] = stored[0][inner], UNTOUCHED
                edit(stored[0], window).write(inner, limits, image, noise_map)
                return
            planes = self._working(fitted, stored, window)
            estimates = fitted.filter.apply(planes, window)
            for index, estimate, (image, noise_map) in zip(
                group.writes, estimates, results, strict=True
            ):
                at = group.reads.index(index)
                commit(
                    stored[at],
                    planes[at],
                    estimate,
                    within(core, window),
                    limits,
                    fill_missing=self.fill_missing,
                    protected=self.protect.read(index, core) if self.protect else None,
                    image=image[within(core, area)],
                    noise_map=noise_map[within(core, area)],
                )
                if self.nodata:
                    self.nodata.avoid(image[within(core, area)], noise_map[within(core, area)])

        return [partial(clean_tile, tile) for tile in self.tiles(area)]
