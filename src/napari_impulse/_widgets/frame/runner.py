"""Run jobs off the GUI thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any

from qtpy.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer
from qtpy.QtWidgets import QProgressBar, QProgressDialog, QWidget

from ..._core.errors import Cancelled
from ..._core.types import Progress
from .warm_up import WARM_UP, load_libraries

BAR_STEPS = 1000
_POLL_MS = 25
_OPENING_MS = 250  # Work begun sooner would hold up the drawing of the dock.


def bar_value(done: int, total: int) -> int:
    """Return the value of a progress bar that runs to `BAR_STEPS`."""
    return BAR_STEPS * done // max(total, 1)


@dataclass(eq=False)
class _Request:
    finish: Callable[[Future[Any]], object]
    lasting: bool
    stopped: threading.Event = field(default_factory=threading.Event)
    steps: tuple[int, int] = (0, 0)

    def progress(self, done: int, total: int) -> None:
        if self.stopped.is_set():
            raise Cancelled
        self.steps = done, total

    def run(self, work: Callable[[Progress], Any]) -> Any:
        self.progress(0, 0)
        with WARM_UP.paused():
            return work(self.progress)


class Runner:
    """One job at a time. A new job supersedes the last, whose result is then never delivered.

    The GUI thread polls, so the worker never touches Qt and may outlive its dock.
    """

    def __init__(self, parent: QObject, advanced: Progress) -> None:
        self._pool = ThreadPoolExecutor(1, "impulse-widget")
        self._current: tuple[_Request, Future[Any]] | None = None
        self._advanced = advanced
        self._timer = QTimer(parent)
        self._timer.setInterval(_POLL_MS)
        self._timer.timeout.connect(self._poll)
        opened = QTimer(parent)
        opened.setSingleShot(True)
        opened.timeout.connect(lambda: self._pool.submit(load_libraries))
        opened.start(_OPENING_MS)
        parent.destroyed.connect(self.abandon)
        application: Any = QCoreApplication.instance()
        application.aboutToQuit.connect(self._quitting)

    @property
    def busy(self) -> bool:
        return self._current is not None

    @property
    def lasting(self) -> bool:
        return self._current is not None and self._current[0].lasting

    def start(
        self,
        work: Callable[[Progress], Any],
        finish: Callable[[Future[Any]], object],
        *,
        lasting: bool = False,
    ) -> None:
        """`finish` is called on the GUI thread, with the future that holds the result.

        A `lasting` job goes on when its dock or napari is closed.
        """
        self.cancel()
        request = _Request(finish, lasting)
        self._current = request, self._pool.submit(request.run, work)
        if lasting:
            _LASTING.add(self)
        self._timer.start()

    def cancel(self) -> None:
        """Drop the job now. Its thread stops when it next reports progress."""
        if self._current:
            self._current[0].stopped.set()
            self._current = None
        _LASTING.discard(self)

    def abandon(self) -> None:
        if not self.lasting:
            self.cancel()

    def wait_behind_dialog(self, doing: str, parent: QWidget | None) -> None:
        """Return when the job is over or the user cancels it. The window is drawn meanwhile."""
        dialog, loop = QProgressDialog(doing, "Cancel", 0, BAR_STEPS, parent), QEventLoop()
        # Not through the dialog, whose setValue handles events and could so re-enter the runner.
        bar, timer = QProgressBar(dialog), QTimer(dialog)
        bar.setRange(0, BAR_STEPS)
        dialog.setBar(bar)

        def follow() -> None:
            if self._current is None:
                loop.quit()
            else:
                bar.setValue(bar_value(*self._current[0].steps))

        timer.timeout.connect(follow)
        timer.start(_POLL_MS)
        dialog.canceled.connect(self.cancel)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.show()
        loop.exec()
        timer.stop()
        dialog.hide()
        dialog.deleteLater()

    def _quitting(self) -> None:
        """No event is handled any more, so this can only wait."""
        while self._current and self.lasting:
            wait([self._current[1]])
            self._poll()
        self.cancel()

    def _poll(self) -> None:
        if self._current is None:
            self._timer.stop()
            return
        request, future = self._current
        if future.done():
            self._current = None
            _LASTING.discard(self)
            request.finish(future)
        else:
            self._advanced(*request.steps)


_LASTING: set[Runner] = set()
"""Keeps them, and the docks that they report to, from being collected."""
