"""Prepare, while the user is still choosing an image, what the first click would wait for.

Kernels are compiled into numba's cache by two other processes: in this one, the compiler would
hold the GIL and make the viewer stutter. They give way to every job of the user's, which thus has
the cores, and never writes the same cache files at the same time.
"""

import atexit
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

from ..results import rehearsal

# napari imports the last two, on the GUI thread, for its first Labels layer.
_MODULES = ("napari_impulse._api.prepare", "pandas", "skimage.color.colorconv")
_COMMAND = (sys.executable, "-P", "-m", rehearsal.__name__)
_QUIET_SECONDS = 5
"""After a job, so long must pass without another before compiling goes on."""


class WarmUp:
    def __init__(self) -> None:
        self.finished = threading.Event()
        self._state = threading.Condition()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._begun = self._ended = False
        self._jobs = 0

    def begin(self, dtypes: Sequence[str]) -> None:
        """Only the first call counts. Images of these dtypes are prepared for first."""
        if not self._begun:
            self._begun = True
            atexit.register(self.end)
            threading.Thread(target=self._compile, args=[dtypes], daemon=True).start()

    def end(self) -> None:
        with self._state:
            self._ended = True
            self._interrupt()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        with self._state:
            self._jobs += 1
            self._interrupt()
        try:
            yield
        finally:
            with self._state:
                self._jobs -= 1
                self._state.notify_all()

    def _interrupt(self) -> None:
        """numba renames its files into place, so none is left half written."""
        processes, self._processes = self._processes, []
        for process in processes:
            process.kill()
            process.wait()
        self._state.notify_all()

    def _compile(self, dtypes: Sequence[str]) -> None:
        with suppress(OSError):  # Without them, the first click compiles.
            while processes := self._start(dtypes):
                for process in processes:
                    process.wait()
                with self._state:
                    if self._processes is processes:
                        break
                    while not self._ended and self._state.wait(_QUIET_SECONDS):
                        pass
        self.finished.set()

    def _start(self, dtypes: Sequence[str]) -> "list[subprocess.Popen[bytes]]":
        with self._state:
            self._state.wait_for(lambda: self._ended or not self._jobs)
            if not (self._ended or getattr(sys, "frozen", False)):
                self._processes = []
                for arguments in ([rehearsal.AHEAD], dtypes):
                    self._processes.append(_hidden_process([*_COMMAND, *arguments]))
            return self._processes


def _hidden_process(command: list[str]) -> "subprocess.Popen[bytes]":
    nothing, no_window = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        command, stdin=nothing, stdout=nothing, stderr=nothing, creationflags=no_window
    )


WARM_UP = WarmUp()


def load_libraries() -> None:
    from ..._core.jit import load_compiler

    load_compiler()
    for name in _MODULES:
        import_module(name)
