"""Cut the cleaning of a lazy image into pieces that each fit in memory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._core.layout import Planes
from .._core.types import Index, Sliceable, Window
from .job import Job, Piece
from .plan import Group
from .survey import Survey
from .threads import serial
from .tiling import BLOCK_SHAPE, grid, is_huge


def in_blocks(job: Job) -> bool:
    """Return whether a piece is a block of a plane, not the whole of it."""
    return is_huge(job.layout.plane_shape) and not job.whole_planes


def piece_shape(job: Job) -> tuple[int, int]:
    return BLOCK_SHAPE if in_blocks(job) else job.layout.plane_shape


def piece_windows(job: Job) -> list[Window]:
    return grid(job.layout.plane_shape, piece_shape(job))


def untouched_planes(job: Job) -> list[Index]:
    """Return the planes that no group writes, such as alpha."""
    written = {index for group in job.plan.groups for index in group.writes}
    sizes = (job.layout.shape[axis] for axis in job.layout.index_axes)
    return [index for index in np.ndindex(*sizes) if index not in written]


@dataclass(frozen=True)
class Pieces:
    """Each call reads what it needs and stays on its thread, so it can be a task anywhere."""

    job: Job
    planes: Planes

    def survey(self, group: Group) -> Sequence[Survey]:
        """Return the survey of each plane that a group reads."""
        return [self.job.survey(index, self.planes.stored(index)) for index in group.reads]

    def clean(self, group: Group, window: Window, surveys: Sequence[Survey] | None) -> Piece:
        """Return a cleaned window of a group. Without `surveys`, it must be the whole plane."""
        sources: list[Sliceable] = [self.planes.stored(index) for index in group.reads]
        if surveys is None:
            sources = [source[window] for source in sources]
        with serial():
            return self.job.clean(group, sources, surveys, window)

    def copy(self, index: Index, window: Window) -> Piece:
        """Return a window of a plane that is not cleaned."""
        return Piece.untouched(self.planes.stored(index)[window])
