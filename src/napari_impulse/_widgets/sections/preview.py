"""Keep a preview of the displayed plane up to date."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from magicgui.widgets import CheckBox

from ..._core.errors import ImpulseError
from ..._document.boxes import Box, contains
from ..._document.cleaner import Cleaned, Cleaner
from ..._document.settings import CleaningSettings
from ..._document.version import State
from ..controls.basic import tip
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.scopes import Scope, tasks_for
from ..layers.stage import Stage
from ..layers.versions import camera_of
from ..layers.view import in_sight, pixels_behind, shown_box
from .review import Review, view_for

_MOST_PIXELS = 2**26
"""A view across planes needs each of them whole, which is too slow beyond this many pixels."""

_TOO_MANY_PLANES = "This view crosses too many planes to preview: go back to one plane."
_LAYER_EVENTS = ("data", "paint", "scale", "translate", "rotate", "shear", "affine")


class LivePreview(CheckBox):
    """While ticked, follows the settings, the sliders and the camera."""

    def __init__(
        self,
        panel: Panel,
        review: Review,
        layer: Callable[[], Any],
        settings: Callable[[], CleaningSettings],
    ) -> None:
        super().__init__(text="Live preview")
        self.tooltip = tip("Shows, for the plane on display, exactly what Clean will give.")
        self._panel, self._review = panel, review
        self._get_layer, self._get_settings = layer, settings
        self._cleaner = Cleaner()
        self._settings: CleaningSettings | None = None
        self._box: Box | None = None
        self._connections: list[tuple[Any, Any]] = []
        self._timer = panel.pause_timer(self._update)
        self.changed.connect(self.restart)
        panel.closing.connect(self.stop)
        panel.cancelled.connect(self.stop)

    def stop(self) -> None:
        self.value = False

    def restart(self) -> None:
        """Forget the image, as when another is chosen."""
        for event, callback in self._connections:
            event.disconnect(callback)
        was_running, self._connections = bool(self._connections), []
        self._cleaner, self._settings, self._box = Cleaner(), None, None
        self._timer.stop()
        if was_running and not self._panel.locked:
            self._panel.stop()
            self._panel.status.say("")
        self._review.end_preview()
        if self.value:
            self._connect()
            self._timer.start()

    def settings_changed(self) -> None:
        self._settings = self._box = None
        if self.value:
            self._timer.start()
            if not self._panel.locked:
                self._panel.stop()

    def _connect(self) -> None:
        viewer, layer = self._panel.viewer, self._get_layer()
        dims, camera = viewer.dims.events, camera_of(viewer).events
        moves = (dims.point, dims.order, dims.ndisplay, camera.center, camera.zoom)
        self._connections = [(event, self._view_moved) for event in moves]
        if layer is not None:
            names = (name for name in _LAYER_EVENTS if name in layer.events)
            self._connections += [(layer.events[name], self._layer_changed) for name in names]
        for event, callback in self._connections:
            event.connect(callback)

    def _view_moved(self, event: Any) -> None:
        self._timer.start()

    def _layer_changed(self, event: Any) -> None:
        self.restart()

    def _update(self) -> None:
        panel = self._panel
        if panel.locked:
            self._timer.start()
            return
        with panel.reporting(self._withdraw):
            documents, layer = self._review.documents, self._get_layer()
            settings = self._settings = self._settings or self._get_settings()
            ((stage, tasks),) = tasks_for(
                documents, [layer], Scope.PLANE, lambda _: settings
            ).items()
            source = stage.source(tasks[0].channel)
            shown = shown_box(panel.viewer, source)
            box = in_sight(panel.viewer, source, shown)
            zoomed_in = box != shown and self._box is not None and contains(self._box, box)
            if box == self._box or zoomed_in:
                return
            self._box, cleaner = box, self._cleaner
            if pixels_behind(source, box) > _MOST_PIXELS:
                raise ImpulseError(_TOO_MANY_PLANES)
            tasks = [replace(task, box=box, focus=None) for task in tasks]
            panel.run(
                "Previewing…",
                lambda progress: cleaner.clean_all(tasks, progress),
                lambda cleaned: self._show(stage, cleaned),
                quietly=True,
                failed=self._withdraw,
            )

    def _show(self, stage: Stage[Display], cleaned: Cleaned) -> None:
        """It has what the result has elsewhere, and its corrections, as cleaning would."""
        review, display = self._review, self._review.display
        if stage not in review.documents.stages:
            return
        if not (display and display.preview and display.stage is stage):
            display = Display(stage, preview=True)
            stage.view = view_for(cleaned)
        result = review.own_display(stage)
        display.version.state = result.version.state if result else State({})
        display.version.add(cleaned)
        display.version.past.clear()
        display.update()
        stage.bring_forward()
        review.attach(display)

    def _withdraw(self) -> None:
        """An earlier preview would now be a false one."""
        self._panel.stop()
        self._review.end_preview()
