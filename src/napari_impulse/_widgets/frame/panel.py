"""The frame of every dock: a scrolling column, one job at a time, and a line for what happened."""

import inspect
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from magicgui.widgets import ProgressBar, PushButton, Widget
from napari.utils.notifications import show_error, show_info
from psygnal import Signal
from qtpy.QtCore import QEvent, QObject, Qt, QTimer
from qtpy.QtWidgets import QDockWidget, QMainWindow, QSizePolicy, QTabBar

from ..._core.errors import ImpulseError
from ..._core.types import Progress
from ..controls.basic import Note, WidgetGroup, line, scrolling, tip
from ..layers.roles import is_image
from ..layers.versions import version_obstacle
from ..results.warm_up_tasks import likely_tasks
from ..results.wording import on_screen, short, without_flags
from .keys import keys_of
from .runner import BAR_STEPS, Runner, bar_value
from .warm_up import WARM_UP

T = TypeVar("T")

MAIN_STYLE = "QPushButton { font-weight: bold; padding: 7px; }"

_WIDTH = 320
_SLOW_START_SECONDS = 1.5
_COMPILING = "A method is compiled the first time it runs, which takes a few seconds."
_PAUSE_MS = 80
_MARGIN = "border-left: 3px solid {}; padding-left: 4px;"
_ERROR_COLOUR = "#D55E00"
_CAUTION_COLOUR = "#E69F00"
_HINT_COLOUR = "#56B4E9"
_log = logging.getLogger("napari_impulse")


class Status(WidgetGroup):
    """Progress and Cancel while a job runs, then its result or its error."""

    def __init__(self) -> None:
        # Never the animated kind of bar: redrawing it would slow a first run by a third.
        self.bar, self.cancel = ProgressBar(max=BAR_STEPS), PushButton(text="Cancel")
        self.message, self.detail = Note(), Note(quiet=True)
        self.caution, self.hint = Note(), Note()
        self.caution.native.setStyleSheet(_MARGIN.format(_CAUTION_COLOUR))
        self.hint.native.setStyleSheet(_MARGIN.format(_HINT_COLOUR))
        self.running = line(self.bar, self.cancel)
        self.failed = False
        super().__init__(self.running, self.message, self.caution, self.hint, self.detail)
        self.running.visible = False

    def say(
        self,
        message: str,
        detail: str = "",
        *,
        failed: bool = False,
        caution: str = "",
        hint: str = "",
    ) -> None:
        self.failed = failed
        style = _MARGIN.format(_ERROR_COLOUR) if failed else "font-weight: bold;"
        self.message.native.setStyleSheet(style)
        self.message.say(message)
        self.caution.say(caution and f"Caution: {caution}")
        self.hint.say(hint)
        self.detail.say(detail)


