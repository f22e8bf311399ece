"""One real viewer serves every test, because a viewer is slow to make."""

import gc
import threading
import time

import pytest
from qtpy.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer
from qtpy.QtWidgets import QFileDialog

WINDOW = (1000, 600)  # Small, because drawing in software takes most of the time.
PATIENCE_SECONDS = 90  # A first run compiles kernels.


class User:
    """Opens docks, presses buttons and waits, as a person does."""

    def __init__(self, viewer):
        self.viewer, self.docks = viewer, []

    def open(self, name):
        self.docks.append(self.viewer.window.add_plugin_dock_widget("napari-impulse", name)[1])
        self.pause()
        self.pause()  # The first makes it a tab, the second lays that out.
        return self.docks[-1]

    def close(self, dock):
        self.docks = [other for other in self.docks if other is not dock]
        dock.native.parent().destroyOnClose()

    def pause(self, milliseconds=10):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def wait(self, until=None):
        """By default, until every dock is at rest."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        self.pause()
        while not (until or self._at_rest)():
            assert time.monotonic() < deadline
            self.pause()

    def press(self, button):
        assert button.native.isEnabled()
        assert button.native.isVisible()
        button.native.click()
        self.wait()

    def _at_rest(self):
        return not any(
            dock.runner.busy or (hasattr(dock, "preview") and dock.preview.pending)
            for dock in self.docks
        )


@pytest.fixture(scope="session")
def shared_viewer(qapp):
    import napari
    from napari.settings import get_settings

    settings = get_settings()
    settings._config_path = None  # Leave the developer's own preferences file alone.
    settings.reset()
    settings.experimental.triangulation_backend = "Pure python"  # Spares compiling napari's own.
    viewer = napari.Viewer()
    viewer.window.resize(*WINDOW)
    viewer.window.main_menu.window().setAnimated(False)
    yield viewer
    viewer.close()
    gc.unfreeze()


@pytest.fixture
def viewer(user):
    return user.viewer


@pytest.fixture
def user(shared_viewer, qtbot, caplog):
    """qtbot makes an exception in a Qt slot fail the test."""
    from napari_impulse._widgets.layers.making import discard

    gc.freeze()  # napari collects garbage on removing a layer, which is slow on a full heap.
    user = User(shared_viewer)
    yield user
    for dock in user.docks:
        user.close(dock)
        dock.native.deleteLater()
    discard(shared_viewer, *shared_viewer.layers)
    shared_viewer.dims.ndisplay, shared_viewer.theme = 2, "dark"
    shared_viewer.window.resize(*WINDOW)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [record for record in caplog.get_records("call") if record.name == "napari_impulse"]


@pytest.fixture
def choose_file(monkeypatch):
    """Answer the next file dialogs with a path."""

    def choose(path):
        monkeypatch.setattr(QFileDialog, "exec", lambda dialog: True)
        monkeypatch.setattr(QFileDialog, "selectedFiles", lambda dialog: [str(path)])
        return path

    return choose


class Gate:
    def __init__(self):
        self.reached, self.opened, self.threads = threading.Event(), threading.Event(), []


@pytest.fixture
def gate(monkeypatch):
    """Holds every cleaning job at its start until the test opens it."""
    from napari_impulse._engine.job import Job

    gate, tile_tasks = Gate(), Job.tile_tasks

    def held(*args, **kwargs):
        gate.threads.append(threading.current_thread())
        gate.reached.set()
        assert gate.opened.wait(PATIENCE_SECONDS)
        return tile_tasks(*args, **kwargs)

    monkeypatch.setattr(Job, "tile_tasks", held)
    yield gate
    gate.opened.set()
