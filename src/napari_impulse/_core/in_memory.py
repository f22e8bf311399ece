"""Clean a whole image that is in memory, with every thread at work."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import count, product

import numpy as np

from .classes import UNTOUCHED
from .engine import Cleaned, Fitted, Job
from .plan import Group
from .survey import Survey, survey_plane
from .threads import run_each, serial, thread_count
from .tiling import stripes
from .types import Array, Index, Progress, Window

Task = Callable[[], None]

_GROUPS_PER_THREAD = 4
"""Enough at a time that threads seldom wait for each other, without holding many surveys."""

_TINY_PLANE_PIXELS = 64 * 64
"""On planes this small, threads lose more by handing each other the GIL than they gain."""


def run_in_memory(job: Job, image: Array, progress: Progress | None = None) -> Cleaned:
    with serial() if math.prod(job.layout.plane_shape) <= _TINY_PLANE_PIXELS else nullcontext():
        return _run(job, image, progress)


def _run(job: Job, image: Array, progress: Progress | None) -> Cleaned:
    layout, groups = job.layout, job.plan.groups
    covered = sum(len(group.writes) for group in groups) * math.prod(layout.plane_shape)
    cleaned, noise_map = np.empty(image.shape, image.dtype), np.empty(image.shape, np.uint8)
    if covered < image.size:
        cleaned[...], noise_map[...] = image, UNTOUCHED
    if not groups:
        return cleaned, noise_map

    total, done, whole = len(groups) * len(job.tiles()), count(), layout.whole_plane

    def step() -> None:
        if progress:
            progress(next(done), total)

    step()
    at_once = _GROUPS_PER_THREAD * thread_count()
    for first in range(0, len(groups), at_once):
        tasks: list[Task] = []
        for fitted in _prepare(job, groups[first : first + at_once], image, (cleaned, noise_map)):
            planes = [image[layout.key(index)] for index in fitted.group.reads]
            results = [(cleaned[k], noise_map[k]) for k in map(layout.key, fitted.group.writes)]
            tasks += job.tile_tasks(fitted, planes, whole, results, whole)
        run_each(operator.call, tasks, step if progress else None)
    return cleaned, noise_map


def _prepare(job: Job, groups: Sequence[Group], image: Array, result: Cleaned) -> list[Fitted]:
    """Fit each group, and start the result of each sparse filter as a copy of the image."""
    layout, (cleaned, noise_map) = job.layout, result
    surveys: dict[Index, Survey] = {}
    fits: dict[Group, Fitted] = {}

    def survey(index: Index) -> None:
        surveys[index] = survey_plane(image[layout.key(index)], job.sample_side)

    def fit(group: Group) -> None:
        fits[group] = job.fit(group, [surveys[index] for index in group.reads])

    def copy(group: Group, stripe: Window) -> None:
        # A fit uses one thread, so the others start to copy before it is known to be needed.
        if group not in fits or fits[group].filter.sparse:
            for key in (layout.key(index, stripe) for index in group.writes):
                cleaned[key], noise_map[key] = image[key], UNTOUCHED

    run_each(survey, sorted({index for group in groups for index in group.reads}))
    tasks: list[Task] = [partial(fit, group) for group in groups]
    tasks += [partial(copy, *part) for part in product(groups, stripes(layout.plane_shape))]
    run_each(operator.call, tasks)
    return [fits[group] for group in groups]
