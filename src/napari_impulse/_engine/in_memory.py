"""Clean a whole image that is in memory, with every thread at work."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from itertools import count

import numpy as np

from .._core.classes import UNTOUCHED
from .._core.types import Array, Progress
from .job import Cleaned, Job
from .plan import Group
from .threads import run_each, serial, thread_count

Task = Callable[[], None]

_GROUPS_PER_THREAD = 4
"""Enough at a time that threads seldom wait for each other, without holding many surveys."""


def run_in_memory(
    job: Job, image: Array, progress: Progress | None = None, remarks: set[str] | None = None
) -> Cleaned:
    """The method's own remarks are added to `remarks`."""
    is_small = math.prod(job.layout.plane_shape) <= job.plan.most_serial_pixels
    with serial() if is_small else nullcontext():
        return _run(job, image, progress, set() if remarks is None else remarks)


def _run(job: Job, image: Array, progress: Progress | None, remarks: set[str]) -> Cleaned:
    layout, groups = job.layout, job.plan.groups
    covered = sum(len(group.writes) for group in groups) * math.prod(layout.plane_shape)
    cleaned, noise_map = np.empty(image.shape, image.dtype), np.empty(image.shape, np.uint8)
    if covered < image.size:
        cleaned[...], noise_map[...] = image, UNTOUCHED
    if not groups:
        return cleaned, noise_map

    total, done = len(groups) * len(job.tiles()), count()

    def step() -> None:
        if progress:
            progress(next(done), total)

    step()
    at_once = _GROUPS_PER_THREAD * thread_count()
    for first in range(0, len(groups), at_once):
        tasks = _tile_tasks(
            job, groups[first : first + at_once], image, (cleaned, noise_map), remarks
        )
        run_each(operator.call, tasks, step if progress else None)
    return cleaned, noise_map


def _tile_tasks(
    job: Job, groups: Sequence[Group], image: Array, result: Cleaned, remarks: set[str]
) -> list[Task]:
    """Survey and fit each group, and return the tasks that write its part of the result."""
    key, whole, (cleaned, noise_map) = job.layout.key, job.layout.whole_plane, result
    read = sorted({index for group in groups for index in group.reads})
    surveys = dict(zip(read, run_each(lambda i: job.survey(i, image[key(i)]), read), strict=True))
    fits = run_each(lambda group: job.fit(group, [surveys[i] for i in group.reads]), groups)
    tasks: list[Task] = []
    for group, fitted in zip(groups, fits, strict=True):
        remarks.update(fitted.filter.remarks)
        planes = [image[key(index)] for index in group.reads]
        results = [(cleaned[key(index)], noise_map[key(index)]) for index in group.writes]
        tasks += job.tile_tasks(fitted, planes, whole, results, whole)
    return tasks
