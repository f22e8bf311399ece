"""Clean a part of an image exactly as cleaning all of it would."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count, product

import numpy as np

from .._core.layout import Layout
from .._core.types import Array, Progress, Sliceable
from .._engine.plan import Group
from .._engine.survey import Survey
from .._engine.tiling import is_huge
from .prepare import Prepared


@dataclass(eq=False)
class SurveyMemory:
    """The latest surveys of one image. Surveying a huge plane takes far longer than a preview."""

    key: object = None
    surveys: Sequence[Survey] = field(default_factory=list)

    def get(self, prepared: Prepared, group: Group, sources: list[Sliceable]) -> Sequence[Survey]:
        job = prepared.job
        key = (group.reads, job.sample_side, job.plan.with_lines, prepared.params.get("nodata"))
        if key != self.key:
            self.surveys, self.key = [*map(job.survey, group.reads, sources)], key
        return self.surveys


def clean_box(
    prepared: Prepared,
    box: Sequence[slice],
    progress: Progress | None = None,
    memory: SurveyMemory | None = None,
    remarks: set[str] | None = None,
) -> tuple[Array, Array, Array]:
    """``image[box]`` before and after cleaning, and its noise map.

    The slices have explicit starts and stops; axes beyond them are taken whole. Only the planes
    that the box needs are read, each once unless it is huge. The method's own remarks are added
    to `remarks`.
    """
    job, planes, layout = prepared.job, prepared.planes, prepared.job.layout
    box = (*box, *(slice(0, size) for size in layout.shape[len(box) :]))
    area = box[layout.plane_axes[0]], box[layout.plane_axes[1]]
    inner = Layout(tuple(part.stop - part.start for part in box), layout.channel_axis)
    spans = (range(box[axis].start, box[axis].stop) for axis in layout.index_axes)
    positions = np.ndindex(*(inner.shape[axis] for axis in inner.index_axes))
    places = dict(zip(product(*spans), map(inner.key, positions), strict=True))

    before, after = (np.empty(inner.shape, planes.source.dtype) for _ in range(2))
    noise_map = np.zeros(inner.shape, np.uint8)
    groups = [group for group in job.plan.groups if not places.keys().isdisjoint(group.writes)]
    total, done = len(groups) * len(job.tiles(area)), count(1)

    def tile_done() -> None:
        if progress:
            progress(next(done), total)

    for group in groups:
        sources: list[Sliceable] = [planes.stored(index) for index in group.reads]
        if not (huge := is_huge(layout.plane_shape)):
            sources = [source[layout.whole_plane] for source in sources]
        surveys = memory.get(prepared, group, sources) if memory and huge else None
        piece = job.clean(group, sources, surveys, area, tile_done=tile_done)
        if remarks is not None:
            remarks.update(piece.remarks)
        for index, old, new in zip(group.writes, piece.before, piece.results, strict=True):
            if (place := places.pop(index, None)) is not None:
                before[place], (after[place], noise_map[place]) = old, new
    for index, place in places.items():  # Alpha, which no group writes.
        before[place] = after[place] = planes.stored(index)[area]
    return before, after, noise_map
