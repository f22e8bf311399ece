"""Prepare, while the user is still choosing an image, what the first click would wait for.

Kernels are compiled into numba's cache by other processes: in this one, the compiler would hold
the GIL and make the viewer stutter. They give way to every job of the user's, which thus has the
cores, and never writes the same cache files at the same time.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

from ..._engine.threads import usable_cores
from ..results import warm_up_tasks

# napari imports the last two, on the GUI thread, for its first Labels layer.
_MODULES = ("napari_impulse._api.prepare", "pandas", "skimage.color.colorconv")
_COMMAND = (sys.executable, "-P", "-m", warm_up_tasks.__name__)
_HELPERS = 4 if len(usable_cores()) > 4 else 2
"""Processes that compile side by side."""
_QUIET_SECONDS = 5
"""After a job, so long must pass without another before compiling goes on."""


class WarmUp:
    """Hands the `WARM_UP_TASKS` to helper processes, each of which is fed by a thread."""

    def __init__(self) -> None:
        self._state = threading.Condition()
        self._tasks = list(warm_up_tasks.WARM_UP_TASKS)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []
        self._ended = bool(getattr(sys, "frozen", False))  # Such a program cannot run a module.
        self._jobs = 0

    @property
    def has_work(self) -> bool:
        return bool(self._tasks) and not self._ended

    def begin(self) -> None:
        """Start compiling. Only the first call counts."""
        if not self._threads:
            atexit.register(self.end)
            for _ in range(_HELPERS):
                self._threads.append(threading.Thread(target=self._compile, daemon=True))
                self._threads[-1].start()

    def prefer(self, tasks: Sequence[str]) -> None:
        """Take these next, if they are still to do."""
        with self._state:
            self._tasks.sort(key=lambda task: tasks.index(task) if task in tasks else len(tasks))

    def end(self) -> None:
        with self._state:
            self._ended = True
            self._interrupt()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the helpers for as long as a job of the user's runs."""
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
        """Kill the helpers. Cache files are renamed into place, so none is left half written."""
        processes, self._processes = self._processes, []
        for process in processes:
            process.kill()
            process.wait()
        self._state.notify_all()

    def _compile(self) -> None:
        with suppress(OSError):  # Without helpers, the first click compiles.
            while process := self._start():
                with suppress(OSError), process:
                    self._feed(process)
                with self._state:
                    if process in self._processes:  # It was not interrupted.
                        return
                    while not self._ended and self._state.wait(_QUIET_SECONDS):
                        pass

    def _start(self) -> "subprocess.Popen[bytes] | None":
        with self._state:
            self._state.wait_for(lambda: self._ended or not self._jobs)
            if not self.has_work:
                return None
            self._processes.append(
                subprocess.Popen(
                    _COMMAND,
                    bufsize=0,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Idle ones spin at first.
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            )
            return self._processes[-1]

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        """Hand a helper task after task. One that it was stopped in is put back."""
        assert process.stdin
        assert process.stdout
        while True:
            with self._state:
                if not self._tasks or process not in self._processes:
                    return
                task = self._tasks[0]
                process.stdin.write(f"{task}\n".encode())
                self._tasks.remove(task)
            if not process.stdout.readline():
                with self._state:
                    if process not in self._processes:
                        self._tasks.insert(0, task)
                return


WARM_UP = WarmUp()


def load_libraries() -> None:
    """Import into this process what is slow to import and the first click needs."""
    from ..._core.jit import load_compiler

    load_compiler()
    for name in _MODULES:
        import_module(name)
