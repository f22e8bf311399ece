"""Run a method on boxes of channels."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._api.denoising import denoise
from .._api.results import Result, history_of
from .._core.arrays import is_lazy, load
from .._core.errors import ImpulseError
from .._core.nodata import mask_of
from .._core.progress import share
from .._core.types import Progress
from .._engine.tiling import BLOCK_SHAPE, grid
from .boxes import Box, cut, nearest_within, relative
from .cleaning import Cleaning
from .document import Channel
from .found_values import found_values
from .run import Findings, Pending, Run, examine, examine_pending
from .settings import CleaningSettings

if TYPE_CHECKING:
    from .._api.prepare import Prepared
    from .._api.preview import SurveyMemory

_MOST_LOADED_BYTES = 2**28
"""A lazy page or scene up to this size is cleaned at once, so that its cautions are known."""


@dataclass(frozen=True, eq=False)
class Task:
    channel: Channel
    box: Box
    settings: CleaningSettings
    focus: Box | None = None
    """The part of a lazy channel to examine. Without one, a small channel is not left lazy."""
    on_top_of: Cleaning | None = None
    """Its result is cleaned, in place of the original."""
    instead_of: Run | None = None


def one_by_one(task: Task) -> list[Task]:
    """Split channels that lie in one array, since each is diagnosed alone."""
    if (axis := _separate_axis(task.channel)) is None:
        return [task]
    positions = range(task.box[axis].start, task.box[axis].stop)
    return [replace(task, box=_narrowed(task.box, axis, slice(at, at + 1))) for at in positions]


def _separate_axis(channel: Channel) -> int | None:
    """Colours and alpha, which come last, stay together."""
    axis = channel.layout.channel_axis
    return None if axis == len(channel.data.shape) - 1 else axis


def _narrowed(box: Box, axis: int, side: slice) -> Box:
    return (*box[:axis], side, *box[axis + 1 :])


def diagnosed_box(channel: Channel, box: Box) -> Box:
    """Return the image that a method is given in order to clean this box."""
    axis = _separate_axis(channel)
    return channel.everything if axis is None else _narrowed(channel.everything, axis, box[axis])


@dataclass
class Cleaned:
    runs: list[tuple[Task, Run]] = field(default_factory=list)
    refusals: dict[Channel, str] = field(default_factory=dict)

    def of(self, channels: Iterable[Channel]) -> "Cleaned":
        wanted = set(channels)
        return Cleaned([(task, run) for task, run in self.runs if run.channel in wanted])


class Cleaner:
    """Remembers what the parts of an image share, which makes a moving preview quick."""

    def __init__(self) -> None:
        self._calls: dict[object, tuple[CleaningSettings, Prepared]] = {}
        self._surveys: dict[object, SurveyMemory] = {}

    def clean_all(self, tasks: Sequence[Task], progress: Progress, click: object = None) -> Cleaned:
        """A channel that the method does not suit stops no other."""
        cleaned, tasks = Cleaned(), [each for task in tasks for each in one_by_one(task)]
        click = click or object()
        for number, task in enumerate(tasks):
            try:
                run = self.clean(task, share(progress, number, len(tasks)))
            except ImpulseError as error:
                if number == len(tasks) - 1 and not cleaned.runs:
                    raise
                cleaned.refusals[task.channel] = str(error)
            else:
                run.click = click
                cleaned.runs.append((task, run))
        return cleaned

    def clean(self, task: Task, progress: Progress) -> Run:
        """A part comes out as it would if the whole image were cleaned."""
        channel, whole = task.channel, diagnosed_box(task.channel, task.box)
        data = task.on_top_of.image() if task.on_top_of else channel.data
        if whole != channel.everything:
            data = cut(data, whole)
        if task.box != whole:
            given, result, remarks = self._clean_part(task, data, whole, progress)
        else:
            small = math.prod(data.shape) * data.dtype.itemsize <= _MOST_LOADED_BYTES
            given = load(data) if is_lazy(data) and small and not task.focus else data
            options = _params(task, whole) | {"channel_axis": channel.channel_axis}
            result = denoise(given, task.settings.method, progress=progress, **options)
            remarks = history_of(result).remarks
        return run_of(task, given, result, remarks, _only_cancelling(progress))

    def _clean_part(
        self, task: Task, data: Any, whole: Box, progress: Progress
    ) -> tuple[Any, Result, set[str]]:
        from .._api.prepare import prepare
        from .._api.preview import SurveyMemory, clean_box

        channel, settings = task.channel, task.settings
        key = channel, task.on_top_of, tuple(side.start for side in whole)
        if key not in self._calls or self._calls[key][0] is not settings:
            call = prepare(data, settings.method, channel.channel_axis, _params(task, whole))
            self._calls[key] = settings, call
        call, box, remarks = self._calls[key][1], relative(task.box, whole), set[str]()
        surveys = self._surveys.setdefault(key, SurveyMemory())
        before, after, noise_map = clean_box(call, box, progress, surveys, remarks)
        if (mask := mask_of(cut(data, box))) is not None:
            before = np.ma.array(before, mask=load(mask))
        return before, Result(after, noise_map, call.method, call.params, call.noise), remarks


def run_of(
    task: Task, given: Any, result: Result, remarks: Collection[str], progress: Progress
) -> Run:
    """Keep a result that holds the task's box. Of one in memory, only the repairs are kept."""
    channel, box, pending = task.channel, task.box, None
    findings: Findings
    if is_lazy(result.image):
        pending = Pending(given, result, remarks)
        part = nearest_within(task.focus or _first_plane(channel), box)
        findings = examine_pending(channel, box, pending, part, progress)
    else:
        findings = examine(channel, box, given, result, remarks, progress)
    examined = cut(given, relative(findings.box, box))
    return Run(
        channel=channel,
        box=box,
        asked=task.settings,
        method=result.method,
        params=result.params,
        noise=result.noise,
        findings=findings,
        pending=pending,
        adds=task.on_top_of is not None,
        found=found_values(result, examined, channel.channel_axis, findings.repairs),
    )


def _first_plane(channel: Channel) -> Box:
    layout = channel.layout
    return channel.box_of((0,) * len(layout.index_axes), grid(layout.plane_shape, BLOCK_SHAPE)[0])


def _params(task: Task, whole: Box) -> dict[str, Any]:
    params = task.settings.params_for(task.channel)
    if (mask := params.get("protect")) is not None and mask.shape == task.channel.shape:
        params["protect"] = cut(mask, whole)
    return params


def _only_cancelling(progress: Progress) -> Callable[[int, int], object]:
    return lambda done, total: progress(1, 1)