class _CloseGuard(QObject):
    """Holds the window open until a dock has finished saving."""

    def __init__(self, panel: Any) -> None:
        super().__init__(panel.native)
        self._panel = panel

    def eventFilter(self, window: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Close and self._panel.runner.lasting:
            self._panel.runner.wait_behind_dialog("Saving, before napari closes…", window)
            if self._panel.locked:
                self._panel.cancel()
        return False


class Panel(WidgetGroup):
    """Subclasses `fill` the column, with `status` somewhere in it."""

    closing = Signal()
    """The dock was closed: take away whatever only it could control."""
    cancelled = Signal()
    layers_removed = Signal()
    """Sent once napari has finished, so that more layers may be removed in answer."""

    on_show_changed = Signal()

    def __new__(cls, *_: Any, **__: Any) -> Any:
        """In a napari that is too old, every dock is one sentence."""
        if obstacle := version_obstacle():
            sentence = Note(f"{obstacle}.")
            sentence.native.setAlignment(Qt.AlignmentFlag.AlignTop)
            sentence.native.setMinimumWidth(_WIDTH)
            return sentence
        return super().__new__(cls)

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__()
        # napari's proxy would also wrap our own objects, and hide which layer is which.
        self.viewer = inspect.unwrap(napari_viewer)
        self.status, self.body = Status(), WidgetGroup()
        self.runner = Runner(self.native, self._advanced)
        self._guard: Any = _CloseGuard(self)
        self._actions: dict[PushButton, bool] = {}
        """Whether each can be used, while no job runs."""
        self._pauses: list[QTimer] = []
        self._listening: list[tuple[Any, Callable[..., object]]] = []
        # When napari closes, it deletes a dock without closing it.
        self.native.destroyed.connect(partial(_stop_listening, self._listening))
        self._started, self._doing = 0.0, ""
        self._remark: str | None = None
        self._remark_on: Callable[[int, int], str] = _while_compiling
        self.closed = False
        self.on_show = True
        """False while another tab covers it."""
        self.locked = False
        """Whether a job that the user asked for is running."""
        self._visibility_pause = self.pause_timer(self._visibility_changed)
        self.status.cancel.clicked.connect(self.cancel)
        self.native_parent_changed.connect(self._moved)
        self.listen(self.viewer.layers.events.removed, self._layer_removed)
        self.listen(self.viewer.layers.events.inserted, _compile_for_new_layer)
        for layer in self.viewer.layers:
            _compile_for(layer)
        WARM_UP.begin()

        self.scroller = scrolling(self.body)
        self.body.margins = (6, 6, 6, 6)
        self.native.layout().addWidget(self.scroller)
        self.native.setMinimumSize(_WIDTH, 160)
        self.native.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)

    def fill(self, *widgets: Widget) -> None:
        self.body.extend(widgets)
        self.body.native.layout().addStretch(1)

    def listen(self, event: Any, callback: Callable[..., object]) -> None:
        """Until the dock is closed, which may be long before it is collected."""
        event.connect(callback)
        self._listening.append((event, callback))

    def action(
        self, text: str, task: Callable[[], object], hint: str = "", *, main: bool = False
    ) -> PushButton:
        """A button that reports its errors in the dock, and is disabled while a job runs."""

        def clicked() -> None:
            with self.reporting():
                task()

        button = PushButton(text=text, tooltip=tip(hint))
        button.clicked.connect(clicked)
        if main:
            button.native.setStyleSheet(MAIN_STYLE)
        self._actions[button] = True
        return button

    def set_usable(self, action: PushButton, usable: bool) -> None:
        self._actions[action], action.enabled = usable, usable and not self.locked

    def bind_key(self, key: str, task: Callable[[], object]) -> None:
        """For as long as this dock is on show. A generator goes on when the key is let go."""
        keys_of(self.viewer).bind(key, task, lambda: self.on_show and not self.closed)
        self.closing.connect(lambda: keys_of(self.viewer).unbind(key, task))

    def share_keys(self, layer: Any, *keys: str) -> None:
        keys_of(self.viewer).extend_to(layer, keys)

    @property
    def window(self) -> QMainWindow:
        window: QMainWindow = self.viewer.window.main_menu.window()
        return window

    def run(
        self,
        doing: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        quietly: bool = False,
        lasting: bool = False,
        failed: Callable[[], object] | None = None,
        remark_on: Callable[[int, int], str] | None = None,
    ) -> None:
        """Do `work` on another thread, then `done` or `failed` here.

        A quiet job leaves the dock as it is unless it turns out to be slow, and any button
        supersedes it. A lasting one is finished even if the dock or napari is closed.
        `remark_on` words the progress of a slow one.
        """

        def finish(future: Future[T]) -> None:
            self._set_running(False)
            with self.reporting(failed):
                done(future.result())
            if self.closed and not self.runner.busy:
                (show_error if self.status.failed else show_info)(self.status.message.value)

        self._started, self._doing, self._remark = time.monotonic(), doing, None
        self._remark_on = remark_on or _while_compiling
        self.runner.start(work, finish, lasting=lasting)
        if lasting:
            self.window.installEventFilter(self._guard)
        if not quietly:
            self.status.say(doing)
            self._set_running(True)

    def save(self, path: Path, write: Callable[[Path], object], advice: str = "") -> None:
        self.run(
            "Saving…",
            lambda progress: write(path),
            lambda _: self.status.say(f"Saved {short(path.name)}", advice),
            lasting=True,
        )

    @property
    def at_rest(self) -> bool:
        """Whether nothing runs or is about to."""
        return not (self.runner.busy or any(timer.isActive() for timer in self._pauses))

    def stop(self) -> None:
        self.runner.cancel()
        self._set_running(False)

    def cancel(self) -> None:
        self.stop()
        self.cancelled.emit()
        self.status.say("Cancelled.")

    @contextmanager
    def reporting(self, failed: Callable[[], object] | None = None) -> Iterator[None]:
        """Show an error as a sentence in the dock, which stays usable."""
        try:
            yield
        except Exception as error:
            if failed:
                failed()
            self.status.say(_sentence(error), failed=True)
            self.reveal(self.status)

    def reveal(self, widget: Widget) -> None:
        """Scroll to a widget once the column has been laid out."""
        self.later(lambda: self.scroller.ensureWidgetVisible(widget.native, 0, 0))

    def _set_running(self, running: bool) -> None:
        self.locked = self.status.running.visible = running
        self.status.bar.value = 0
        if running and self.native.isAncestorOf(self.window.focusWidget()):
            self.native.setFocus()  # Else a box gets it, and takes the keys for its own.
        for button, usable in self._actions.items():
            button.enabled = usable and not running

    def _advanced(self, done: int, total: int) -> None:
        self.status.bar.value = bar_value(done, total)
        remark = self._remark_on(done, total)
        if time.monotonic() - self._started > _SLOW_START_SECONDS and remark != self._remark:
            self.status.running.visible, self._remark = True, remark
            self.status.say(self._doing, remark)

    def _layer_removed(self, event: Any) -> None:
        self.later(self.layers_removed.emit)

    def _moved(self) -> None:
        self.closed = self.native.parent() is None
        if self.closed:
            if self.locked and not self.runner.lasting:
                show_info(f"{self._doing.rstrip('…')} was stopped, because its dock was closed.")
            self.runner.abandon()
            self._set_running(self.runner.busy)
            _stop_listening(self._listening)
            self.closing.emit()
        else:
            self.later(self._share_tabs)

    def later(self, task: Callable[[], object]) -> None:
        """Act once the present event is over."""
        timer = QTimer(self.native)  # Owned by the dock, so it cannot fire after that has gone.
        timer.setSingleShot(True)
        timer.timeout.connect(lambda: self.closed or task())
        timer.timeout.connect(timer.deleteLater)
        timer.start(0)

    def _visibility_changed(self) -> None:
        if self.on_show == self.native.visibleRegion().isEmpty():
            self.on_show = not self.on_show
            self.on_show_changed.emit()

    def pause_timer(self, task: Callable[[], object]) -> QTimer:
        """Acts once it has not been restarted for a moment, as when a slider comes to rest."""
        timer = QTimer(self.native)
        timer.setSingleShot(True)
        timer.setInterval(_PAUSE_MS)
        timer.timeout.connect(task)
        self._pauses.append(timer)
        self.closing.connect(lambda: timer.stop())
        return timer

    def _share_tabs(self) -> None:
        """Open as a tab beside our other docks, since two in a column crowd a small screen."""
        dock, window = self.native.parent(), self.native.window()
        if not isinstance(dock, QDockWidget) or not isinstance(window, QMainWindow):
            return
        self.native.setProperty("impulse", True)
        dock.setWindowTitle(dock.windowTitle().partition(" (")[0])  # Which its tab shows.
        # Straight to a timer, because the signal also comes while the window is being destroyed.
        dock.visibilityChanged.connect(self._visibility_pause.start)
        for other in window.findChildren(QDockWidget):
            inner = other.widget()
            ours = other is not dock and inner is not None and inner.property("impulse")
            docked = ours and other.isVisible() and not other.isFloating()
            if docked and window.dockWidgetArea(other) == window.dockWidgetArea(dock):
                window.tabifyDockWidget(other, dock)
                dock.show()
                dock.raise_()
                break
        own = Qt.FindChildOption.FindDirectChildrenOnly
        for tabs in window.findChildren(QTabBar, options=own):
            tabs.setElideMode(Qt.TextElideMode.ElideNone)  # Whole names, not their first letters.
            tabs.setUsesScrollButtons(True)


def _stop_listening(listening: list[tuple[Any, Callable[..., object]]], *_: object) -> None:
    while listening:
        event, callback = listening.pop()
        event.disconnect(callback)


def _compile_for(layer: Any) -> None:
    if WARM_UP.has_work and is_image(layer):
        WARM_UP.prefer(likely_tasks(layer.data, getattr(layer, "rgb", False)))


def _compile_for_new_layer(event: Any) -> None:
    _compile_for(event.value)


def _while_compiling(done: int, total: int) -> str:
    return "" if done else _COMPILING


def _sentence(error: Exception) -> str:
    if isinstance(error, ImpulseError):
        return on_screen(without_flags(str(error)))
    if isinstance(error, MemoryError):
        return "There is not enough memory for this: try one plane, or Batch."
    _log.error("Unexpected error in a widget", exc_info=error)
    return f"Unexpected {type(error).__name__}: {error}"
