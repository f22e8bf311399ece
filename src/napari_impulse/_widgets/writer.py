"""napari's writer, behind File > Save."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from napari.utils.notifications import show_info
from qtpy.QtCore import QObject
from qtpy.QtWidgets import QApplication

from .._batch.targets import cleaned_beside, with_known_suffix
from .._core.errors import Cancelled, ImpulseError
from .._core.progress import no_progress
from .._core.types import Progress
from .._document.assembly import Part
from .._document.document import Channel, Document, Scene
from .._document.saving import Save
from .._io.formats.table import full_suffix
from .controls.dialogs import may_save
from .frame.runner import Runner
from .layers.links import Link, link_in
from .layers.opening import calibration_in, colour_in, placement_warnings
from .results.wording import without_flags

T = TypeVar("T")
Layers = Sequence[tuple[Any, dict[str, Any], str]]


def write_layers(path: str, layers: Layers) -> list[str]:
    try:
        return _write(Path(path), layers)
    except Cancelled:
        return []
    except ImpulseError as error:  # napari takes a ValueError to mean that there is no writer.
        raise OSError(str(error)) from error


def _write(typed: Path, layers: Layers) -> list[str]:
    document, parts, warnings = _gather(layers)
    suffix = full_suffix(cleaned_beside(document.path)) if document.path else ".tif"
    path = with_known_suffix(typed, suffix)
    save = _waited_for(lambda progress: Save.plan(document, parts, path))
    warnings += save.warnings
    # A script cannot be asked. napari's dialog has asked only about the name as it was typed.
    if window := _has_gui() and QApplication.activeWindow():
        if not may_save(window, [path] if path != typed else [], warnings):
            return []
        warnings = []
    if notes := [*warnings, *_waited_for(save.run)]:
        show_info(f"{path.name}: {without_flags(' '.join(notes))}")
    return [str(path)]


def _gather(layers: Layers) -> tuple[Document, list[Part], list[str]]:
    """Layers of one document go back into it, with the cleaning of its other channels."""
    states = [state for _, state, _ in layers]
    arrays = [data[0] if state.get("multiscale") else data for data, state, _ in layers]
    links = [link for link in map(_link_if_whole, states, arrays) if link]
    documents, channels = {link.document for link in links}, [link.channel for link in links]
    warnings = [each for state in states for each in placement_warnings(state)][:1]
    if len(documents) == 1 and len({*channels}) == len(layers):
        document = documents.pop()
        version = next((link.version for link in links if link.version), None)
        cleanings = version.cleanings if version else {}
        others = [Part(c, cleanings.get(c)) for c in document.channels if c not in channels]
    else:
        if paths := [each.path for each in documents if each.path]:
            warnings.append(f"These layers make a new file, without the rest of {paths[0].name}.")
        channels = [
            Channel(name=state["name"], data=data, rgb=bool(state.get("rgb")))
            for state, data in zip(states, arrays, strict=True)
        ]
        document, others = Document(channels[0].name, [Scene("", channels)]), []
    given = [
        Part(channel, None, calibration_in(state), colour_in(state), data)
        for channel, state, data in zip(channels, states, arrays, strict=True)
    ]
    return document, [*given, *others], warnings


def _link_if_whole(state: dict[str, Any], data: Any) -> Link | None:
    link = link_in(state.get("metadata", {}))
    return link if link and (link.data.shape, link.data.dtype) == (data.shape, data.dtype) else None


def _has_gui() -> bool:
    on_gui_thread = threading.current_thread() is threading.main_thread()
    return on_gui_thread and isinstance(QApplication.instance(), QApplication)


def _waited_for(work: Callable[[Progress], T]) -> T:
    """napari waits for a writer to return, so this keeps the window alive in the meantime."""
    if not _has_gui():
        return work(no_progress)
    owner, finished = QObject(), list[Any]()
    runner = Runner(owner, no_progress)
    runner.start(work, finished.append)
    runner.wait_behind_dialog("Saving…", QApplication.activeWindow())
    if not finished:
        raise Cancelled
    result: T = finished[0].result()
    return result
