"""Run a plan on tiles. The in-memory, lazy and preview paths all come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from .arrays import to_plane
from .commit import Limits, commit, commit_repairs
from .layout import Layout, PlaneMasks, Planes
from .plan import Group, Plan
from .survey import SAMPLE_SIDE, Survey, survey_plane
from .threads import run_each, thread_count
from .tiling import MAX_HALO, grown, overlap, shape_of, tiles, within
from .types import Array, Progress, Sliceable, Window

Cleaned = tuple[Array, Array]
"""An image and its noise map."""


@dataclass(frozen=True)
class Job:
    """A plan with the options that apply to every method. It holds no pixels of the image."""

    layout: Layout
    plan: Plan
    whole_planes: bool = False
    sample_side: int = SAMPLE_SIDE
    fill_missing: bool = False
    protect: PlaneMasks | None = None

    def tiles(self, region: Window | None = None) -> list[Window]:
        """The tiles of a plane, or those that touch a region of it."""
        if self.whole_planes:
            return [self.layout.whole_plane]
        every = tiles(self.layout.plane_shape)
        return every if region is None else [tile for tile in every if overlap(tile, region)]

    def survey(self, sources: Sequence[Sliceable]) -> list[Survey]:
        return [survey_plane(source, self.sample_side) for source in sources]

    def clean(
        self,
        group: Group,
        sources: Sequence[Sliceable],
        surveys: Sequence[Survey] | None = None,
        region: Window | None = None,
        *,
        out: Sequence[Cleaned] | None = None,
        tile_done: Callable[[], object] | None = None,
    ) -> Sequence[Cleaned]:
        """Clean a region of a group, from a 2-D source for each plane it reads.

        Returns the region of each plane written. Only the tiles that it touches are read, once
        the surveys are known.
        """
        shape = self.layout.plane_shape
        area = region or self.layout.whole_plane
        surveys = surveys or self.survey(sources)
        fitted = self.plan.fit(group, surveys)
        halo = min(fitted.halo, MAX_HALO)
        limits = Limits.of(surveys)
        dtype = np.result_type(*(survey.working_dtype for survey in surveys))
        results = out or [
            (np.empty(shape_of(area), sources[0].dtype), np.empty(shape_of(area), np.uint8))
            for _ in group.writes
        ]
        touched = self.tiles(area)
        (top, left), (bottom, right) = touched[0], touched[-1]
        held = grown((slice(top.start, bottom.stop), slice(left.start, right.stop)), halo, shape)
        blocks = [source[held] for source in sources]

        def clean_tile(tile: Window) -> None:
            window, core = grown(tile, halo, shape), overlap(tile, area) or tile
            stored = [block[within(window, held)] for block in blocks]
            if fitted.sparse and not self.protect:
                image, noise_map = (whole[within(core, area)] for whole in results[0])
                repairs = fitted.sparse(stored[0])
                commit_repairs(stored[0], repairs, within(core, window), limits, image, noise_map)
                return
            planes = [to_plane(part, dtype) for part in stored]
            estimates = fitted.apply(planes, window)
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

        run_each(clean_tile, touched, tile_done)
        return results


def run_in_memory(job: Job, image: Array, progress: Progress | None = None) -> Cleaned:
    layout, groups = job.layout, job.plan.groups
    planes = Planes(image, layout)
    covers_all = sum(len(group.writes) for group in groups) * np.prod(layout.plane_shape)
    cleaned = np.empty(image.shape, image.dtype) if covers_all == image.size else image.copy()
    noise_map = np.zeros(image.shape, np.uint8)
    if not groups:
        return cleaned, noise_map

    tile_count = len(job.tiles())
    share_groups = len(groups) > 1 and tile_count < 4 * thread_count()
    total, done = len(groups) * (1 if share_groups else tile_count), count()

    def step() -> None:
        if progress:
            progress(next(done), total)

    def clean_group(group: Group) -> None:
        job.clean(
            group,
            [planes[index] for index in group.reads],
            out=[(cleaned[key], noise_map[key]) for key in map(layout.key, group.writes)],
            tile_done=None if share_groups else step,
        )

    step()
    if share_groups:
        run_each(clean_group, groups, step)
    else:
        for group in groups:
            clean_group(group)
    return cleaned, noise_map
