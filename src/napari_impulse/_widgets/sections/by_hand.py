"""Correct by hand: a brush that repairs, an eraser that gives back, undo and redo."""

from collections.abc import Callable
from typing import Any

import numpy as np
from magicgui.widgets import PushButton

from ..._core.classes import CLASS_COLOURS, REPLACED
from ..._core.errors import ImpulseError
from ..._document.corrections import erase, paint
from ..._document.repairs import places_at
from ..._engine.tiling import is_huge
from ..controls.basic import WidgetGroup, tip, waiting
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.making import add, discard, labels_layer
from ..layers.reading import plane_placement
from ..layers.roles import Role, metadata
from ..layers.selection import select
from ..layers.stage import ViewMode
from ..layers.view import focus, shown_planes, shows_planes

_FINE_BRUSH = 3
"""Pixels across: it covers a hot pixel, and takes little around it."""

_BRUSHES_ACROSS_A_PAGE = 150
_ERASER_COLOUR = "#F0E442"
_UNDO, _REDO = "Control-Z", "Control-Shift-Z"
_ONE_PLANE = "Switch to the 2-D view of a plane to paint or erase."


class ByHand(WidgetGroup):
    """Strokes go on a layer of their own, so that they reach every channel, lazy or not."""

    def __init__(self, panel: Panel, show: Callable[[ViewMode], None]) -> None:
        self._panel, self._show = panel, show
        self._display: Display | None = None
        self._scene: object = None
        self._corner = 0, 0
        self.brush: Any = None
        shown = "in the channels that are shown. [ and ] change its size."
        self.paint = self._tool("Paint", f"Repairs the pixels that you paint over, {shown}")
        self.erase = self._tool("Erase", f"Gives pixels their original values back, {shown}")
        self.undo = panel.action("Undo", lambda: self._step(Display.undo))
        self.redo = panel.action("Redo", lambda: self._step(Display.redo))
        super().__init__(self.paint, self.erase, self.undo, self.redo, layout="horizontal")
        panel.bind_key(_UNDO, self.undo.native.click)
        panel.bind_key(_REDO, self.redo.native.click)
        panel.listen(panel.viewer.layers.selection.events.active, self._selected)

    def take(self, display: Display | None) -> None:
        scene = display and display.stage.scene
        same_display, same_scene = display is self._display, scene is self._scene
        self._display, self._scene = display, scene
        if not same_display:
            self.put_down()
        elif not same_scene and (tool := self._tool_in_hand()):
            with self._panel.reporting(self.put_down):
                self._pick_up(tool)
        if display:
            version, usable = display.version, self._panel.set_usable
            usable(self.undo, bool(version.past))
            usable(self.redo, bool(version.undone))
            self.undo.tooltip = tip(f"Undo {version.state.step} (Ctrl+Z)")
            redone = version.undone[-1].step if version.undone else ""
            self.redo.tooltip = tip(f"Redo {redone} (Ctrl+Shift+Z)")

    def put_down(self) -> None:
        brush, self.brush = self.brush, None
        for tool in (self.paint, self.erase):
            tool.native.setChecked(False)
        discard(self._panel.viewer, brush)

    def _step(self, step: Callable[[Display], None]) -> None:
        if self._display and not self._display.preview:
            step(self._display)

    def _tool(self, text: str, hint: str) -> PushButton:
        def clicked() -> None:
            with self._panel.reporting(self.put_down):
                self._pick_up(tool) if tool.native.isChecked() else self.put_down()

        tool = self._panel.action(text, clicked, hint)
        tool.native.setCheckable(True)
        return tool

    def _tool_in_hand(self) -> PushButton | None:
        return next((tool for tool in (self.paint, self.erase) if tool.native.isChecked()), None)

    def _selected(self, event: Any) -> None:
        self._panel.later(self._put_down_if_left)

    def _put_down_if_left(self) -> None:
        """Only the selected layer takes strokes."""
        if self.brush and self._panel.viewer.layers.selection.active is not self.brush:
            self.put_down()

    def _pick_up(self, tool: PushButton) -> None:
        assert self._display is not None
        viewer, stage = self._panel.viewer, self._display.stage
        source = stage.source(stage.shown_channels()[0])
        if not shows_planes(viewer, source):
            raise ImpulseError(_ONE_PLANE)
        if source.smaller_levels and is_huge(source.layout.plane_shape):
            source = source.part(focus(viewer, source))
        rows, columns = source.window_in(source.box or source.everything)
        size = self.brush.brush_size if self.brush else self._brush_size(source.layout.plane_shape)
        self.put_down()
        tool.native.setChecked(True)
        self._show(
            ViewMode.CHANGES
            if tool is self.erase or stage.view is ViewMode.CHANGES
            else ViewMode.AFTER
        )
        colour = CLASS_COLOURS[REPLACED] if tool is self.paint else _ERASER_COLOUR
        blank, name = np.zeros(source.layout.plane_shape, np.uint8), tool.text.lower()
        placement, facts = plane_placement(source), metadata(Role.AID)
        brush = labels_layer(blank, placement, name, facts, {1: name}, {1: colour})
        self.brush, self._corner = add(viewer, brush), (rows.start, columns.start)
        select(viewer, brush)
        brush.brush_size, brush.mode = size, "paint"
        brush.events.paint.connect(self._lifted)
        self._panel.share_keys(brush, "B", _UNDO, _REDO)

    def _brush_size(self, plane_shape: tuple[int, int]) -> int:
        assert self._display is not None
        runs = [run for cleaning in self._display.on_show for run in cleaning.runs]
        if any(run.method == "despeckle" for run in runs):
            return max(max(plane_shape) // _BRUSHES_ACROSS_A_PAGE, 2 * _FINE_BRUSH + 1)
        return _FINE_BRUSH

    def _lifted(self, event: Any) -> None:
        self._panel.later(self._stroke)  # napari may tell of a stroke before it draws it.

    def _stroke(self) -> None:
        brush, display, viewer = self.brush, self._display, self._panel.viewer
        if brush is None:
            return
        rows, columns = np.nonzero(brush.data)
        brush.data[rows, columns] = 0
        brush.refresh()
        if display is None or not rows.size:
            return
        places, stage = places_at(rows + self._corner[0], columns + self._corner[1]), display.stage
        correct = paint if self.paint.native.isChecked() else erase
        with self._panel.reporting(), waiting():
            corrections = []
            for channel in stage.shown_channels():
                if not shows_planes(viewer, source := stage.source(channel)):
                    raise ImpulseError(_ONE_PLANE)
                plane = shown_planes(viewer, source)
                corrections.append(correct(display.version.of(channel), plane, places))
            display.correct("the stroke", corrections)
