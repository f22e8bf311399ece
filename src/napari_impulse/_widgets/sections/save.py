"""Save cleaned…: the whole document goes into one file, as it is on screen."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from magicgui.widgets import CheckBox

from ..._core.arrays import is_lazy
from ..._core.errors import ImpulseError
from ..._core.types import Array
from ..._core.wording import counted
from ..controls.basic import Fold, tip
from ..controls.dialogs import ask_for_image_name, may_save, safe_name
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.documents import documents_of
from ..layers.links import link_of
from ..layers.opening import placement_warnings
from ..results.wording import short, without_flags

if TYPE_CHECKING:
    from ..._document.saving import Save

_CHANGED_SINCE = "What you changed while it was being saved is not in it: save again."
_KINDS = {
    "TIFF": ".tif",
    "OME-TIFF": ".ome.tif",
    "OME-Zarr": ".ome.zarr",
    "PNG": ".png",
    "NumPy": ".npy",
}


class SaveCleaned:
    """The dock places `button` and `beside`."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._display: Display | None = None
        hint = "Every channel and page, with the file's metadata and the layers' scale."
        self.button = panel.action("Save cleaned…", self._save, hint, main=True)
        self.noise_map = CheckBox(text="Noise map")
        self.changes = CheckBox(text="Table of changes", tooltip=tip("A row for each spot."))
        self.settings = CheckBox(text="Settings", tooltip=tip("The method and its parameters."))
        self.beside = Fold("Save beside it", self.noise_map, self.changes, self.settings)

    def take(self, display: Display | None) -> None:
        self._display = display

    def _save(self) -> None:
        from ..._batch.targets import cleaned_beside, with_known_suffix
        from ..._document.saving import Save
        from ..._io.formats.table import full_suffix

        documents_of(self._panel.viewer).tidy()
        if (display := self._display) is None or not display.version.cleanings:
            raise ImpulseError("Nothing is cleaned: clean the image first.")
        document, parts = display.stage.document, display.stage.parts(display.version)
        source, warnings = document.path, _not_in_the_file(display)
        offered = (
            cleaned_beside(source) if source else Path(f"{safe_name(document.name)}_cleaned.tif")
        )
        kinds = {"As the source": full_suffix(offered)} | _KINDS if source else _KINDS
        if not (answer := ask_for_image_name(self.button, offered, kinds)):
            return
        path, state = with_known_suffix(*answer), display.version.state
        beside = {name: getattr(self, name).value for name in ("noise_map", "changes", "settings")}
        self._panel.run(
            "Saving…",
            lambda progress: Save.plan(document, parts, path, **beside),
            lambda save: self._write(save, warnings, lambda: display.version.state is not state),
            lasting=True,
        )

    def _write(self, save: "Save", warnings: list[str], changed_since: Callable[[], bool]) -> None:
        panel = self._panel

        def saved(notes: list[str]) -> None:
            others = len(save.paths) - 1
            beside = f" and {counted(others, 'file')} beside it" if others else ""
            where = f"In the folder {short(save.image.absolute().parent.name)}."
            panel.status.say(
                f"Saved {short(save.image.name)}{beside}",
                " ".join([where, *map(without_flags, notes)]),
                caution=_CHANGED_SINCE if changed_since() else "",
            )

        if may_save(panel.window, save.paths, [*warnings, *save.warnings]):
            panel.run("Saving…", save.run, saved, lasting=True)
        else:
            panel.status.say("Nothing was saved.")


def _not_in_the_file(display: Display) -> list[str]:
    """Name what is on screen, but no part of the version that is saved."""
    stage, warnings = display.stage, []
    path = stage.document.path
    for other in documents_of(stage.viewer).displays:
        same_file = other.stage is stage or (path and other.stage.document.path == path)
        if other is not display and same_file:
            shown = [layer.name for layer in other.images.values() if layer.visible]
            warnings += [f"{name} is another result, and is not saved." for name in shown[:1]]
    for channel, layer in display.images.items():
        link = link_of(layer)
        if not link or not (
            is_lazy(link.data) or _same(link.data, display.version.of(channel).image())
        ):
            warnings.append(f"What other tools have changed in {layer.name} is not saved.")
    states = (stage.original(channel).as_layer_data_tuple()[1] for channel in display.images)
    return warnings + [each for state in states for each in placement_warnings(state)][:1]


def _same(first: Array, second: Array) -> bool:
    return np.array_equal(first, second, equal_nan=first.dtype.kind == "f")
