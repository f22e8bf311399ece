"""What one click cleans."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import Enum, auto
from typing import Any

from ..._document.boxes import Box, contains
from ..._document.cleaner import Task
from ..._document.corrections import pixel_box
from ..._document.document import Channel
from ..._document.settings import CleaningSettings
from ..._engine.tiling import is_huge
from .display import Display
from .documents import Documents
from .roles import is_stack
from .stage import Stage
from .view import focus, in_sight, shown_box, shown_planes


class Scope(Enum):
    FILE = auto()
    SCENE = auto()
    CHANNEL = auto()
    PLANE = auto()
    """What is on display, in the channels that are shown."""


def tasks_for(
    documents: Documents,
    layers: Iterable[Any],
    scope: Scope,
    settings_for: Callable[[Any], CleaningSettings],
) -> dict[Stage[Display], list[Task]]:
    """A result that is chosen as the image is cleaned further."""
    tasks: dict[Stage[Display], list[Task]] = {}
    for layer in layers:
        stage, own = documents.open(layer)
        settings, display = settings_for(layer), documents.display_of(layer)
        tasks[stage] = [
            Task(
                channel,
                _box_on_display(stage, channel) if scope is Scope.PLANE else channel.everything,
                settings,
                _focus(stage, channel),
                display.version.of(channel) if display else None,
            )
            for channel in _channels(stage, own, scope)
        ]
    return tasks


def tasks_again(display: Display, settings: CleaningSettings) -> tuple[list[Task], object]:
    """Return the tasks that redo the cleaning on display with other settings, and its click."""
    stage = display.stage
    on_display = [
        run
        for cleaning in display.on_show
        for run in cleaning.runs
        if contains(run.box, _middle(stage, run.channel))
    ]
    asked = on_display[-1].asked if on_display else None
    if not asked or asked.method != settings.method or asked.params == settings.params:
        return [], None
    click, tasks = on_display[-1].click, []
    for channel, cleaning in display.version.cleanings.items():
        for at, run in enumerate(cleaning.runs):
            if run.click is click:
                under = replace(cleaning, runs=cleaning.runs[:at]) if run.adds else None
                tasks.append(Task(channel, run.box, settings, _focus(stage, channel), under, run))
    return tasks, click


def _channels(stage: Stage[Display], own: Channel, scope: Scope) -> list[Channel]:
    """The chosen one comes first. Alpha is cleaned only if it is that one."""
    others = {
        Scope.FILE: stage.document.channels,
        Scope.SCENE: stage.scene.channels,
        Scope.CHANNEL: [],
        Scope.PLANE: stage.shown_channels(),
    }[scope]
    # Of another reader's layers, only those that are still open count.
    usable = (c for c in others if stage.document.file or stage.pictures(c))
    return [own, *(c for c in usable if c is not own and not c.is_alpha)]


def _focus(stage: Stage[Display], channel: Channel) -> Box | None:
    if not channel.lazy or len(stage.document.scenes) > 1:
        return None
    return focus(stage.viewer, stage.source(channel))


def _middle(stage: Stage[Display], channel: Channel) -> Box:
    """Return the pixel in the middle of what is on display."""
    return pixel_box([(s.start + s.stop) // 2 for s in _box_on_display(stage, channel)])


def _box_on_display(stage: Stage[Display], channel: Channel) -> Box:
    viewer, source = stage.viewer, stage.source(channel)
    box = (shown_box if viewer.dims.ndisplay == 2 else shown_planes)(viewer, source)
    if not is_stack(source.layer) or (source.lazy and is_huge(source.layout.plane_shape)):
        return in_sight(viewer, source, box)
    return box
