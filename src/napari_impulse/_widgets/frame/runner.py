"""Run jobs off the GUI thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from qtpy.QtCore import QCoreApplication, QObject, QTimer

from ..._core.errors import Cancelled
from ..._core.types import Progress
from .warm_up import WARM_UP, load_libraries

_POLL_MS = 25
_OPENING_MS = 250  # Work begun sooner would hold up the drawing of the dock.


@dataclass(eq=False)
class _Request:
    finish: Callable[[Future[Any]], object]
    stopped: threading.Event = field(default_factory=threading.Event)
    steps: tuple[int, int] = (0, 0)

    def progress(self, done: int, total: int) -> None:
        if self.stopped.is_set():
            raise Cancelled
        self.steps = done, total

    def run(self, work: Callable[[Progress], Any]) -> Any:
        self.progress(0, 0)
        with WARM_UP.giving_way():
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
        parent.destroyed.connect(self.cancel)
        application: Any = QCoreApplication.instance()
        application.aboutToQuit.connect(self.cancel)

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(
        self, work: Callable[[Progress], Any], finish: Callable[[Future[Any]], object]
    ) -> None:
        """`finish` is called on the GUI thread, with the future that holds the result."""
        self.cancel()
        request = _Request(finish)
        self._current = request, self._pool.submit(request.run, work)
        self._timer.start()

    def cancel(self) -> None:
        """Drop the job now. Its thread stops when it next reports progress."""
        if self._current:
            self._current[0].stopped.set()
            self._current = None

    def _poll(self) -> None:
        if self._current is None:
            self._timer.stop()
            return
        request, future = self._current
        if future.done():
            self._current = None
            request.finish(future)
        else:
            self._advanced(*request.steps)
