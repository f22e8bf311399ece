import subprocess
import sys
import time

import dask.array as da
import numpy as np
import pytest

import napari_impulse as impulse
from napari_impulse._samples import SAMPLES
from napari_impulse._widgets.frame import warm_up
from napari_impulse._widgets.results import warm_up_tasks

# It notes each task, and the first time then works for longer than any test waits.
HELPER = """
import pathlib, sys, time
for name in sys.stdin:
    with pathlib.Path(sys.argv[1], "log").open("a") as file:
        file.write(name)
    time.sleep(0 if pathlib.Path(sys.argv[1], "quick").exists() else 600)
    print(flush=True)
"""

# In a new process, a kernel holds only the signatures that have been called.
NEW_KERNELS = """
import gc, numba
from napari_impulse import denoise
from napari_impulse._samples import SAMPLES
from napari_impulse._widgets.results.warm_up_tasks import WARM_UP_TASKS

def used():
    kernels = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
    return {(kernel.__name__, types) for kernel in kernels for types in kernel.signatures}

for task in WARM_UP_TASKS.values():
    task()
compiled = used()
assert compiled
for sample in SAMPLES.values():
    denoise(sample.load()[1], channel_axis=sample.channel_axis)
print(list(used() - compiled))
"""


def has_finished(warming):
    for thread in warming._threads:
        thread.join(60)
    return not any(thread.is_alive() for thread in warming._threads)


def test_compiling_starts_with_what_is_wanted_gives_way_and_goes_on(tmp_path, monkeypatch):
    log = tmp_path / "log"
    log.touch()
    monkeypatch.setattr(warm_up, "_COMMAND", (sys.executable, "-c", HELPER, str(tmp_path)))
    monkeypatch.setattr(warm_up, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(warm_up, "_HELPERS", 2)
    warming, deadline = warm_up.WarmUp(), time.monotonic() + 60
    warming.prefer(["flips", "dust"])
    for _ in range(2):
        warming.begin()
    while len(log.read_text().splitlines()) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    assert sorted(log.read_text().splitlines()) == ["dust", "flips"]
    first = warming._processes
    with warming.paused():
        assert [process.poll() is None for process in first] == [False, False]
        assert not warming._processes
        (tmp_path / "quick").touch()
    assert has_finished(warming)
    assert sorted(log.read_text().splitlines()[2:]) == sorted(warm_up_tasks.WARM_UP_TASKS)


@pytest.mark.parametrize("command", [("no such program",), (sys.executable, "-c", "1 / 0")])
def test_a_helper_that_cannot_start_or_fails_is_no_error(monkeypatch, command):
    monkeypatch.setattr(warm_up, "_COMMAND", command)
    warming = warm_up.WarmUp()
    warming.begin()
    assert has_finished(warming)


def test_the_tasks_reach_each_usual_method(monkeypatch):
    methods = set()
    monkeypatch.setattr(
        warm_up_tasks,
        "denoise",
        lambda *given, **more: methods.add(impulse.denoise(*given, **more).method),
    )
    for task in warm_up_tasks.WARM_UP_TASKS.values():
        task()
    assert methods == {"hot_pixels", "salt_pepper", "despeckle", "random_valued"}


def test_the_tasks_leave_the_samples_nothing_to_compile():
    done = subprocess.run([sys.executable, "-c", NEW_KERNELS], capture_output=True, text=True)
    assert (done.stdout, done.returncode) == ("[]\n", 0), done.stderr


@pytest.mark.parametrize(
    ("sample", "task"),
    [
        ("photograph", "fill network"),
        ("colour", "fill network"),
        ("fluorescence", "hot pixels"),
        ("page", "flips"),
        ("dusty_scan", "dust"),
    ],
)
def test_a_thumbnail_tells_what_to_compile_first(sample, task):
    tasks = warm_up_tasks.likely_tasks(
        SAMPLES[sample].load()[1], SAMPLES[sample].channel_axis == -1
    )
    assert task in tasks
    assert set(tasks) <= set(warm_up_tasks.WARM_UP_TASKS)


def test_float64_has_kernels_of_its_own():
    assert warm_up_tasks.likely_tasks(SAMPLES["photograph"].load()[1] / 255)[0] == "float64 spline"


def test_a_lazy_image_is_not_read_for_that():
    unreadable = da.zeros((9, 9)).map_blocks(lambda block: 1 / 0, dtype=float, meta=da.zeros(0))
    assert "hot pixels" in warm_up_tasks.likely_tasks(unreadable)


@pytest.mark.parametrize("ends", [(np.nan, 1), (-np.inf, np.inf)])
def test_a_thumbnail_bears_missing_values(ends):
    image = np.random.default_rng(0).random((40, 40))
    image[0, :2] = ends
    assert "hot pixels" in warm_up_tasks.likely_tasks(image)
