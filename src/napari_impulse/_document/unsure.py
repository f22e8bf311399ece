"""Find the marks that despeckle kept in doubt: those that only thorough cleaning removes."""

from dataclasses import dataclass

import numpy as np

from .._api.changes import touching_labels
from .._core.types import Progress
from .boxes import Box
from .cleaner import Cleaner, Task
from .cleaning import Cleaning
from .corrections import Correction
from .repairs import are_among, rows_and_columns, union
from .run import Run
from .settings import CleaningSettings
from .spots import position_of


@dataclass(frozen=True, eq=False)
class UnsureMark:
    centre: tuple[int, ...]
    removal: Correction


def may_have_unsure(run: Run) -> bool:
    judged = run.method == "despeckle" and run.params.get("spare_marks", True)
    return bool(judged and run.params["cleaning"] != "thorough" and not run.adds)


def find_unsure(cleaning: Cleaning, run: Run, plane: Box, progress: Progress) -> list[UnsureMark]:
    """Return those of one plane, which lies in the run's box."""
    channel = cleaning.channel
    params = {**run.params, "cleaning": "thorough"}
    params.pop("channel_axis", None)
    thorough = Cleaner().clean(Task(channel, plane, CleaningSettings(run.method, params)), progress)
    more = {
        index: repairs.without(cleaning.proposed_on(index).places)
        for index, repairs in thorough.findings.repairs.items()
    }
    if not (places := union(repairs.places for repairs in more.values())).size:
        return []
    labels, marks = touching_labels(*rows_and_columns(places)), []
    for label in range(labels.max() + 1):
        own = places[labels == label]
        row, column = (int(np.median(at)) for at in rows_and_columns(own))
        painted = {index: r.where(are_among(r.places, own)) for index, r in more.items()}
        centre = position_of(channel, next(iter(more)), row, column)
        marks.append(UnsureMark(centre, Correction(channel, painted)))
    return marks
