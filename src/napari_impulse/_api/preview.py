"""Clean a part of an image exactly as cleaning all of it would."""

from collections.abc import Callable, Sequence

import numpy as np

from .._core.engine import Cleaned
from .._core.tiling import is_huge, shape_of
from .._core.types import Index, Sliceable, Window
from .prepare import Prepared


def clean_planes(
    prepared: Prepared,
    indices: Sequence[Index],
    region: Window | None = None,
    tile_done: Callable[[], object] | None = None,
) -> list[Cleaned]:
    """The cleaned region and its noise map for each plane named, alpha included.

    `tile_done` is called as the work advances, and may raise to stop it.
    """
    job, planes = prepared.job, prepared.planes
    area, wanted = region or job.layout.whole_plane, set(indices)
    found: dict[Index, Cleaned] = {}
    for group in job.plan.groups:
        if wanted.isdisjoint(group.writes):
            continue
        sources: list[Sliceable] = [planes[index] for index in group.reads]
        if not is_huge(job.layout.plane_shape):
            sources = [source[job.layout.whole_plane] for source in sources]
        cleaned = job.clean(group, sources, region=area, tile_done=tile_done)
        found.update(zip(group.writes, cleaned, strict=True))
    return [
        found.get(index) or (planes[index][area].copy(), np.zeros(shape_of(area), np.uint8))
        for index in indices
    ]
